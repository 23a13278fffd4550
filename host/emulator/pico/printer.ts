// A printer on the emulated Pico's pins, serial or Centronics. It checks the parallel port's timing.

import type { GPIOPin } from "rp2040js";
import { XOFF, XON } from "../xon-xoff.js";
import { Pl011 } from "./pl011.js";
import type { Rp2040 } from "./rp2040.js";

const [DATA0, STROBE, BUSY, PAPER_OUT, ERROR, SELECT] = [8, 16, 17, 18, 19, 20];
const [UART1, UART1_IRQ] = [0x40038, 21];
/** IEEE 1284: data set-up, strobe width and data hold. */
const MIN_PHASE_NANOS = 750;
const BYTE_BUSY_NANOS = 10_000;

export interface PrinterState {
  /** It takes nothing: BUSY is up, and CTS is down. */
  stalled: boolean;
  paperOut: boolean;
  error: boolean;
  selected: boolean;
  /** A serial printer that has only XOFF to stall with. */
  usesXoff: boolean;
}

export class PicoPrinter {
  /** Breaches of the parallel port's timing. */
  readonly violations: string[] = [];
  readonly #state: PrinterState = { stalled: false, paperOut: false, error: false, selected: true, usesXoff: false };
  #updatePins: () => void = () => undefined;

  constructor(private readonly onByte: (byte: number) => void) {}

  change(changes: Partial<PrinterState>): void {
    Object.assign(this.#state, changes);
    this.#updatePins();
  }

  get #isReady(): boolean {
    const { stalled, paperOut, error, selected } = this.#state;
    return !stalled && !paperOut && !error && selected;
  }

  /** Call it for each boot. */
  attach({ chip, clock }: Rp2040): void {
    const pin = (index: number): GPIOPin => chip.gpio[index] as GPIOPin;
    const uart = new Pl011(chip, UART1_IRQ, {
      isReady: () => this.#isReady || this.#state.usesXoff,
      receive: this.onByte,
    });
    chip.peripherals[UART1] = uart;
    let [dataChangedAt, strobeChangedAt] = [0, Number.NEGATIVE_INFINITY];
    let [isStrobing, isDigesting, hasSentXoff] = [false, false, false];

    this.#updatePins = () => {
      const { paperOut, error, selected, usesXoff } = this.#state;
      pin(BUSY).setInputValue(isDigesting || !this.#isReady);
      pin(PAPER_OUT).setInputValue(paperOut);
      pin(ERROR).setInputValue(!error && !paperOut);
      pin(SELECT).setInputValue(selected && !paperOut);
      if (usesXoff && hasSentXoff === this.#isReady) {
        hasSentXoff = !hasSentXoff;
        uart.deliver(hasSentXoff ? XOFF : XON);
      }
      uart.transmit();
    };
    const digested = clock.createAlarm(() => {
      isDigesting = false;
      this.#updatePins();
    });
    const require = (holds: boolean, rule: string): void => {
      if (!holds && this.violations.length < 10) this.violations.push(`${rule} at ${clock.nanos} ns`);
    };

    for (let bit = 0; bit < 8; bit++) {
      pin(DATA0 + bit).addListener(() => {
        require(!isStrobing && clock.nanos - strobeChangedAt >= MIN_PHASE_NANOS, "data hold");
        dataChangedAt = clock.nanos;
      });
    }
    pin(STROBE).addListener(() => {
      const isLow = pin(STROBE).outputEnable && !pin(STROBE).outputValue;
      if (isLow === isStrobing) return;
      isStrobing = isLow;
      require(clock.nanos - (isLow ? dataChangedAt : strobeChangedAt) >= MIN_PHASE_NANOS, isLow
        ? "data set-up"
        : "strobe width");
      strobeChangedAt = clock.nanos;
      if (!isLow) return;
      require(!isDigesting, "strobe while busy");
      isDigesting = true;
      digested.schedule(BYTE_BUSY_NANOS);
      this.#updatePins();
      this.onByte(
        [0, 1, 2, 3, 4, 5, 6, 7].reduce((byte, bit) => byte | (Number(pin(DATA0 + bit).outputValue) << bit), 0),
      );
    });
    this.#updatePins();
  }
}
