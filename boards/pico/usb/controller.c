#include "controller.h"

#include "hardware/irq.h"
#include "hardware/resets.h"
#include "hardware/structs/usb.h"
#include "hardware/timer.h"
#include "pico/fix/rp2040_usb_device_enumeration.h"

#define usb_clear ((usb_hw_t *)hw_clear_alias_untyped(usb_hw))
#define usb_set ((usb_hw_t *)hw_set_alias_untyped(usb_hw))

#define SLOT_COUNT (2 * USB_ENDPOINT_NUMBERS)
// The controller runs at 48 MHz, and must not see AVAILABLE before the rest of its word (4.1.2.5.1).
#define SETTLE_CYCLES 12
// Erratum RP2040-E15: a bulk IN packet armed in the last 200 µs of a frame can lock the controller, with a Pi 4.
#define FRAME_US 1000
#define FRAME_JITTER_US 50
#define SAFE_PART_US 700

typedef enum { IDLE, ARMED, HOLDING } buffer_state;

typedef struct {
  buffer_state state;
  uint8_t length;
  bool is_data1;
  bool is_halted;
  bool is_open;
  bool is_bulk;
} slot;

// In the order of the controller's own tables and bits: 0 IN, 0 OUT, 1 IN...
static slot slots[SLOT_COUNT];
static uint32_t frame_began_us;
// The last frame's interrupt came on time. After a flash erase it has not.
static bool is_frame_timed;

static uint index_of(uint8_t endpoint) { return (endpoint & 0x0fu) * 2 + !(endpoint & USB_IN); }
static uint8_t endpoint_at(uint index) { return (uint8_t)(index / 2 | (index & 1 ? 0 : USB_IN)); }
static io_rw_32 *buffer_control(uint index) { return &usb_dpram->ep_buf_ctrl[0].in + index; }
static io_rw_32 *endpoint_control(uint index) { return &usb_dpram->ep_ctrl[0].in + (index - 2); }

static volatile uint8_t *buffer_of(uint index) {
  return index < 2 ? usb_dpram->ep0_buf_a : usb_dpram->epx_data + (index - 2) * USB_PACKET_SIZE;
}

// Makes the controller's view of a slot agree with ours.
static void publish(uint index) {
  const slot *own = &slots[index];
  if (own->is_halted || own->state != ARMED) {
    *buffer_control(index) = own->is_halted ? USB_BUF_CTRL_STALL : 0;
    return;
  }
  uint32_t control = own->length | (own->is_data1 ? USB_BUF_CTRL_DATA1_PID : 0) | (index & 1 ? 0 : USB_BUF_CTRL_FULL);
  *buffer_control(index) = control;
  busy_wait_at_least_cycles(SETTLE_CYCLES);
  *buffer_control(index) = control | USB_BUF_CTRL_AVAIL;
}

static void arm(uint index, size_t length) {
  slots[index].state = ARMED;
  slots[index].length = (uint8_t)length;
  publish(index);
}

static void restart_slot(uint index, slot fresh) {
  slots[index] = fresh;
  publish(index);
  usb_clear->buf_status = 1u << index;
}

// The toggle moves on when a packet has gone, not when it is armed, so that one can be withdrawn.
static void finish_packets(void) {
  for (uint index = 0; index < SLOT_COUNT; index++) {
    if (!(usb_hw->buf_status & 1u << index)) continue;
    usb_clear->buf_status = 1u << index;
    slot *own = &slots[index];
    own->is_data1 = !own->is_data1;
    own->state = index & 1 ? HOLDING : IDLE;
    own->length = (uint8_t)MIN(*buffer_control(index) & USB_BUF_CTRL_LEN_MASK, USB_PACKET_SIZE);
    usb_on_packet(endpoint_at(index));
  }
}

static void take_setup(void) {
  usb_clear->sie_status = USB_SIE_STATUS_SETUP_REC_BITS;
  const volatile uint8_t *bytes = usb_dpram->setup_packet;
  usb_setup setup = {bytes[0], bytes[1], (uint16_t)(bytes[2] | bytes[3] << 8), (uint16_t)(bytes[4] | bytes[5] << 8),
                     (uint16_t)(bytes[6] | bytes[7] << 8)};
  for (uint index = 0; index < 2; index++) restart_slot(index, (slot){.is_open = true, .is_data1 = true});
  usb_on_setup(&setup);
}

static void take_reset(void) {
  usb_clear->sie_status = USB_SIE_STATUS_BUS_RESET_BITS;
  usb_set_address(0);
  for (uint index = 0; index < 2; index++) restart_slot(index, (slot){.is_open = true});
  usb_on_reset();
  // Erratum RP2040-E5: behind a busy hub, chips before B2 never leave the reset state by themselves.
  rp2040_usb_device_enumeration_fix();
}

// One that was over before it could be noticed is let go: the packet that has come may be from either side of it.
static void take_suspend(uint32_t causes) {
  usb_clear->sie_status = USB_SIE_STATUS_SUSPENDED_BITS | USB_SIE_STATUS_RESUME_BITS;
  if (!(causes & USB_INTS_DEV_RESUME_FROM_HOST_BITS)) usb_on_suspend();
}

static void note_frame(void) {
  (void)usb_hw->sof_rd;  // Reading it ends the interrupt
  uint32_t now = time_us_32();
  is_frame_timed = now - frame_began_us - (FRAME_US - FRAME_JITTER_US) < 2 * FRAME_JITTER_US;
  frame_began_us = now;
}

// Several may be waiting after a flash erase. Packets come first, since they belong to what went before the others.
static void on_interrupt(void) {
  uint32_t causes = usb_hw->ints;
  if (causes & USB_INTS_DEV_SOF_BITS) note_frame();
  if (causes & USB_INTS_BUFF_STATUS_BITS) finish_packets();
  if (causes & (USB_INTS_DEV_SUSPEND_BITS | USB_INTS_DEV_RESUME_FROM_HOST_BITS)) take_suspend(causes);
  if (causes & USB_INTS_BUS_RESET_BITS) take_reset();
  if (causes & USB_INTS_SETUP_REQ_BITS) take_setup();
  if (causes & USB_INTS_DEV_SOF_BITS) usb_on_frame();
}

void usb_controller_start(void) {
  reset_unreset_block_num_wait_blocking(RESET_USBCTRL);
  for (uint word = 0; word < USB_DPRAM_SIZE / 4; word++) ((io_rw_32 *)usb_dpram)[word] = 0;
  usb_hw->muxing = USB_USB_MUXING_TO_PHY_BITS | USB_USB_MUXING_SOFTCON_BITS;
  // The Pico does not wire VBUS to the controller.
  usb_hw->pwr = USB_USB_PWR_VBUS_DETECT_BITS | USB_USB_PWR_VBUS_DETECT_OVERRIDE_EN_BITS;
  usb_hw->main_ctrl = USB_MAIN_CTRL_CONTROLLER_EN_BITS;
  usb_hw->inte = USB_INTS_BUFF_STATUS_BITS | USB_INTS_BUS_RESET_BITS | USB_INTS_SETUP_REQ_BITS |
                 USB_INTS_DEV_SUSPEND_BITS | USB_INTS_DEV_RESUME_FROM_HOST_BITS | USB_INTS_DEV_SOF_BITS;
  irq_set_exclusive_handler(USBCTRL_IRQ, on_interrupt);
  irq_set_enabled(USBCTRL_IRQ, true);
  usb_hw->sie_ctrl = USB_SIE_CTRL_EP0_INT_1BUF_BITS | USB_SIE_CTRL_PULLUP_EN_BITS;
}

void usb_lock(void) { irq_set_enabled(USBCTRL_IRQ, false); }
void usb_unlock(void) { irq_set_enabled(USBCTRL_IRQ, true); }

void usb_set_address(uint8_t address) { usb_hw->dev_addr_ctrl = address; }

void usb_open(uint8_t endpoint, usb_transfer_type type) {
  uint index = index_of(endpoint);
  restart_slot(index, (slot){.is_open = true, .is_bulk = type == USB_BULK});
  *endpoint_control(index) = EP_CTRL_ENABLE_BITS | EP_CTRL_INTERRUPT_PER_BUFFER |
                             (uint32_t)type << EP_CTRL_BUFFER_TYPE_LSB |
                             (uint32_t)(buffer_of(index) - (volatile uint8_t *)usb_dpram);
}

void usb_close(uint8_t endpoint) {
  *endpoint_control(index_of(endpoint)) = 0;
  restart_slot(index_of(endpoint), (slot){0});
}

bool usb_is_open(uint8_t endpoint) {
  return (endpoint & ~USB_IN) < USB_ENDPOINT_NUMBERS && slots[index_of(endpoint)].is_open;
}

static bool is_safe_part_of_frame(void) {
  uint32_t age_us = time_us_32() - frame_began_us;
  if (usb_hw->ints & USB_INTS_DEV_SOF_BITS) return false;
  bool has_no_frames = age_us > 2 * FRAME_US;
  return has_no_frames || (is_frame_timed && age_us < SAFE_PART_US);
}

bool usb_is_ready(uint8_t endpoint) {
  const slot *own = &slots[index_of(endpoint)];
  return own->is_open && own->state == IDLE && !(own->is_bulk && endpoint & USB_IN && !is_safe_part_of_frame());
}

void usb_send(uint8_t endpoint, const uint8_t *data, size_t length) {
  volatile uint8_t *buffer = buffer_of(index_of(endpoint));
  for (size_t at = 0; at < length; at++) buffer[at] = data[at];
  arm(index_of(endpoint), length);
}

void usb_expect(uint8_t endpoint) { arm(index_of(endpoint), USB_PACKET_SIZE); }

int usb_receive(uint8_t endpoint, uint8_t *data) {
  slot *own = &slots[index_of(endpoint)];
  if (own->state != HOLDING) return -1;
  const volatile uint8_t *buffer = buffer_of(index_of(endpoint));
  for (size_t at = 0; at < own->length; at++) data[at] = buffer[at];
  own->state = IDLE;
  return own->length;
}

// EP_ABORT would be the clean way, but chips before B2 cannot end one (erratum RP2040-E2). If the packet is on the wire
// already it still completes, and finish_packets moves the toggle on.
void usb_withdraw(uint8_t endpoint) {
  slots[index_of(endpoint)].state = IDLE;
  publish(index_of(endpoint));
}

void usb_set_halt(uint8_t endpoint, bool is_halted) {
  uint index = index_of(endpoint);
  slots[index].is_halted = is_halted;
  if (!is_halted) slots[index].is_data1 = false;
  if (is_halted && index < 2) usb_set->ep_stall_arm = 1u << index;
  publish(index);
}

bool usb_is_halted(uint8_t endpoint) { return slots[index_of(endpoint)].is_halted; }
