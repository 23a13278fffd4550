// Plays a case over a link, and compares the raw bytes that come back.

import { randomBytes } from "node:crypto";
import type { Link } from "../client/link.js";
import { OPENING } from "../client/session.js";
import { UEL } from "../common/text.js";
import { accountsForBurst, BURST_EXPECTATION, burstOf } from "./burst.js";
import { type Context, fillIn, patternOf } from "./patterns.js";
import { Mismatch } from "./result.js";
import type { Case, Step } from "./transcript.js";

export interface PlayOptions {
  /** For each expected reply. */
  timeoutMs: number;
  pressKey(key: string): Promise<void>;
}

const MAX_RECEIVED = 256 * 1024;
const WAIT_MARGIN = 1.3;
const QUIET_MS = 300;
/** A device's state may change at any moment, so a case that does not ask about it does not see that. */
const STATE_CHANGE = /@PJL USTATUS DEVICE\r\nCODE=\d+\r\nDISPLAY=[^\f]*ONLINE=\w+\r\n\f/g;

function countOf(text: string, character: string): number {
  return text.split(character).length - 1;
}

function isKey(step: Step | undefined): step is Step & { kind: "action"; name: "key" } {
  return step?.kind === "action" && step.name === "key";
}

export class Wire {
  #received = "";
  #sent = "";
  #seesStateChanges = false;

  constructor(private readonly link: Link) {}

  /** Drops whatever is stale. Asks only that the ECHO's words come back, so that bad framing is left to a case. */
  async synchronise(signal?: AbortSignal): Promise<void> {
    const { link } = this;
    const token = `sync ${randomBytes(4).toString("hex")}`;
    const afterToken = (): string | undefined => this.#received.split(token)[1];
    this.#received = "";
    link.onData = (bytes) => {
      this.#received = (this.#received + bytes.toString("latin1")).slice(-MAX_RECEIVED);
    };
    const overflowed = (): boolean => /CODE=[13]0010/.test(this.#received);
    for (let tries = 0; afterToken() === undefined; tries++) {
      this.#received = "";
      await link.write(`${OPENING}@PJL USTATUSOFF\r\n@PJL ECHO ${token}\r\n${UEL}`, { signal });
      await link.until(() => afterToken() !== undefined || (tries < 3 && overflowed()), {
        what: "an answer to ECHO",
        signal,
      });
      // The notice may be an old one, with this ECHO's reply right behind it.
      await link.within(() => afterToken() !== undefined, { what: "ECHO", timeoutMs: QUIET_MS, signal });
    }
    await link.within(() => afterToken()?.includes("\f") === true, {
      what: "a form feed",
      timeoutMs: QUIET_MS,
      signal,
    });
    this.#received = "";
  }

  /** After `synchronise`. Throws a `Mismatch` if the device departs from the case. */
  async play({ steps }: Case, context: Context, options: PlayOptions): Promise<void> {
    this.#sent = "";
    this.#seesStateChanges = steps.some(
      (step) => step.kind === "expect" && /USTATUS DEVICE[^\f]*ONLINE=/.test(step.text),
    );
    let dueInMs = 0;
    let sending: Promise<void> | undefined;
    for (const [index, step] of steps.entries()) {
      // A reply is simply given longer to come. Anything else waits out the time, and a little more.
      if (step.kind === "expect") await this.#expect(fillIn(step.text, context), options.timeoutMs + dueInMs);
      else if (dueInMs > 0) await this.link.within(() => false, { what: "time", timeoutMs: dueInMs * WAIT_MARGIN });
      if (step.kind === "send") sending = this.#send(fillIn(step.text, context), options);
      dueInMs = step.kind === "action" && step.name === "wait" ? Number(step.argument) * 1000 : 0;
      if (isKey(step)) await Promise.all([sending, options.pressKey(step.argument)]);
      // A device may take the rest of what was sent only after the key.
      if (!isKey(steps[index + 1])) await sending;
      if (step.kind === "action" && step.name === "burst") await this.#burst(Number(step.argument), options);
    }
    await this.#send(`${UEL}@PJL ECHO end of case\r\n${UEL}`, options);
    await this.#expect("@PJL ECHO end of case{maybe  }\r\n\f", options.timeoutMs);
  }

  get #unread(): string {
    return this.#seesStateChanges ? this.#received : this.#received.replace(STATE_CHANGE, "");
  }

  async #send(text: string, { timeoutMs }: PlayOptions): Promise<void> {
    this.#sent += text;
    await this.link.write(Buffer.from(text, "latin1"), { timeoutMs });
  }

  /** A long reply on a slow line earns more time, up to the most that is kept. */
  #await(isDone: () => boolean, timeoutMs: number): Promise<boolean> {
    return this.link.within(isDone, { what: "a reply", timeoutMs, progress: () => this.#received.length >> 6 });
  }

  async #expect(expected: string, timeoutMs: number): Promise<void> {
    const pattern = patternOf(expected);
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
    if (/[\x11\x13]/.test(this.#unread)) reason = "the device paces its host with XON/XOFF; add --flow xonxoff";
    if (this.link.isLoopedBack) reason = "what is sent comes straight back: is a loopback plug fitted?";
    throw new Mismatch(reason, this.#sent, expected, this.#unread);
  }

  async #burst(count: number, options: PlayOptions): Promise<void> {
    await this.#send(burstOf(count), options);
    await this.#await(
      () => this.#received.includes(` ${count} of ${count}`) && this.#received.endsWith("\f"),
      options.timeoutMs,
    );
    if (!accountsForBurst(this.#unread, count))
      throw new Mismatch("replies are missing", this.#sent, BURST_EXPECTATION, this.#unread);
    this.#received = "";
  }
}
