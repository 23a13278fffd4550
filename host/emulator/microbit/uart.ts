// The nRF51's UART: bytes take their time on the wire, the receiver keeps six, and a seventh overruns it.

import type { Alarm, EmulatedClock } from "./core.js";
import { Peripheral } from "./peripheral.js";

const [TASKS_STARTRX, TASKS_STARTTX] = [0x000, 0x008];
const [EVENTS_RXDRDY, EVENTS_TXDRDY, EVENTS_ERROR] = [0x108, 0x11c, 0x124];
const [ERRORSRC, ENABLE, RXD, TXD, BAUDRATE] = [0x480, 0x500, 0x518, 0x51c, 0x524];
const ENABLED = 4;
const [OVERRUN, FRAMING] = [1 << 0, 1 << 2];
const FIFO_SIZE = 6;
const BITS_PER_BYTE = 10;
const BAUD_PER_UNIT = 16e6 / 2 ** 32;

export function nanosPerByte(baud: number): number {
  return (1e9 * BITS_PER_BYTE) / baud;
}

export class Uart extends Peripheral {
  /** Bytes lost to a full FIFO. */
  overruns = 0;
  readonly #received: number[] = [];
  readonly #sent: Alarm;
  #shifting = 0;
  #errors = 0;

  /** `offerByte` returns whether the byte was taken; if not, it is offered again. */
  constructor(clock: EmulatedClock, setInterrupt: (isRaised: boolean) => void, offerByte: (byte: number) => boolean) {
    super(setInterrupt);
    this.#sent = clock.createAlarm(() => {
      if (offerByte(this.#shifting)) this.signal(EVENTS_TXDRDY);
      else this.#sent.schedule(nanosPerByte(this.baud));
    });
  }

  get baud(): number {
    return super.read(BAUDRATE) * BAUD_PER_UNIT;
  }

  get hasUnreadBytes(): boolean {
    return this.#received.length > 0;
  }

  /** A byte has come off the wire. In an overrun it takes the place of the one before it. */
  deliver(byte: number, isFramed = true): void {
    if (!this.#hasStarted(TASKS_STARTRX)) return;
    if (!isFramed) this.#fail(FRAMING);
    if (this.#received.length === FIFO_SIZE) {
      this.#received.pop();
      this.overruns++;
      this.#fail(OVERRUN);
    }
    if (this.#received.push(byte) === 1) this.signal(EVENTS_RXDRDY);
  }

  override read(offset: number): number {
    if (offset === ERRORSRC) return this.#errors;
    if (offset !== RXD) return super.read(offset);
    const byte = this.#received.shift() ?? 0;
    if (this.#received.length > 0) this.signal(EVENTS_RXDRDY);
    return byte;
  }

  override write(offset: number, value: number): void {
    if (offset === ERRORSRC) {
      this.#errors &= ~value;
    } else if (offset !== TXD) {
      super.write(offset, value);
    } else if (this.#hasStarted(TASKS_STARTTX)) {
      // A byte that has not yet left is lost.
      this.#shifting = value & 0xff;
      this.#sent.schedule(nanosPerByte(this.baud));
    }
  }

  #hasStarted(task: number): boolean {
    return super.read(ENABLE) === ENABLED && super.read(task) !== 0;
  }

  #fail(cause: number): void {
    this.#errors |= cause;
    this.signal(EVENTS_ERROR);
  }
}
