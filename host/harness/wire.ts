// Plays a case over a link, and compares the raw bytes that come back.

import { NUDGE } from "../client/habits.js";
import { type Link, MOMENT_MS } from "../client/link.js";
import type { Session } from "../client/session.js";
import { UEL } from "../common/text.js";
import { accountsForBurst, BURST_EXPECTATION, burstOf } from "./burst.js";
import { type Context, fillIn, patternOf } from "./patterns.js";
import { Reframer } from "./reframer.js";
import { Mismatch } from "./result.js";
import type { Case, Step } from "./transcript.js";

export interface PlayOptions {
  /** For each expected reply. */
  timeoutMs: number;
  /** For a fault's code, if the device is known to send none. */
  faultTimeoutMs?: number;
  pressKey(key: string): Promise<void>;
}

const MAX_RECEIVED = 256 * 1024;
const WAIT_MARGIN = 1.3;
const QUIET_MS = { network: 25, cable: 150 };
/** A device's state may change at any moment, so a case that does not ask about it does not see that. */
const STATE_CHANGE = /@PJL USTATUS DEVICE\r\nCODE=\d+\r\nDISPLAY=[^\f]*ONLINE=\w+\r\n\f/g;
const FAULT_REPORT = /^@PJL USTATUS DEVICE\r\nCODE=(2|32)/;
const FLOW_BYTE = /[\x11\x13]/;

function countOf(text: string, character: string): number {
  return text.split(character).length - 1;
}

function isKey(step: Step | undefined): step is Step & { kind: "action"; name: "key" } {
  return step?.kind === "action" && step.name === "key";
}

export class Wire {
  /** What the case under way has sent so far. */
  sent = "";
  /** The device's framing has been reported, and is put right before its replies are compared. */
  forgivesFraming = false;
  /** The device holds its replies back, so all of a case is sent before any is expected. */
  forgivesHolding = false;
  readonly #link: Link;
  #received = "";
  #seesStateChanges = false;

  constructor(private readonly session: Session) {
    this.#link = session.link;
  }

  /** Takes the link over from the session. Throws a `Mismatch` if the device departs from the case. */
  async play({ steps }: Case, context: Context, options: PlayOptions): Promise<void> {
    await this.#synchronise(options);
    this.#seesStateChanges = steps.some(
      (step) => step.kind === "expect" && /USTATUS DEVICE[^\f]*ONLINE=/.test(step.text),
    );
    const postponed: (() => Promise<void>)[] = [];
    const check = (expectation: () => Promise<void>): unknown =>
      this.forgivesHolding ? postponed.push(expectation) : expectation();
    let dueInMs = 0;
    let sending: Promise<void> | undefined;
    for (const [index, step] of steps.entries()) {
      // A reply is simply given longer to come. Anything else waits out the time, and a little more.
      const isExpectedNow = step.kind === "expect" && !this.forgivesHolding;
      if (dueInMs > 0 && !isExpectedNow)
        await this.#link.within(() => false, { what: "time", timeoutMs: dueInMs * WAIT_MARGIN });
      if (step.kind === "expect") await check(this.#expect.bind(this, fillIn(step.text, context), dueInMs, options));
      if (step.kind === "send") sending = this.#send(fillIn(step.text, context), options);
      dueInMs = step.kind === "action" && step.name === "wait" ? Number(step.argument) * 1000 : 0;
      if (isKey(step)) await Promise.all([sending, options.pressKey(step.argument)]);
      // A device may take the rest of what was sent only after the key.
      if (!isKey(steps[index + 1])) await sending;
      if (step.kind === "action" && step.name === "burst") {
        await this.#send(burstOf(Number(step.argument)), options);
        await check(() => this.#expectBurst(Number(step.argument), options));
      }
    }
    if (postponed.length > 0) await this.#link.write(UEL + NUDGE, options);
    for (const expectation of postponed) await expectation();
    const surplus = await this.#untilMarker("", options);
    if (surplus !== "") throw this.#mismatch("an unexpected reply", "", surplus);
  }

  get #unread(): string {
    return this.#seesStateChanges ? this.#received : this.#received.replace(STATE_CHANGE, "");
  }

  /** The session has cleared away what was stale, but the end of its last reply may be on its way still. */
  async #synchronise(options: PlayOptions): Promise<void> {
    const link = this.#link;
    const append = (text: string): void => {
      this.#received = (this.#received + text).slice(-MAX_RECEIVED);
      link.notify();
    };
    const quietMs = QUIET_MS[link.isCable ? "cable" : "network"];
    const reframer = new Reframer(link.clock, quietMs, this.session.inbox.markerPattern, append);
    link.onData = (bytes) => (this.forgivesFraming ? reframer.push(bytes) : append(bytes.toString("latin1")));
    this.sent = "";
    this.#received = "";
    await this.#untilMarker("@PJL USTATUSOFF\r\n", options);
    this.#received = "";
  }

  /** Sends `lines` and a marker between two UELs. Returns what came before the marker's reply. */
  async #untilMarker(lines: string, { timeoutMs }: PlayOptions): Promise<string> {
    const { session } = this;
    const marker = session.newMarker();
    const word = session.inbox.wordOf(marker.serial);
    const moment = { what: "the end of a reply", timeoutMs: MOMENT_MS };
    await this.#link.write(UEL + lines + marker.line + (session.habits.holdsReplies ? NUDGE : "") + UEL, { timeoutMs });
    if (!marker.line) {
      await this.#link.within(() => false, moment);
      return this.#unread;
    }
    if (!(await this.#await(() => this.#received.includes(word), timeoutMs)))
      throw this.#mismatch(`no answer to ${session.habits.marksWith} within ${timeoutMs / 1000} s`, "", this.#unread);
    await this.#link.within(() => this.#received.split(word)[1]?.includes("\f") === true, moment);
    return (this.#unread.split(word)[0] ?? "").replace(/(@PJL \w+ )?$/, "");
  }

  async #send(text: string, { timeoutMs }: PlayOptions): Promise<void> {
    this.sent += text;
    await this.#link.write(Buffer.from(text, "latin1"), { timeoutMs });
  }

  /** A long reply on a slow line earns more time, up to the most that is kept. */
  #await(isDone: () => boolean, timeoutMs: number): Promise<boolean> {
    return this.#link.within(isDone, { what: "a reply", timeoutMs, progress: () => this.#received.length >> 6 });
  }

  #mismatch(reason: string, expected: string, received: string): Mismatch {
    const isPacing = FLOW_BYTE.test(received) && !FLOW_BYTE.test(expected);
    this.forgivesFraming ||= isPacing;
    const advice = "the device paces its host with XON/XOFF; add --flow xonxoff";
    return new Mismatch(isPacing ? advice : reason, this.sent, expected, received);
  }

  async #expect(expected: string, dueInMs: number, options: PlayOptions): Promise<void> {
    const pattern = patternOf(expected);
    const timeoutMs = ((FAULT_REPORT.test(expected) && options.faultTimeoutMs) || options.timeoutMs) + dueInMs;
    const mostMessages = expected.includes("{messages}")
      ? Number.POSITIVE_INFINITY
      : Math.max(1, countOf(expected, "\f"));
    const isInTime = await this.#await(
      () => pattern.test(this.#unread) || countOf(this.#unread, "\f") >= mostMessages,
      timeoutMs,
    );
    const match = pattern.exec(this.#unread);
    if (match) {
      this.#received = this.#unread.slice(match[0].length);
      return;
    }
    let reason = isInTime ? "a different reply" : `no whole reply within ${timeoutMs / 1000} s`;
    if (pattern.test(`${this.#unread}\f`)) reason = "the reply lacks its form feed";
    throw this.#mismatch(reason, expected, this.#unread);
  }

  async #expectBurst(count: number, options: PlayOptions): Promise<void> {
    const last = new RegExp(` ${count} of ${count}[^\\f]*\\f`);
    await this.#await(() => last.test(this.#received), options.timeoutMs);
    const end = last.exec(this.#unread);
    const replies = this.#unread.slice(0, end ? end.index + end[0].length : undefined);
    if (!accountsForBurst(replies, count)) throw this.#mismatch("replies are missing", BURST_EXPECTATION, replies);
    this.#received = this.#unread.slice(replies.length);
  }
}
