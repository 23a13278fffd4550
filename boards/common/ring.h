// A queue of bytes between one writer and one reader, either of which may be an interrupt on the same core.

#ifndef RING_H
#define RING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct {
  uint8_t *bytes;
  uint32_t size;  // A power of two
  // Totals since power-on, which wrap together.
  volatile uint32_t written;
  volatile uint32_t taken;
} ring;

#define RING_OF(capacity) {(uint8_t[capacity]){0}, capacity, 0, 0}
// Always, since an interrupt that runs from RAM must call nothing in flash.
#define RING_INLINE static inline __attribute__((always_inline))
#define RING_BARRIER() __asm__ volatile("" ::: "memory")

RING_INLINE uint32_t ring_count(const ring *queue) { return queue->written - queue->taken; }
RING_INLINE uint32_t ring_room(const ring *queue) { return queue->size - ring_count(queue); }

RING_INLINE uint8_t *ring_run(const ring *queue, uint32_t position, uint32_t limit, size_t *length) {
  uint32_t offset = position & (queue->size - 1);
  *length = limit < queue->size - offset ? limit : queue->size - offset;
  RING_BARRIER();
  return queue->bytes + offset;
}

// The oldest bytes that lie in one piece. ring_drop then takes some of them.
RING_INLINE uint8_t *ring_front(const ring *queue, size_t *length) {
  return ring_run(queue, queue->taken, ring_count(queue), length);
}

RING_INLINE void ring_drop(ring *queue, size_t count) {
  RING_BARRIER();
  queue->taken += (uint32_t)count;
}

// The free bytes that lie in one piece. ring_commit then adds some of them.
RING_INLINE uint8_t *ring_back(const ring *queue, size_t *length) {
  return ring_run(queue, queue->written, ring_room(queue), length);
}

RING_INLINE void ring_commit(ring *queue, size_t count) {
  RING_BARRIER();
  queue->written += (uint32_t)count;
}

// Returns how many bytes there was room for.
RING_INLINE size_t ring_write(ring *queue, const uint8_t *bytes, size_t length) {
  size_t total = 0;
  for (int part = 0; part < 2; part++) {
    size_t count;
    uint8_t *room = ring_back(queue, &count);
    if (count > length - total) count = length - total;
    memcpy(room, bytes + total, count);
    ring_commit(queue, count);
    total += count;
  }
  return total;
}

RING_INLINE bool ring_put(ring *queue, uint8_t byte) {
  if (ring_room(queue) == 0) return false;
  queue->bytes[queue->written & (queue->size - 1)] = byte;
  ring_commit(queue, 1);
  return true;
}

RING_INLINE bool ring_get(ring *queue, uint8_t *byte) {
  if (ring_count(queue) == 0) return false;
  RING_BARRIER();
  *byte = queue->bytes[queue->taken & (queue->size - 1)];
  ring_drop(queue, 1);
  return true;
}

#endif
