// A host on the Pico's UART.

import type { GPIOPin } from "rp2040js";
import type { Cable } from "../cable.js";
import { XonXoffDriver } from "../xon-xoff.js";
import { attachUart, FRAMING_ERROR, type Pl011 } from "./pl011.js";
import type { Rp2040 } from "./rp2040.js";

const RTS = 3;
const BITS_PER_BYTE = 10;
/** A receiver samples the stop bit in the wrong place once the rates differ by this much. */
const BAUD_TOLERANCE = 0.04;
/** A USB adapter sends a few more bytes after it has been told to stop, and many more if it was told by XOFF. */
const [RTS_OVERSHOOT, XOFF_OVERSHOOT] = [3, 64];

export class UartCable implements Cable {
  readonly replies: number[] = [];
  /** The host asserts CTS. */
  isHostReading = true;
  obeysRts = true;
  /** Otherwise XON and XOFF are among the replies. */
  obeysXoff = true;
  /** By default the host's is whatever the board's is. */
  baud: number | undefined;
  /** It outlasts a reset of the board, as a host's does. */
  readonly #driver = new XonXoffDriver();
  #uart!: Pl011;
  #input: Buffer = Buffer.alloc(0);
  #startSending: () => void = () => undefined;

  get unsentBytes(): number {
    return this.#input.length;
  }

  /** The rate that the firmware has given its UART. */
  get boardBaud(): number {
    return this.#uart.baud;
  }

  get #ratesAgree(): boolean {
    return Math.abs((this.baud ?? this.boardBaud) / this.boardBaud - 1) < BAUD_TOLERANCE;
  }

  send(bytes: Uint8Array): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    this.#startSending();
  }

  sendNoise(): void {
    this.#uart.deliver(FRAMING_ERROR | 0x55);
  }

  poll(): void {
    this.#uart.transmit();
  }

  /** Call it for each boot. */
  attach({ chip, clock }: Rp2040): void {
    this.#uart = attachUart(chip, 0, {
      isReady: () => this.isHostReading,
      receive: (byte) => {
        if (!this.#ratesAgree) this.replies.push(0xff);
        else if (!this.obeysXoff || this.#driver.accepts(byte)) this.replies.push(byte);
      },
    });
    const rts = chip.gpio[RTS] as GPIOPin;
    let allowance = 0;
    let hasStarted = false;
    let isSending = false;
    const nextByte = clock.createAlarm(() => {
      const isRtsAsserted = rts.outputEnable && !rts.outputValue;
      // Until the board first says that it is ready, the host waits whatever the flow control.
      hasStarted ||= isRtsAsserted;
      const isPaused = (this.obeysRts && !isRtsAsserted) || (this.obeysXoff && this.#driver.isPaused);
      if (hasStarted && !isPaused) allowance = 1 + (this.obeysRts ? RTS_OVERSHOOT : XOFF_OVERSHOOT);
      if (allowance > 0) {
        allowance--;
        this.#uart.deliver((this.#input[0] ?? 0) | (this.#ratesAgree ? 0 : FRAMING_ERROR));
        this.#input = this.#input.subarray(1);
      }
      if (this.#input.length === 0) allowance = 0;
      isSending = false;
      this.#startSending();
    });
    this.#startSending = () => {
      if (this.#input.length === 0 || isSending) return;
      isSending = true;
      nextByte.schedule(hasStarted ? (1e9 * BITS_PER_BYTE) / (this.baud ?? this.boardBaud) : 1e5);
    };
    this.#startSending();
  }
}
