// The wires between a host's parallel port and the capture board, by their levels.

import type { GPIOPin } from "rp2040js";
import type { Rp2040 } from "../pico/rp2040.js";

const DATA0 = 6;
const CONTROL_PINS = { strobe: 16, autoFeed: 26, selectIn: 27, init: 28 };
const STATUS_PINS = { busy: 17, paperEnd: 18, error: 19, select: 20, ack: 21 };

export type Control = Record<keyof typeof CONTROL_PINS, boolean>;
export type Status = Record<keyof typeof STATUS_PINS, boolean>;

/** A host that is on, and not printing. */
export const IDLE: Control = { strobe: true, autoFeed: true, selectIn: false, init: true };

export class ParallelLines {
  /** Called when a status line has changed. */
  onStatus: () => void = () => undefined;
  readonly #levels = new Map<number, boolean>();
  #pins: GPIOPin[] = [];

  constructor() {
    this.setControl(IDLE);
  }

  /** A line that the board does not drive yet is pulled low, as the wiring has it, but for BUSY and /ACK. */
  level(name: keyof Status): boolean {
    const pin = this.#pins[STATUS_PINS[name]];
    return pin?.outputEnable ? pin.outputValue : name === "busy" || name === "ack";
  }

  setData(byte: number): void {
    for (let bit = 0; bit < 8; bit++) this.#drive(DATA0 + bit, ((byte >> bit) & 1) !== 0);
  }

  setControl(levels: Partial<Control>): void {
    for (const [name, level] of Object.entries(levels)) this.#drive(CONTROL_PINS[name as keyof Control], level);
  }

  /** Call it for each boot. */
  attach({ chip }: Rp2040): void {
    this.#pins = chip.gpio;
    for (const [pin, level] of this.#levels) this.#pins[pin]?.setInputValue(level);
    for (const pin of Object.values(STATUS_PINS)) this.#pins[pin]?.addListener(() => this.onStatus());
  }

  /** rp2040js latches an edge each time that it is given a level, so it is given only changes. */
  #drive(pin: number, level: boolean): void {
    if (this.#levels.get(pin) === level) return;
    this.#levels.set(pin, level);
    this.#pins[pin]?.setInputValue(level);
  }
}
