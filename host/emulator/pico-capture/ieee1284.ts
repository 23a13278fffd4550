// A host's side of IEEE 1284, as steps in emulated time. The numbers are the standard's events.

import type { ParallelLines } from "./lines.js";

/** Nanoseconds to let pass; or a condition, which answers whether it came true in time. */
export type Wait = number | { until: () => boolean; nanos?: number };
export type Steps<Result = void> = Generator<Wait, Result, boolean>;

export const [NIBBLE_MODE, DEVICE_ID] = [0x00, 0x04];
/** The least that the standard allows for set-up, strobe and hold. */
export const FASTEST_NANOS = 750;
/** What a peripheral has for each answer. */
const ANSWER_NANOS = 35e6;

/** What the host waits for after each byte. */
export type Pacing = "both" | "busy" | "ack";

export class Ieee1284Host {
  /** What the board did against the standard. */
  readonly violations: string[] = [];
  phaseNanos = FASTEST_NANOS;
  pacing: Pacing = "both";
  #acks = 0;
  #wasAckHigh = true;

  constructor(readonly lines: ParallelLines) {}

  /** Call it for each change of the status lines. */
  noteStatus(): void {
    if (this.lines.level("ack") && !this.#wasAckHigh) this.#acks++;
    this.#wasAckHigh = this.lines.level("ack");
  }

  get isReady(): boolean {
    const { lines } = this;
    return lines.level("error") && (this.pacing === "ack" || !lines.level("busy"));
  }

  *strobe(byte: number): Steps {
    this.lines.setData(byte);
    yield this.phaseNanos;
    this.lines.setControl({ strobe: false });
    yield this.phaseNanos;
    this.lines.setControl({ strobe: true });
  }

  /** The board must be ready. */
  *write(byte: number): Steps {
    const acks = this.#acks;
    yield* this.strobe(byte);
    this.#require(this.lines.level("busy"), "BUSY had not risen by the end of the strobe");
    yield this.phaseNanos;
    if (this.pacing !== "busy") yield { until: () => this.#acks !== acks };
  }

  /** From 0 to 6. Returns whether the board has that mode; either way, `terminate` must follow. */
  *negotiate(mode: number): Steps<boolean> {
    const { lines } = this;
    lines.setData(mode);
    yield this.phaseNanos;
    lines.setControl({ selectIn: true, autoFeed: false });
    yield* this.#expectAck(false, 2);
    this.#require(lines.level("paperEnd") && lines.level("error") && lines.level("select"), "wrong lines at event 2");
    yield* this.strobe(mode);
    lines.setControl({ autoFeed: true });
    yield* this.#expectAck(true, 6);
    this.#require(!lines.level("paperEnd"), "wrong lines at event 5");
    return lines.level("select") === (mode !== NIBBLE_MODE);
  }

  /** From 7 to 11. */
  *readNibble(): Steps<number> {
    this.lines.setControl({ autoFeed: false });
    yield* this.#expectAck(false, 9);
    const bits = (["error", "select", "paperEnd", "busy"] as const).map((name) => Number(this.lines.level(name)));
    this.lines.setControl({ autoFeed: true });
    yield* this.#expectAck(true, 11);
    return bits.reduce((nibble, bit, index) => nibble | (bit << index));
  }

  /** From 22 to 28. */
  *terminate(): Steps {
    this.lines.setControl({ selectIn: false, autoFeed: true });
    yield* this.#expectAck(false, 24);
    this.lines.setControl({ autoFeed: false });
    yield* this.#expectAck(true, 27);
    this.lines.setControl({ autoFeed: true });
    yield* this.#expect(() => !this.lines.level("paperEnd") || !this.lines.level("error"), 29);
  }

  /** All that the board has in that mode. */
  *read(mode: number): Steps<number[]> {
    const bytes: number[] = [];
    if (yield* this.negotiate(mode)) {
      while (!this.lines.level("error") && this.violations.length === 0)
        bytes.push((yield* this.readNibble()) | ((yield* this.readNibble()) << 4));
    }
    yield* this.terminate();
    return bytes;
  }

  #require(holds: boolean, violation: string): void {
    if (!holds && !this.violations.includes(violation)) this.violations.push(violation);
  }

  *#expect(until: () => boolean, event: number): Steps {
    this.#require(yield { until, nanos: ANSWER_NANOS }, `no event ${event} within 35 ms`);
    yield this.phaseNanos;
  }

  #expectAck(level: boolean, event: number): Steps {
    return this.#expect(() => this.lines.level("ack") === level, event);
  }
}
