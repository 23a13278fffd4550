// The unsolicited status that a client has asked for, and that which it needs for a while itself.

import { HARMLESS_CODES } from "../common/codes.js";
import { UEL } from "../common/text.js";
import { PjlError } from "./errors.js";
import { isDiagnostic } from "./inbox.js";
import { line, OPENING, wholeNumber } from "./lines.js";
import { type CallOptions, PARTING_PATIENCE_MS } from "./link.js";
import type { Reply } from "./replies.js";
import type { Session } from "./session.js";

export interface Subscriptions {
  device?: boolean | "verbose";
  job?: boolean;
  page?: boolean;
  /** Seconds, from 5 to 300. */
  timed?: number;
}

type Kind = keyof Subscriptions;

const KINDS: Kind[] = ["device", "job", "page", "timed"];

function linesFor(subscriptions: Subscriptions, kinds = Object.keys(subscriptions) as Kind[]): string {
  const level = (kind: Kind, value = subscriptions[kind]): string | number => {
    if (kind === "timed") return wholeNumber(Number(value ?? 0));
    return value === "verbose" ? "VERBOSE" : value ? "ON" : "OFF";
  };
  return kinds.map((kind) => line(`USTATUS ${kind.toUpperCase()}=${level(kind)}`)).join("");
}

export class Reporting {
  /** Whether anything may be switched on at the printer between calls. */
  mayBeOn = false;
  #subscriptions: Subscriptions = {};

  constructor(private readonly session: Session) {}

  async subscribe(subscriptions: Subscriptions, options: CallOptions): Promise<void> {
    const lines = linesFor(subscriptions, KINDS);
    await this.session.exclusively({ ...options, before: lines }, async () => {
      this.#subscriptions = subscriptions;
      this.mayBeOn = true;
      this.session.standing = lines;
      await this.session.ask(undefined, options);
    });
  }

  /** The lines that switch `more` on, and those that put the subscriptions back. */
  linesAround(more: Subscriptions): [on: string, back: string] {
    const device = more.device === true ? this.#subscriptions.device || true : more.device;
    return [linesFor({ ...more, device }), linesFor(this.#subscriptions, Object.keys(more) as Kind[])];
  }

  /** Runs `work` within `Session.exclusively`, with DEVICE=VERBOSE on. */
  verbosely<T>(options: CallOptions, work: () => Promise<T>): Promise<T> {
    const lines = (): [string, string] => this.linesAround({ device: "verbose" });
    return this.session.exclusively({ ...options, before: lines()[0], after: () => OPENING + lines()[1] + UEL }, work);
  }

  /** The same, and rejects if the device reports a fault. */
  checked<T>(subject: string, options: CallOptions, work: () => Promise<T>): Promise<T> {
    const { listeners } = this.session.inbox;
    return this.verbosely(options, async () => {
      let fault: number | undefined;
      const note = (reply: Reply): void => {
        const code = reply.type === "deviceStatus" ? reply.status.code : 0;
        if (isDiagnostic(code) && !HARMLESS_CODES.includes(code)) fault ??= code;
      };
      listeners.add(note);
      const result = await work().finally(() => listeners.delete(note));
      if (fault !== undefined) throw new PjlError(subject, fault);
      return result;
    });
  }

  /** A serial line or a USB port has no hang-up to do this. */
  async switchOff(): Promise<void> {
    if (!this.mayBeOn) return;
    const parting = OPENING + line("USTATUSOFF") + UEL;
    await this.session.link.write(parting, { timeoutMs: PARTING_PATIENCE_MS }).catch(() => undefined);
  }
}
