#include "pipes.h"

#include "descriptors.h"
#include "hardware/timer.h"
#include "usb.h"

// A program flushes a serial port, and sets its mode, after opening it. What came before that would be lost or altered.
#define OPENING_US 500000

host_line usb_printer = {.input = RING_OF(1024), .output = RING_OF(256)};
host_line usb_serial = {.input = RING_OF(1024), .output = RING_OF(256)};

// NULL unless the serial port is given to it.
static ring *stream;
static size_t stream_in_flight;
static enum { READER_NONE, READER_OPENING, READER_READY } reader;
static uint32_t opened_at_us;

static host_line *line_of(uint8_t number) { return number == ENDPOINT_PRINTER ? &usb_printer : &usb_serial; }

// The endpoint is armed only while the ring has room for a whole packet, which is all the flow control needed.
static void pump_input(uint8_t endpoint, ring *input) {
  uint8_t packet[USB_PACKET_SIZE];
  int length = usb_receive(endpoint, packet);
  if (length > 0) ring_write(input, packet, (size_t)length);
  if (ring_room(input) >= USB_PACKET_SIZE && usb_is_ready(endpoint)) usb_expect(endpoint);
}

// A read ends with a short packet. It must not be an empty one, which Linux's usblp gives to its reader as end of file.
// Returns the packet's length, and leaves its bytes in the ring.
static size_t send_from(uint8_t endpoint, const ring *output) {
  uint32_t count = ring_count(output);
  if (count == 0 || !usb_is_ready(endpoint)) return 0;
  uint8_t packet[USB_PACKET_SIZE];
  size_t length = count > USB_PACKET_SIZE ? USB_PACKET_SIZE : count == USB_PACKET_SIZE ? USB_PACKET_SIZE - 1 : count;
  size_t before_end;
  const uint8_t *front = ring_run(output, output->taken, length, &before_end);
  memcpy(packet, front, before_end);
  memcpy(packet + before_end, output->bytes, length - before_end);
  usb_send(endpoint, packet, length);
  return length;
}

// A terminal that still echoes would send every document back, so nothing is taken from this port.
static void pump_stream(void) {
  uint8_t dropped[USB_PACKET_SIZE];
  usb_receive(ENDPOINT_SERIAL, dropped);
  if (usb_is_ready(ENDPOINT_SERIAL)) usb_expect(ENDPOINT_SERIAL);
  if (reader == READER_OPENING && time_us_32() - opened_at_us >= OPENING_US) reader = READER_READY;
  if (reader == READER_READY && stream_in_flight == 0) stream_in_flight = send_from(USB_IN | ENDPOINT_SERIAL, stream);
}

static bool is_stream(uint8_t number) { return stream && number == ENDPOINT_SERIAL; }

void usb_pump(uint8_t number) {
  host_line *line = line_of(number);
  if (is_stream(number)) {
    pump_stream();
  } else if (line->parting == HOST_LINE_PRESENT) {
    pump_input(number, &line->input);
    ring_drop(&line->output, send_from(USB_IN | number, &line->output));
  }
}

void usb_note_sent(uint8_t number) {
  if (!is_stream(number)) return;
  ring_drop(stream, stream_in_flight);
  stream_in_flight = 0;
}

void usb_note_open(void) {
  reader = READER_OPENING;
  opened_at_us = time_us_32();
}

void usb_forget_reader(void) {
  reader = READER_NONE;
  stream_in_flight = 0;
}

void usb_part(uint8_t number, host_line_parting how) {
  uint8_t flushed[USB_PACKET_SIZE];
  if (how == HOST_LINE_ABORTED) usb_receive(number, flushed);
  // A suspended host keeps its port open, and fetches the packet when it wakes.
  if (is_stream(number) && how != HOST_LINE_CLOSED) return;
  usb_withdraw(USB_IN | number);
  if (is_stream(number)) usb_forget_reader();
  else host_line_part(line_of(number), how);
}

void usb_stream_to_serial(ring *bytes) { stream = bytes; }

void usb_change_stream(void (*change)(void)) {
  usb_lock();
  usb_withdraw(USB_IN | ENDPOINT_SERIAL);
  stream_in_flight = 0;
  change();
  usb_unlock();
}

void usb_on_frame(void) {
  usb_pump(ENDPOINT_PRINTER);
  usb_pump(ENDPOINT_SERIAL);
}

void usb_service(void) {
  usb_lock();
  usb_on_frame();
  usb_unlock();
}
