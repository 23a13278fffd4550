// A host on the capture board's Centronics input. It prints, and between whiles asks for replies in nibble mode.

import type { Cable } from "../cable.js";
import type { Rp2040 } from "../pico/rp2040.js";
import { Ieee1284Host, NIBBLE_MODE, type Steps, type Wait } from "./ieee1284.js";
import { ParallelLines } from "./lines.js";

const POLL_NANOS = 5e6;
/** From a change of the lines until the host has seen it. */
const REACTION_NANOS = 20;

export class ParallelCable implements Cable {
  readonly replies: number[] = [];
  /** While it is false, the host never leaves compatibility mode, like one that knows no other. */
  isHostReading = true;
  readonly lines = new ParallelLines();
  readonly host = new Ieee1284Host(this.lines);
  #unsent: Buffer = Buffer.alloc(0);
  #errands: Steps[] = [];
  #isBoardUp = false;
  #wake: () => void = () => undefined;

  get unsentBytes(): number {
    return this.#unsent.length;
  }

  send(bytes: Uint8Array): void {
    this.#unsent = Buffer.concat([this.#unsent, bytes]);
    this.#wake();
  }

  /** Has the host do this before its next byte. */
  perform(steps: Steps): void {
    this.#errands.push(steps);
    this.#wake();
  }

  /** Call it for each boot. */
  attach(rp2040: Rp2040): void {
    const script = this.#work(rp2040);
    let awaited: Wait = 0;
    const hasCome = (): boolean => typeof awaited !== "number" && awaited.until();
    const resume = rp2040.clock.createAlarm(() => {
      do awaited = script.next(hasCome()).value as Wait;
      while (hasCome());
      const nanos = typeof awaited === "number" ? awaited : awaited.nanos;
      if (nanos !== undefined) resume.schedule(nanos);
    });
    this.#wake = () => hasCome() && resume.schedule(REACTION_NANOS);
    this.lines.onStatus = () => {
      this.host.noteStatus();
      this.#wake();
    };
    this.#isBoardUp = false;
    this.lines.attach(rp2040);
    resume.schedule(0);
  }

  *#work({ clock }: Rp2040): Steps {
    const { host } = this;
    const mayWrite = (): boolean => this.#unsent.length > 0 && host.isReady;
    for (let polledAt = 0; ; ) {
      this.#isBoardUp ||= host.lines.level("select");
      const errand = this.#errands.shift();
      if (errand) {
        yield* errand;
      } else if (this.isHostReading && this.#isBoardUp && clock.nanos - polledAt >= POLL_NANOS) {
        this.replies.push(...(yield* host.read(NIBBLE_MODE)));
        polledAt = clock.nanos;
      } else if (mayWrite()) {
        yield* host.write(this.#unsent[0] ?? 0);
        this.#unsent = this.#unsent.subarray(1);
      } else {
        yield { until: () => mayWrite() || this.#errands.length > 0, nanos: POLL_NANOS };
      }
    }
  }
}
