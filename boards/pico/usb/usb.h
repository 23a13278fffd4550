// The USB device: a printer and a serial port. This is all that the board sees of it, so another stack could fill it.

#ifndef PICO_USB_H
#define PICO_USB_H

#include "host_line.h"

#define USB_DEVICE_ID_CAPACITY 254

extern host_line usb_printer;
extern host_line usb_serial;

// Connects to the bus.
void usb_start(uint16_t vendor_id, uint16_t product_id);

// Before usb_start: the serial port only sends what is in this ring, and drops what it receives. Bytes leave the ring
// when a program that has the port open has fetched them.
void usb_stream_to_serial(ring *stream);

// Calls `change` at a moment when none of that ring is on its way.
void usb_change_stream(void (*change)(void));

// Looks at the rings again.
void usb_service(void);

// What the printer class reports. The ID comes without its length bytes.
void usb_set_device_id(const char *id, size_t length);
void usb_set_port_status(bool is_online, bool has_paper);

#endif
