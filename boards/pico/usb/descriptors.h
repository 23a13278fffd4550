// What the device says of itself.

#ifndef USB_DESCRIPTORS_H
#define USB_DESCRIPTORS_H

#include "controller.h"

enum { INTERFACE_PRINTER, INTERFACE_SERIAL_CONTROL, INTERFACE_SERIAL_DATA, INTERFACE_COUNT };

// Endpoint numbers. The first and the last are bulk pairs.
enum { ENDPOINT_PRINTER = 1, ENDPOINT_SERIAL_STATE, ENDPOINT_SERIAL };

typedef struct {
  const uint8_t *bytes;  // NULL if there is no such thing
  size_t length;
} usb_bytes;

void usb_set_ids(uint16_t vendor_id, uint16_t product_id);

// Good until the next call.
usb_bytes usb_descriptor(uint8_t type, uint8_t index);

#endif
