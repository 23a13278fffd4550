// The module with a strict flash and a sink, which aborts on a trap or a broken rule.

#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>
#include <stddef.h>

#include "backend.h"
#include "board_settings.h"
#include "micropjl_abi.h"

#define CALL(name, ...) pjl_backend_call(PJL_EXPORT_##name, (const int32_t[PJL_MAX_ARGUMENTS]){__VA_ARGS__})
#define REQUIRE(condition) ((condition) ? (void)0 : pjl_backend_trap(#condition))
#define FLASH_SIZE (BOARD_FLASH_BLOCK_SIZE * BOARD_FLASH_BLOCK_COUNT)
#define UEL "\033%-12345X"

extern uint8_t flash[FLASH_SIZE];
extern uint8_t *window;
// The most that the sink takes at once, whether a document's end is held, and the last document's pages.
extern int32_t sink_room;
extern bool holds_documents;
extern int32_t last_pages;
// Flash operations of these kinds, one bit for each pjl_import, fail: in one block, or with -1 in all.
extern uint32_t failing_operations;
extern int failing_block;
// If set, these are shown what the sink takes, and each event.
extern void (*watch_print_data)(const uint8_t *data, size_t length);
extern void (*watch_event)(pjl_event event, int32_t value);

bool power_on(const uint8_t *profile, size_t size);
int32_t put(const void *data, size_t length);
// Feeds all of it to port 0, reading and pressing Continue as needed.
void feed_all(const void *data, size_t length, size_t chunk);
// Winds up whatever is going on, and requires that an ECHO is then answered.
void require_alive(void);
// Clears every fault, and answers a message on the panel.
void mend_printer(void);

#endif
