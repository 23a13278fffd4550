#include <stddef.h>
#include <stdint.h>

// Bytes for the current port, in which 0xff and the two after it are an event.
void fuzz_stream(const uint8_t *data, size_t size);
