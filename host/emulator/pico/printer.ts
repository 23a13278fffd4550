// A printer on the emulated Pico's pins. It has a serial and a Centronics port, and takes bytes from either.

import { XOFF, XON } from "../xon-xoff.js";
import { CentronicsPort, type Handshake } from "./centronics.js";
import { attachUart, type Pl011 } from "./pl011.js";
import type { Rp2040 } from "./rp2040.js";

export interface PrinterState {
  /** It takes nothing, and has no fault. */
  stalled: boolean;
  paperOut: boolean;
  error: boolean;
  selected: boolean;
  /** All its lines are low. */
  switchedOff: boolean;
  /** A serial printer that has only XOFF to stall with. */
  usesXoff: boolean;
  handshake: Handshake;
}

export class PicoPrinter {
  /** Breaches of the parallel port's rules. */
  readonly violations: string[] = [];
  readonly #state: PrinterState = {
    stalled: false,
    paperOut: false,
    error: false,
    selected: true,
    switchedOff: false,
    usesXoff: false,
    handshake: { busyAfterNanos: 0, digestNanos: 10_000, ackNanos: 2000 },
  };
  #uart!: Pl011;
  #parallel!: CentronicsPort;
  #hasSentXoff = false;

  constructor(private readonly onByte: (byte: number, port: "serial" | "parallel") => void) {}

  /** As the firmware has set its UART. */
  get serialLine(): { baud: number; frame: string } {
    return { baud: this.#uart.baud, frame: this.#uart.frame };
  }

  get #isReady(): boolean {
    const { stalled, paperOut, error, selected, switchedOff } = this.#state;
    return !stalled && !paperOut && !error && selected && !switchedOff;
  }

  change(changes: Partial<PrinterState>): void {
    const { paperOut, error, selected, switchedOff, usesXoff, handshake } = Object.assign(this.#state, changes);
    this.#parallel.change({
      handshake,
      isReady: this.#isReady,
      isPowered: !switchedOff,
      paperEnd: paperOut,
      error: error || paperOut,
      select: selected && !paperOut,
    });
    if (usesXoff && this.#hasSentXoff === this.#isReady) {
      this.#hasSentXoff = !this.#hasSentXoff;
      this.#uart.deliver(this.#hasSentXoff ? XOFF : XON);
    }
    this.#uart.transmit();
  }

  /** Until the next boot, so that something else can be wired to the parallel port. */
  unplug(): void {
    this.#parallel.unplug();
  }

  /** Call it for each boot. */
  attach(rp2040: Rp2040): void {
    this.#uart = attachUart(rp2040.chip, 1, {
      isReady: () => this.#isReady || this.#state.usesXoff,
      receive: (byte) => this.onByte(byte, "serial"),
    });
    this.#parallel = new CentronicsPort(rp2040, (byte) => this.onByte(byte, "parallel"), this.violations);
    this.change({});
  }
}
