// A queue of bytes between one writer and one reader, either of which may be an interrupt on the same core.

#ifndef RING_H
#define RING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint8_t *bytes;
  uint32_t size;  // A power of two
  // Totals since power-on, which wrap together.
  volatile uint32_t written;
  volatile uint32_t taken;
} ring;

#define RING_OF(capacity) {(uint8_t[capacity]){0}, capacity, 0, 0}
#define RING_BARRIER() __asm__ volatile("" ::: "memory")

static inline uint32_t ring_count(const ring *queue) { return queue->written - queue->taken; }
static inline uint32_t ring_room(const ring *queue) { return queue->size - ring_count(queue); }

static inline uint8_t *ring_run(const ring *queue, uint32_t position, uint32_t limit, size_t *length) {
  uint32_t offset = position & (queue->size - 1);
  *length = limit < queue->size - offset ? limit : queue->size - offset;
  RING_BARRIER();
  return queue->bytes + offset;
}

// The oldest bytes that lie in one piece. ring_drop then takes some of them.
static inline uint8_t *ring_front(const ring *queue, size_t *length) {
  return ring_run(queue, queue->taken, ring_count(queue), length);
}

static inline void ring_drop(ring *queue, size_t count) {
  RING_BARRIER();
  queue->taken += (uint32_t)count;
}

// The free bytes that lie in one piece. ring_commit then adds some of them.
static inline uint8_t *ring_back(const ring *queue, size_t *length) {
  return ring_run(queue, queue->written, ring_room(queue), length);
}

static inline void ring_commit(ring *queue, size_t count) {
  RING_BARRIER();
  queue->written += (uint32_t)count;
}

static inline bool ring_put(ring *queue, uint8_t byte) {
  if (ring_room(queue) == 0) return false;
  queue->bytes[queue->written & (queue->size - 1)] = byte;
  ring_commit(queue, 1);
  return true;
}

static inline bool ring_get(ring *queue, uint8_t *byte) {
  if (ring_count(queue) == 0) return false;
  RING_BARRIER();
  *byte = queue->bytes[queue->taken & (queue->size - 1)];
  ring_drop(queue, 1);
  return true;
}

#endif
