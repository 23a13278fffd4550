// Pairs requests with replies, as chapter 10 of the manual advises: an ECHO marks where each one's replies end.

import { randomBytes } from "node:crypto";
import { UEL } from "../common/text.js";
import { LinkError } from "./errors.js";
import { Framer, MAX_MESSAGE_BYTES } from "./framing.js";
import { isQuery, line } from "./lines.js";
import type { Link, Wait } from "./link.js";
import { parseReply, type Reply } from "./replies.js";

export type CallOptions = Pick<Wait, "signal" | "timeoutMs">;

export interface Outcome {
  replies: Reply[];
  /** The 2xxxx and 32xxx codes that the device reported, if DEVICE=VERBOSE is on. */
  codes: number[];
}

export const OPENING = `${UEL}@PJL\r\n`;
const OVERFLOW_CODES = [10010, 30010];
const MAX_RESENDS = 4;
const MAX_REPLIES = 16;

export function isOverflow(reply: Reply): boolean {
  return reply.type === "deviceStatus" && OVERFLOW_CODES.includes(reply.status.code);
}

/** Whether a code reports a faulty command rather than the state of the device. */
export function isDiagnostic(code: number): boolean {
  return (code >= 20000 && code < 30000) || Math.floor(code / 1000) === 32;
}

export class Session {
  /** Get every unsolicited message. */
  readonly listeners = new Set<(reply: Reply) => void>();
  readonly #framer = new Framer();
  readonly #nonce = randomBytes(4).toString("hex");
  #serial = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #isInStep = false;
  #awaited: { token: string; outcome: Outcome; end?: "echo" | "overflow"; bytes: number } | undefined;

  constructor(readonly link: Link) {
    link.onData = (bytes) => {
      // A long reply on a slow line earns more time, but not without end.
      const awaited = this.#awaited;
      for (const frame of this.#framer.push(bytes)) this.#take(parseReply(frame));
      if (awaited && this.#framer.isInReply) awaited.bytes = Math.min(awaited.bytes + bytes.length, MAX_MESSAGE_BYTES);
    };
  }

  /** Text that no earlier host, and no earlier call, has used. */
  uniqueToken(): string {
    return `micropjl ${this.#nonce} ${++this.#serial}`;
  }

  /** Runs `work` between two UELs, after every earlier call, and with stale replies out of the way. */
  exclusively<T>(options: CallOptions & { closing?: string }, work: () => Promise<T>): Promise<T> {
    const earlier = this.#lastTurn;
    const turn = abortable(earlier, options.signal).then(async () => {
      try {
        await this.link.write(OPENING, options);
        if (!this.#isInStep) await this.#synchronise(options);
        const result = await work();
        await this.link.write(options.closing ?? UEL, options);
        return result;
      } catch (error) {
        this.#isInStep = false;
        throw error;
      }
    });
    this.#lastTurn = Promise.allSettled([earlier, turn]).then(() => undefined);
    return turn;
  }

  /** Within `exclusively`: sends a command, if any, and collects its replies. A query that overflowed is sent again. */
  async ask(command: string | undefined, options: CallOptions): Promise<Outcome> {
    let request = command === undefined ? "" : line(command);
    for (let tries = 0; tries <= MAX_RESENDS; tries++) {
      const { outcome, isWhole } = await this.#exchange(request, `the answer to ${command ?? "ECHO"}`, options);
      if (isWhole) return outcome;
      await this.#synchronise(options);
      if (outcome.replies.length > 0) return outcome;
      if (!isQuery(request)) request = "";
    }
    throw new LinkError("the device's response buffer keeps overflowing");
  }

  async #synchronise(options: CallOptions): Promise<void> {
    for (let tries = 0; tries <= MAX_RESENDS && !this.#isInStep; tries++) {
      this.#isInStep = (await this.#exchange("", "an answer to ECHO", options)).isWhole;
    }
    if (!this.#isInStep) throw new LinkError("the device's response buffer keeps overflowing");
  }

  async #exchange(
    request: string,
    what: string,
    options: CallOptions,
  ): Promise<{ outcome: Outcome; isWhole: boolean }> {
    const awaited = {
      token: this.uniqueToken(),
      outcome: { replies: [], codes: [] },
      end: undefined as "echo" | undefined,
      bytes: 0,
    };
    this.#awaited = awaited;
    try {
      await this.link.write(request + line(`ECHO ${awaited.token}`), options);
      await this.link.until(() => awaited.end !== undefined, { ...options, what, progress: () => awaited.bytes });
    } catch (error) {
      // Most likely the start of an upload that an earlier host left unfinished, which would swallow all that follows.
      if (error instanceof LinkError) this.#framer.reset();
      throw error;
    } finally {
      this.#awaited = undefined;
    }
    if (awaited.end !== "echo") this.#isInStep = false;
    return { outcome: awaited.outcome, isWhole: awaited.end === "echo" };
  }

  #take(reply: Reply): void {
    const awaited = this.#awaited?.end ? undefined : this.#awaited;
    if (/^USTATUS\b/i.test(reply.header)) {
      if (awaited && isOverflow(reply)) awaited.end = "overflow";
      if (
        reply.type === "deviceStatus" &&
        isDiagnostic(reply.status.code) &&
        awaited &&
        awaited.outcome.codes.length < MAX_REPLIES
      ) {
        awaited.outcome.codes.push(reply.status.code);
      }
      for (const listener of [...this.listeners]) listener(reply);
    } else if (reply.type === "echo" && reply.words === awaited?.token) {
      if (!this.link.isLoopedBack) awaited.end = "echo";
    } else if (awaited && awaited.outcome.replies.length < MAX_REPLIES) {
      awaited.outcome.replies.push(reply);
    }
  }
}

function abortable(promise: Promise<unknown>, signal: AbortSignal | undefined): Promise<unknown> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) return abort();
    signal.addEventListener("abort", abort, { once: true });
    void promise.then(resolve).finally(() => signal.removeEventListener("abort", abort));
  });
}
