// Holds any input to the promises of the model-based test. Each call aborts on a breach.

#include "bench.h"

#define PORTS 2
#define LOG_SIZE 65536

typedef struct {
  uint8_t bytes[LOG_SIZE];
  size_t length;
} byte_log;

// What the sink has taken, and whether a job was cancelled, since `forget_printed`.
extern byte_log printed;
extern bool was_canceled;

void begin_watching(void);
void forget_printed(void);

// The module's calls, with their checks.
size_t feed_checked(int port, const void *data, size_t length);
void read_checked(int port, int capacity);
void tick_checked(int32_t elapsed_ms);
void reset_port_checked(int port);

// Reads all that waits. Each host's last message must then be whole.
void drain(void);

// Whether the port's host has had this in a reply.
bool has_received(int port, const char *text);
bool has_overflowed(int port);
