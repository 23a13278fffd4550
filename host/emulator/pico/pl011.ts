// The RP2040's UART, with the timing that rp2040js leaves out: bytes take their time on the wire, the FIFOs hold 32,
// a full one overruns, and CTS holds the transmitter. Names are those of the datasheet, section 4.2.

import type { Peripheral, RP2040 } from "rp2040js";

const [UARTDR, UARTFR, UARTIBRD, UARTFBRD, UARTLCR_H, UARTCR, UARTIFLS, UARTIMSC, UARTMIS] = [
  0, 0x18, 0x24, 0x28, 0x2c, 0x30, 0x34, 0x38, 0x40,
];
const [CTS, BUSY, RXFE, TXFF, RXFF, TXFE] = [1, 1 << 3, 1 << 4, 1 << 5, 1 << 6, 1 << 7];
const [PEN, EPS, STP2, SPS] = [1 << 1, 1 << 2, 1 << 3, 1 << 7];
const [UARTEN, CTSEN] = [1, 1 << 15];
const [RXINTR, TXINTR, RTINTR] = [1 << 4, 1 << 5, 1 << 6];
export const FRAMING_ERROR = 1 << 8;
const OVERRUN_ERROR = 1 << 11;
const FIFO_SIZE = 32;
const FIFO_LEVELS = [4, 8, 16, 24, 28];
const TIMEOUT_BITS = 32;
const [ALIAS_XOR, ALIAS_SET, ALIAS_CLEAR] = [1, 2, 3];

/** What is at the other end of the wire. */
export interface UartPeer {
  /** Whether it asserts CTS. */
  isReady(): boolean;
  receive(byte: number): void;
}

export class Pl011 implements Peripheral {
  readonly #registers = new Map([[UARTIFLS, 0x12]]);
  readonly #received: number[] = [];
  readonly #toSend: number[] = [];
  readonly #sent;
  readonly #timedOut;
  #shifting: number | undefined;
  #hasTimedOut = false;
  #hasOverrun = false;

  constructor(
    private readonly chip: RP2040,
    private readonly irq: number,
    private readonly peer: UartPeer,
  ) {
    this.#sent = chip.clock.createAlarm(() => {
      peer.receive(this.#shifting ?? 0);
      this.#shifting = undefined;
      this.transmit();
    });
    this.#timedOut = chip.clock.createAlarm(() => {
      this.#hasTimedOut = true;
      this.#updateInterrupt();
    });
  }

  get baud(): number {
    return this.chip.clkPeri / (16 * (this.#register(UARTIBRD) + this.#register(UARTFBRD) / 64));
  }

  /** Parity, data bits and stop bits, as in N81. */
  get frame(): string {
    const control = this.#register(UARTLCR_H);
    const parities = control & SPS ? "MS" : "OE";
    return `${control & PEN ? parities[control & EPS ? 1 : 0] : "N"}${this.#dataBits}${control & STP2 ? 2 : 1}`;
  }

  get #dataBits(): number {
    return 5 + ((this.#register(UARTLCR_H) >> 5) & 3);
  }

  get #nanosPerByte(): number {
    const control = this.#register(UARTLCR_H);
    return (1e9 * (1 + this.#dataBits + (control & PEN ? 1 : 0) + (control & STP2 ? 2 : 1))) / this.baud;
  }

  /** As the reset controller does. */
  reset(): void {
    this.#registers.clear();
    this.#registers.set(UARTIFLS, 0x12);
    this.#received.length = this.#toSend.length = 0;
    this.#shifting = undefined;
    this.#sent.cancel();
    this.#updateInterrupt();
  }

  /** A byte has come off the wire, perhaps with `FRAMING_ERROR`. */
  deliver(byte: number): void {
    if ((this.#register(UARTCR) & UARTEN) === 0) return;
    const isFull = this.#received.length === FIFO_SIZE;
    if (!isFull) this.#received.push(byte | (this.#hasOverrun ? OVERRUN_ERROR : 0));
    this.#hasOverrun = isFull;
    this.#timedOut.schedule((1e9 * TIMEOUT_BITS) / this.baud);
    this.#updateInterrupt();
  }

  /** Starts the next byte, if there is one and CTS allows. Call it when the peer becomes ready. */
  transmit(): void {
    const isClear = (this.#register(UARTCR) & CTSEN) === 0 || this.peer.isReady();
    if (this.#shifting !== undefined || this.#toSend.length === 0 || !isClear) return;
    this.#shifting = this.#toSend.shift();
    this.#sent.schedule(this.#nanosPerByte);
    this.#updateInterrupt();
  }

  readUint32(offset: number): number {
    if (offset === UARTFR) return this.#flags();
    if (offset === UARTMIS) return this.#pendingInterrupts();
    if (offset !== UARTDR) return this.#register(offset);
    const value = this.#received.shift() ?? 0;
    this.#hasTimedOut &&= this.#received.length > 0;
    this.#updateInterrupt();
    return value;
  }

  writeUint32(offset: number, value: number): void {
    if (offset !== UARTDR) this.#registers.set(offset, value);
    else if (this.#toSend.length < FIFO_SIZE) this.#toSend.push(value & ((1 << this.#dataBits) - 1));
    this.transmit();
    this.#updateInterrupt();
  }

  writeUint32Atomic(offset: number, value: number, alias: number): void {
    const old = this.#register(offset);
    this.writeUint32(
      offset,
      { [ALIAS_XOR]: old ^ value, [ALIAS_SET]: old | value, [ALIAS_CLEAR]: old & ~value }[alias] ?? value,
    );
  }

  #register(offset: number): number {
    return this.#registers.get(offset) ?? 0;
  }

  #flags(): number {
    const [received, toSend] = [this.#received.length, this.#toSend.length];
    const isBusy = toSend > 0 || this.#shifting !== undefined;
    const ofReceiver = (received === 0 ? RXFE : 0) | (received === FIFO_SIZE ? RXFF : 0);
    return (
      ofReceiver |
      (this.peer.isReady() ? CTS : 0) |
      (toSend === 0 ? TXFE : 0) |
      (toSend === FIFO_SIZE ? TXFF : 0) |
      (isBusy ? BUSY : 0)
    );
  }

  #pendingInterrupts(): number {
    const level = (shift: number): number => FIFO_LEVELS[(this.#register(UARTIFLS) >> shift) & 7] ?? FIFO_SIZE;
    const ofReceiver =
      (this.#received.length >= level(3) ? RXINTR : 0) | (this.#hasTimedOut && this.#received.length > 0 ? RTINTR : 0);
    return (ofReceiver | (this.#toSend.length <= level(0) ? TXINTR : 0)) & this.#register(UARTIMSC);
  }

  #updateInterrupt(): void {
    this.chip.setInterrupt(this.irq, this.#pendingInterrupts() !== 0);
  }
}

const RESETS = 0x4000c;
const UARTS = [
  { address: 0x40034, irq: 20, resetBit: 1 << 22 },
  { address: 0x40038, irq: 21, resetBit: 1 << 23 },
] as const;

/** Puts one in the place of rp2040js's. */
export function attachUart(chip: RP2040, index: 0 | 1, peer: UartPeer): Pl011 {
  const { address, irq, resetBit } = UARTS[index];
  const uart = new Pl011(chip, irq, peer);
  chip.peripherals[address] = uart;
  const resets = chip.peripherals[RESETS] as Peripheral;
  const write = resets.writeUint32.bind(resets);
  resets.writeUint32 = (offset, value) => {
    if (offset === 0 && value & resetBit) uart.reset();
    write(offset, value);
  };
  return uart;
}
