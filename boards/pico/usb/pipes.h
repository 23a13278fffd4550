// The two bulk pairs, each between the bus and a host_line.

#ifndef USB_PIPES_H
#define USB_PIPES_H

#include "host_line.h"

// Moves whatever packets can move.
void usb_pump(uint8_t endpoint_number);

// The IN endpoint of that pair has sent its packet.
void usb_note_sent(uint8_t endpoint_number);

// A program has opened the serial port.
void usb_note_open(void);

// That program has gone, and so has the packet that was armed for it.
void usb_forget_reader(void);

// The host of that pair has gone. What it sent before is told apart from what the next one sends.
void usb_part(uint8_t endpoint_number, host_line_parting how);

#endif
