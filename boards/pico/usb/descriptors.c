// USB 2.0 section 9.6, the Printer Class 1.1 and CDC 1.2's abstract control model.

#include "descriptors.h"

#include "pico/unique_id.h"

#define WORD(value) (uint8_t)(value), (uint8_t)((value) >> 8)
#define INTERFACE(number, endpoints, class, subclass, protocol) 9, 4, number, 0, endpoints, class, subclass, protocol, 0
#define ENDPOINT(address, type, size, interval_ms) 7, 5, address, type, WORD(size), interval_ms
#define BULK_PAIR(number) \
  ENDPOINT(number, USB_BULK, USB_PACKET_SIZE, 0), ENDPOINT(USB_IN | number, USB_BULK, USB_PACKET_SIZE, 0)

#define CONFIGURATION_LENGTH 98
#define IDS_OFFSET 8
#define SERIAL_DIGITS (2 * PICO_UNIQUE_BOARD_ID_SIZE_BYTES)

enum { TYPE_DEVICE = 1, TYPE_CONFIGURATION, TYPE_STRING };
enum { STRING_LANGUAGES, STRING_MAKER, STRING_PRODUCT, STRING_SERIAL_NUMBER };

static uint8_t device[] = {
    18, TYPE_DEVICE, WORD(0x0200),
    0xef, 0x02, 0x01,  // Several functions, with interface associations
    USB_PACKET_SIZE, WORD(0), WORD(0), WORD(0x0100), STRING_MAKER, STRING_PRODUCT, STRING_SERIAL_NUMBER, 1,
};

static const uint8_t configuration[] = {
    9, TYPE_CONFIGURATION, WORD(CONFIGURATION_LENGTH), INTERFACE_COUNT, 1, 0, 0x80, 50,  // 100 mA from the bus

    INTERFACE(INTERFACE_PRINTER, 2, 0x07, 0x01, 0x02),  // Bidirectional
    BULK_PAIR(ENDPOINT_PRINTER),

    // Protocol 0 says that it is no modem. A host that probed it with AT commands would print them.
    8, 0x0b, INTERFACE_SERIAL_CONTROL, 2, 0x02, 0x02, 0x00, 0,
    INTERFACE(INTERFACE_SERIAL_CONTROL, 1, 0x02, 0x02, 0x00),
    5, 0x24, 0x00, WORD(0x0120),                                     // Header
    5, 0x24, 0x01, 0x00, INTERFACE_SERIAL_DATA,                      // No call management
    4, 0x24, 0x02, 0x02,                                             // Line coding and control lines
    5, 0x24, 0x06, INTERFACE_SERIAL_CONTROL, INTERFACE_SERIAL_DATA,  // Union
    ENDPOINT(USB_IN | ENDPOINT_SERIAL_STATE, USB_INTERRUPT, 16, 32),
    INTERFACE(INTERFACE_SERIAL_DATA, 2, 0x0a, 0x00, 0x00),
    BULK_PAIR(ENDPOINT_SERIAL),
};

_Static_assert(sizeof configuration == CONFIGURATION_LENGTH, "wTotalLength");

void usb_set_ids(uint16_t vendor_id, uint16_t product_id) {
  const uint8_t ids[] = {WORD(vendor_id), WORD(product_id)};
  for (size_t at = 0; at < sizeof ids; at++) device[IDS_OFFSET + at] = ids[at];
}

static usb_bytes string(const char *text) {
  static uint8_t bytes[2 + 2 * SERIAL_DIGITS] = {0, TYPE_STRING};
  size_t length = 2;
  for (; *text && length < sizeof bytes; length += 2) bytes[length] = (uint8_t)*text++;
  bytes[0] = (uint8_t)length;
  return (usb_bytes){bytes, length};
}

usb_bytes usb_descriptor(uint8_t type, uint8_t index) {
  static const uint8_t languages[] = {4, TYPE_STRING, WORD(0x0409)};
  char serial_number[SERIAL_DIGITS + 1];
  switch (type << 8 | index) {
    case TYPE_DEVICE << 8:
      return (usb_bytes){device, sizeof device};
    case TYPE_CONFIGURATION << 8:
      return (usb_bytes){configuration, sizeof configuration};
    case TYPE_STRING << 8 | STRING_LANGUAGES:
      return (usb_bytes){languages, sizeof languages};
    case TYPE_STRING << 8 | STRING_MAKER:
      return string("micropjl");
    case TYPE_STRING << 8 | STRING_PRODUCT:
      return string("PJL bridge");
    case TYPE_STRING << 8 | STRING_SERIAL_NUMBER:
      pico_get_unique_board_id_string(serial_number, sizeof serial_number);
      return string(serial_number);
    default:
      // The device qualifier too, which is how a device says that it has full speed only.
      return (usb_bytes){NULL, 0};
  }
}
