// A micro:bit on the bench, in emulated time: the chip, its buttons, and a host's serial port at 115200 baud.

import type { Flash } from "../../device/flash/flash.js";
import type { Firmware } from "../../firmware/build.js";
import type { Cable } from "../cable.js";
import { XonXoffDriver } from "../xon-xoff.js";
import type { Alarm, CoreLibrary } from "./core.js";
import { Nrf51 } from "./nrf51.js";
import { nanosPerByte } from "./uart.js";

export const BUTTON_PINS = { A: 17, B: 26 };
const LED_PIN = 14;
const HOST_BAUD = 115200;
const BAUD_TOLERANCE = 0.03;
/** What is already on its way through USB when a driver that obeys XOFF stops. */
const OVERSHOOT = 64;

export class MicrobitBoard implements Cable {
  /** What the host's client has received. The caller empties it. */
  readonly replies: number[] = [];
  /** The host's driver sends on through XOFF, and hands XON and XOFF to its client, as Linux's cdc-acm does. */
  ignoresFlowControl = false;
  isHostReading = true;
  boots = 0;
  chip: Nrf51;
  /** The host does not know of the board's resets, so this outlasts them. */
  readonly #driver = new XonXoffDriver();
  #input: Buffer = Buffer.alloc(0);
  #allowance = 0;
  #nextByte!: Alarm;
  #isSending = false;
  #dueNanos = 0;

  constructor(
    private readonly library: CoreLibrary,
    private readonly firmware: Pick<Firmware, "image" | "board">,
    private readonly flash: Flash,
  ) {
    this.chip = this.#boot();
  }

  /** The middle LED. */
  get isOnline(): boolean {
    return this.chip.gpio.drivesHigh(LED_PIN);
  }

  get unsentBytes(): number {
    return this.#input.length;
  }

  send(bytes: Uint8Array): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    this.#keepSending();
  }

  sendNoise(): void {
    this.chip.uart.deliver(0x55, false);
  }

  setButton(name: keyof typeof BUTTON_PINS, isDown: boolean): void {
    this.chip.gpio.pullLow(BUTTON_PINS[name], isDown);
  }

  reset(): void {
    this.chip = this.#boot();
  }

  /** An erase that runs over is taken out of the calls that follow. */
  run(ms: number): void {
    this.#dueNanos += ms * 1e6;
    this.chip.runUntil(this.#dueNanos);
    if (this.chip.wantsReset) this.reset();
  }

  #boot(): Nrf51 {
    const storage = { flash: this.flash, address: this.firmware.board.flash?.address ?? 0 };
    const chip = new Nrf51(this.library, this.firmware.image, storage, (byte) => this.#receive(byte));
    this.boots++;
    this.#dueNanos = 0;
    this.#nextByte = chip.clock.createAlarm(() => this.#sendByte());
    this.#isSending = false;
    this.#keepSending();
    return chip;
  }

  /** The cable then acts as if it had RTS and CTS. No real one does, but it shows a full response buffer. */
  get #isHeldUp(): boolean {
    return !this.isHostReading && !this.ignoresFlowControl;
  }

  get #agreesOnBaud(): boolean {
    return Math.abs(this.chip.uart.baud / HOST_BAUD - 1) <= BAUD_TOLERANCE;
  }

  #receive(byte: number): boolean {
    if (this.#isHeldUp) return false;
    if (this.#agreesOnBaud && (this.ignoresFlowControl || this.#driver.accepts(byte))) this.replies.push(byte);
    return true;
  }

  #keepSending(): void {
    if (this.#input.length === 0) this.#allowance = 0;
    if (this.#input.length === 0 || this.#isSending) return;
    this.#isSending = true;
    this.#nextByte.schedule(nanosPerByte(HOST_BAUD));
  }

  #sendByte(): void {
    if (this.#isHeldUp) this.#allowance = Number(!this.chip.uart.hasUnreadBytes);
    else if (this.ignoresFlowControl || !this.#driver.isPaused) this.#allowance = 1 + OVERSHOOT;
    if (this.#allowance > 0) {
      this.#allowance--;
      this.chip.uart.deliver(this.#input.readUint8(), this.#agreesOnBaud);
      this.#input = this.#input.subarray(1);
    }
    this.#isSending = false;
    this.#keepSending();
  }
}
