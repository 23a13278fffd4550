// The nRF51's crystal, its TIMER0 as a 32-bit timer with one compare event, and its watchdog.

import type { EmulatedClock } from "./core.js";
import { Peripheral } from "./peripheral.js";

const TASKS_START = 0x000;
const EVENTS_HFCLKSTARTED = 0x100;
const CRYSTAL_START_NANOS = 0.8e6;
const [TASKS_CAPTURE0, TASKS_CAPTURE3, EVENTS_COMPARE0, PRESCALER, CC0] = [0x040, 0x04c, 0x140, 0x510, 0x540];
const NANOS_PER_TICK = 62.5;
const [CRV, RR0] = [0x504, 0x600];
const RELOAD = 0x6e524635;
const WATCHDOG_HZ = 32768;

/** It shares its address with POWER, whose registers only keep what is written. */
export class Crystal extends Peripheral {
  readonly #started;

  constructor(clock: EmulatedClock) {
    super();
    this.#started = clock.createAlarm(() => this.signal(EVENTS_HFCLKSTARTED));
  }

  override write(offset: number, value: number): void {
    super.write(offset, value);
    if (offset === TASKS_START) this.#started.schedule(CRYSTAL_START_NANOS);
  }
}

export class Timer extends Peripheral {
  readonly #compared;
  #startNanos: number | undefined;

  constructor(
    private readonly clock: EmulatedClock,
    setInterrupt: (isRaised: boolean) => void,
  ) {
    super(setInterrupt);
    this.#compared = clock.createAlarm(() => this.signal(EVENTS_COMPARE0));
  }

  override write(offset: number, value: number): void {
    if (offset >= TASKS_CAPTURE0 && offset <= TASKS_CAPTURE3) {
      this.write(CC0 + offset - TASKS_CAPTURE0, this.#count);
      return;
    }
    super.write(offset, value);
    if (offset === TASKS_START) this.#startNanos ??= this.clock.nanos;
    if (this.#startNanos !== undefined && (offset === TASKS_START || offset === CC0))
      this.#compared.schedule(((this.read(CC0) - this.#count) >>> 0 || 2 ** 32) * this.#nanosPerCount);
  }

  get #nanosPerCount(): number {
    return NANOS_PER_TICK * 2 ** this.read(PRESCALER);
  }

  get #count(): number {
    return this.#startNanos === undefined ? 0 : ((this.clock.nanos - this.#startNanos) / this.#nanosPerCount) >>> 0;
  }
}

export class Watchdog extends Peripheral {
  readonly #expired;
  #timeoutNanos: number | undefined;

  constructor(clock: EmulatedClock, onExpiry: () => void) {
    super();
    this.#expired = clock.createAlarm(onExpiry);
  }

  /** Once it runs, its time cannot be changed. */
  override write(offset: number, value: number): void {
    super.write(offset, value);
    const starts = offset === TASKS_START && this.#timeoutNanos === undefined;
    if (starts) this.#timeoutNanos = ((this.read(CRV) + 1) * 1e9) / WATCHDOG_HZ;
    if (this.#timeoutNanos !== undefined && (starts || (offset === RR0 && value === RELOAD)))
      this.#expired.schedule(this.#timeoutNanos);
  }
}
