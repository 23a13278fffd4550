// Runs an emulated board against the wall clock: as fast as the emulator can, but never ahead of real time.

import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 2;
/** An emulator that has fallen further behind does not hurry to make it up. */
const MAX_LAG_MS = 10;

export class RealTime {
  #emulatedMs = 0;
  #isRunning = true;
  readonly #stopped: Promise<void>;

  constructor(runSlice: (ms: number) => void, onFailure: (error: Error) => void) {
    this.#stopped = this.#run(runSlice).catch((error: Error) => {
      this.#isRunning = false;
      onFailure(error);
    });
  }

  /** Resolves after that much emulated time, or as soon as `isDone`. */
  async wait(ms: number, isDone: () => boolean = () => false): Promise<void> {
    const end = this.#emulatedMs + ms;
    while (this.#isRunning && this.#emulatedMs < end && !isDone()) await sleep(SLICE_MS);
  }

  stop(): Promise<void> {
    this.#isRunning = false;
    return this.#stopped;
  }

  async #run(runSlice: (ms: number) => void): Promise<void> {
    let dueAt = performance.now();
    while (this.#isRunning) {
      runSlice(SLICE_MS);
      this.#emulatedMs += SLICE_MS;
      const now = performance.now();
      dueAt = Math.max(dueAt + SLICE_MS, now - MAX_LAG_MS);
      await (dueAt > now ? sleep(dueAt - now) : nextTurn());
    }
  }
}
