#include "pipes.h"

#include "descriptors.h"
#include "usb.h"

host_line usb_printer = {.input = RING_OF(1024), .output = RING_OF(256)};
host_line usb_serial = {.input = RING_OF(1024), .output = RING_OF(256)};

static host_line *line_of(uint8_t number) { return number == ENDPOINT_PRINTER ? &usb_printer : &usb_serial; }

// The endpoint is armed only while the ring has room for a whole packet, which is all the flow control needed.
static void pump_input(uint8_t endpoint, ring *input) {
  uint8_t packet[USB_PACKET_SIZE];
  int length = usb_receive(endpoint, packet);
  if (length > 0) ring_write(input, packet, (size_t)length);
  if (ring_room(input) >= USB_PACKET_SIZE && usb_is_ready(endpoint)) usb_expect(endpoint);
}

// A read ends with a short packet. It must not be an empty one, which Linux's usblp gives to its reader as end of file.
static void pump_output(uint8_t endpoint, ring *output) {
  uint32_t count = ring_count(output);
  if (count == 0 || !usb_is_ready(endpoint)) return;
  uint8_t packet[USB_PACKET_SIZE];
  size_t length = count > USB_PACKET_SIZE ? USB_PACKET_SIZE : count == USB_PACKET_SIZE ? USB_PACKET_SIZE - 1 : count;
  for (size_t at = 0; at < length; at++) ring_get(output, &packet[at]);
  usb_send(endpoint, packet, length);
}

void usb_pump(uint8_t number) {
  host_line *line = line_of(number);
  if (line->parting != HOST_LINE_PRESENT) return;
  pump_input(number, &line->input);
  pump_output(USB_IN | number, &line->output);
}

void usb_part(uint8_t number, host_line_parting how) {
  uint8_t flushed[USB_PACKET_SIZE];
  if (how == HOST_LINE_ABORTED) usb_receive(number, flushed);
  usb_withdraw(USB_IN | number);
  host_line_part(line_of(number), how);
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
