// Endpoint 0: the standard requests (USB 2.0, section 9.4), the printer's and the serial port's. All else is stalled.

#include <string.h>

#include "descriptors.h"
#include "pipes.h"
#include "usb.h"

#define CONTROL_OUT 0
#define CONTROL_IN USB_IN
#define MAX_ADDRESS 127
#define LINE_CODING_LENGTH 7
#define DTR 1u

// bmRequestType, then bRequest.
enum {
  GET_DEVICE_STATUS = 0x8000,
  GET_INTERFACE_STATUS = 0x8100,
  GET_ENDPOINT_STATUS = 0x8200,
  CLEAR_ENDPOINT_FEATURE = 0x0201,
  SET_ENDPOINT_FEATURE = 0x0203,
  SET_ADDRESS = 0x0005,
  GET_DESCRIPTOR = 0x8006,
  GET_CONFIGURATION = 0x8008,
  SET_CONFIGURATION = 0x0009,
  GET_INTERFACE = 0x810a,
  SET_INTERFACE = 0x010b,
  GET_DEVICE_ID = 0xa100,
  GET_PORT_STATUS = 0xa101,
  SOFT_RESET = 0x2102,
  SOFT_RESET_OF_LINUX = 0x2302,  // As version 1.0 of the class had it
  SET_LINE_CODING = 0x2120,
  GET_LINE_CODING = 0xa121,
  SET_CONTROL_LINE_STATE = 0x2122,
};

enum { STATUS_NO_ERROR = 0x08, STATUS_SELECTED = 0x10, STATUS_PAPER_EMPTY = 0x20 };

typedef enum { STAGE_NONE, STAGE_SENDING, STAGE_RECEIVING_LINE_CODING, STAGE_CONFIRMING_ADDRESS } control_stage;

static const struct {
  uint8_t address;
  uint8_t interface;
  usb_transfer_type type;
} endpoints[] = {
    {ENDPOINT_PRINTER, INTERFACE_PRINTER, USB_BULK},
    {USB_IN | ENDPOINT_PRINTER, INTERFACE_PRINTER, USB_BULK},
    {USB_IN | ENDPOINT_SERIAL_STATE, INTERFACE_SERIAL_CONTROL, USB_INTERRUPT},
    {ENDPOINT_SERIAL, INTERFACE_SERIAL_DATA, USB_BULK},
    {USB_IN | ENDPOINT_SERIAL, INTERFACE_SERIAL_DATA, USB_BULK},
};
#define ENDPOINT_COUNT (sizeof endpoints / sizeof *endpoints)

static const uint8_t zeros[2];
static control_stage stage;
static usb_bytes unsent;
// The answer is shorter than the host allowed for, so a short packet must end it.
static bool needs_short_packet;
static uint8_t next_address;
static uint8_t configuration;
static uint8_t port_status = STATUS_NO_ERROR | STATUS_SELECTED;
static uint8_t device_id[2 + USB_DEVICE_ID_CAPACITY] = {0, 2};
// Kept only to be read back, since no wire has this speed.
static uint8_t line_coding[LINE_CODING_LENGTH] = {0x00, 0xc2, 0x01, 0x00, 0, 0, 8};
static bool has_dtr;

static void send_next_packet(void) {
  size_t length = unsent.length < USB_PACKET_SIZE ? unsent.length : USB_PACKET_SIZE;
  usb_send(CONTROL_IN, unsent.bytes, length);
  unsent = (usb_bytes){unsent.bytes + length, unsent.length - length};
  bool has_more = unsent.length > 0 || (needs_short_packet && length == USB_PACKET_SIZE);
  stage = has_more ? STAGE_SENDING : STAGE_NONE;
}

static void confirm(void) { usb_send(CONTROL_IN, zeros, 0); }

static void stall(void) {
  usb_set_halt(CONTROL_IN, true);
  usb_set_halt(CONTROL_OUT, true);
}

static void part_from_hosts(void) {
  has_dtr = false;
  usb_part(ENDPOINT_PRINTER, HOST_LINE_CUT_OFF);
  usb_part(ENDPOINT_SERIAL, HOST_LINE_CUT_OFF);
}

static void configure(uint8_t value) {
  configuration = value;
  part_from_hosts();
  usb_forget_reader();
  for (size_t at = 0; at < ENDPOINT_COUNT; at++) {
    if (value) usb_open(endpoints[at].address, endpoints[at].type);
    else usb_close(endpoints[at].address);
  }
}

static bool is_interface(uint16_t index) { return configuration && index < INTERFACE_COUNT; }
static bool is_endpoint(uint16_t index) { return index <= UINT8_MAX && usb_is_open((uint8_t)index); }
static bool is_for(const usb_setup *setup, uint16_t interface) { return configuration && setup->index == interface; }

static usb_bytes only_if(bool is_valid, const uint8_t *bytes, size_t length) {
  return (usb_bytes){is_valid ? bytes : NULL, length};
}

static usb_bytes answer_to(const usb_setup *setup) {
  static const uint8_t halted[] = {1, 0};
  bool has_no_value = setup->value == 0;
  switch (setup->type << 8 | setup->request) {
    case GET_DESCRIPTOR:
      return usb_descriptor((uint8_t)(setup->value >> 8), (uint8_t)setup->value);
    case GET_DEVICE_STATUS:
      return only_if(has_no_value && setup->index == 0, zeros, 2);
    case GET_INTERFACE_STATUS:
      return only_if(has_no_value && is_interface(setup->index), zeros, 2);
    case GET_ENDPOINT_STATUS:
      if (!has_no_value || !is_endpoint(setup->index)) break;
      return (usb_bytes){usb_is_halted((uint8_t)setup->index) ? halted : zeros, 2};
    case GET_CONFIGURATION:
      return only_if(has_no_value && setup->index == 0, &configuration, 1);
    case GET_INTERFACE:
      return only_if(has_no_value && is_interface(setup->index), zeros, 1);
    case GET_DEVICE_ID:
      // Here the interface is in the high byte. Hosts differ on whether the value counts configurations from 0 or 1.
      return only_if(setup->value <= 1 && is_for(setup, INTERFACE_PRINTER << 8), device_id,
                     (size_t)(device_id[0] << 8 | device_id[1]));
    case GET_PORT_STATUS:
      return only_if(has_no_value && is_for(setup, INTERFACE_PRINTER), &port_status, 1);
    case GET_LINE_CODING:
      return only_if(has_no_value && is_for(setup, INTERFACE_SERIAL_CONTROL), line_coding, sizeof line_coding);
  }
  return (usb_bytes){NULL, 0};
}

// A serial port's program holds DTR while it has the port open. It gets DSR and carrier in return.
static void follow_dtr(bool is_asserted) {
  static const uint8_t serial_state[] = {0xa1, 0x20, 0, 0, INTERFACE_SERIAL_CONTROL, 0, 2, 0, 0x03, 0};
  if (has_dtr && !is_asserted) usb_part(ENDPOINT_SERIAL, HOST_LINE_CLOSED);
  if (!has_dtr && is_asserted) usb_note_open();
  has_dtr = is_asserted;
  if (has_dtr && usb_is_ready(USB_IN | ENDPOINT_SERIAL_STATE)) {
    usb_send(USB_IN | ENDPOINT_SERIAL_STATE, serial_state, sizeof serial_state);
  }
}

// The data toggles stay, since Linux does not reset its own.
static void reset_printer(void) {
  usb_part(ENDPOINT_PRINTER, HOST_LINE_ABORTED);
  if (usb_is_halted(ENDPOINT_PRINTER)) usb_set_halt(ENDPOINT_PRINTER, false);
  if (usb_is_halted(USB_IN | ENDPOINT_PRINTER)) usb_set_halt(USB_IN | ENDPOINT_PRINTER, false);
}

// A request with no data. Returns whether it was valid.
static bool obey(const usb_setup *setup) {
  int request = setup->type << 8 | setup->request;
  switch (request) {
    case SET_ADDRESS:
      if (setup->value > MAX_ADDRESS || setup->index != 0 || configuration) return false;
      next_address = (uint8_t)setup->value;
      stage = STAGE_CONFIRMING_ADDRESS;
      return true;
    case SET_CONFIGURATION:
      if (setup->value > 1 || setup->index != 0) return false;
      configure((uint8_t)setup->value);
      return true;
    case SET_INTERFACE:
      if (setup->value != 0 || !is_interface(setup->index)) return false;
      for (size_t at = 0; at < ENDPOINT_COUNT; at++) {
        if (endpoints[at].interface == setup->index) usb_set_halt(endpoints[at].address, false);
      }
      return true;
    case CLEAR_ENDPOINT_FEATURE:
    case SET_ENDPOINT_FEATURE:
      // The one feature is the halt, which endpoint 0 never keeps.
      if (setup->value != 0 || !is_endpoint(setup->index)) return false;
      if ((setup->index & ~USB_IN) == 0) return request == CLEAR_ENDPOINT_FEATURE;
      usb_set_halt((uint8_t)setup->index, request == SET_ENDPOINT_FEATURE);
      return true;
    case SOFT_RESET:
    case SOFT_RESET_OF_LINUX:
      if (setup->value != 0 || !is_for(setup, INTERFACE_PRINTER)) return false;
      reset_printer();
      return true;
    case SET_CONTROL_LINE_STATE:
      if (!is_for(setup, INTERFACE_SERIAL_CONTROL)) return false;
      follow_dtr(setup->value & DTR);
      return true;
    default:
      return false;
  }
}

static void send_answer(usb_bytes answer, size_t limit) {
  needs_short_packet = answer.length < limit;
  unsent = (usb_bytes){answer.bytes, needs_short_packet ? answer.length : limit};
  send_next_packet();
  // The host may go to the status stage before it has all.
  usb_expect(CONTROL_OUT);
}

void usb_on_setup(const usb_setup *setup) {
  stage = STAGE_NONE;
  usb_bytes answer = answer_to(setup);
  bool sets_line_coding = (setup->type << 8 | setup->request) == SET_LINE_CODING;
  if (answer.bytes) {
    send_answer(answer, setup->length);
  } else if (sets_line_coding && setup->length == LINE_CODING_LENGTH && is_for(setup, INTERFACE_SERIAL_CONTROL)) {
    stage = STAGE_RECEIVING_LINE_CODING;
    usb_expect(CONTROL_OUT);
  } else if (setup->length == 0 && obey(setup)) {
    confirm();
  } else {
    stall();
  }
}

static void take_line_coding(void) {
  uint8_t packet[USB_PACKET_SIZE];
  stage = STAGE_NONE;
  if (usb_receive(CONTROL_OUT, packet) != LINE_CODING_LENGTH) {
    stall();
    return;
  }
  memcpy(line_coding, packet, sizeof line_coding);
  confirm();
}

void usb_on_packet(uint8_t endpoint) {
  uint8_t number = endpoint & ~USB_IN;
  if (endpoint & USB_IN) usb_note_sent(number);
  if (number == ENDPOINT_PRINTER || number == ENDPOINT_SERIAL) usb_pump(number);
  else if (endpoint == CONTROL_IN && stage == STAGE_SENDING) send_next_packet();
  // The status stage still goes to the old address.
  else if (endpoint == CONTROL_IN && stage == STAGE_CONFIRMING_ADDRESS) usb_set_address(next_address);
  else if (endpoint == CONTROL_OUT && stage == STAGE_RECEIVING_LINE_CODING) take_line_coding();
}

void usb_on_reset(void) {
  stage = STAGE_NONE;
  configure(0);
}

void usb_on_suspend(void) {
  bool had_dtr = has_dtr;
  part_from_hosts();
  // A program may keep its port open through a suspend, and close it afterwards.
  has_dtr = had_dtr;
}

void usb_start(uint16_t vendor_id, uint16_t product_id) {
  usb_set_ids(vendor_id, product_id);
  usb_controller_start();
}

void usb_set_device_id(const char *id, size_t length) {
  usb_lock();
  // The length counts its own two bytes.
  device_id[0] = (uint8_t)((length + 2) >> 8);
  device_id[1] = (uint8_t)(length + 2);
  memcpy(device_id + 2, id, length);
  usb_unlock();
}

void usb_set_port_status(bool is_online, bool has_paper) {
  port_status = (is_online ? STATUS_NO_ERROR | STATUS_SELECTED : 0) | (has_paper ? 0 : STATUS_PAPER_EMPTY);
}
