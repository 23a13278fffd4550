// The RP2040's USB controller as a device (datasheet, section 4.1): one packet at a time on each endpoint.
// Call these from its callbacks, or between usb_lock and usb_unlock.

#ifndef USB_CONTROLLER_H
#define USB_CONTROLLER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define USB_PACKET_SIZE 64
#define USB_IN 0x80
#define USB_ENDPOINT_NUMBERS 4

typedef enum { USB_BULK = 2, USB_INTERRUPT = 3 } usb_transfer_type;

typedef struct {
  uint8_t type;
  uint8_t request;
  uint16_t value;
  uint16_t index;
  uint16_t length;
} usb_setup;

// The device supplies these, and the interrupt calls them.
void usb_on_setup(const usb_setup *setup);
// An endpoint has sent or received its packet.
void usb_on_packet(uint8_t endpoint);
// A frame has begun, which is the best time to send.
void usb_on_frame(void);
void usb_on_reset(void);
// Also what a pulled cable looks like, if the board has other power.
void usb_on_suspend(void);

void usb_controller_start(void);
void usb_lock(void);
void usb_unlock(void);
void usb_set_address(uint8_t address);

// Each leaves the endpoint idle, not halted, and at DATA0. A closed one does not answer.
void usb_open(uint8_t endpoint, usb_transfer_type type);
void usb_close(uint8_t endpoint);
bool usb_is_open(uint8_t endpoint);

// Whether it can be given a packet to send, or told to receive one, at this moment.
bool usb_is_ready(uint8_t endpoint);
void usb_send(uint8_t endpoint, const uint8_t *data, size_t length);
void usb_expect(uint8_t endpoint);
// Moves a packet that has arrived to `data`, which has room for any. Returns its length, or -1 if there is none.
int usb_receive(uint8_t endpoint, uint8_t *data);
// Takes back a packet that the host has not fetched.
void usb_withdraw(uint8_t endpoint);

// Ending a halt also goes back to DATA0, even if there was none. A SETUP ends those of endpoint 0.
void usb_set_halt(uint8_t endpoint, bool is_halted);
bool usb_is_halted(uint8_t endpoint);

#endif
