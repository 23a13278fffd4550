// Documents that HOLD keeps in the printer, and the PINs that guard the private ones.

import { createHash, randomUUID, timingSafeEqual } from "node:crypto";
import type { Clock } from "../common/clock.js";
import { UEL } from "../common/text.js";
import { MASK } from "../spool/secrets.js";
import type { PrintedDocument } from "./printed-document.js";
import { Refusal } from "./refusal.js";
import type { Sheet } from "./sheets.js";

export const MAX_HELD = 100;
const FREE_GUESSES = 3;
const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 300_000;

/** A document's sheets, with the copies that it asks for or with those that `copies` gives. */
export type SheetSource = (copies?: () => number) => Generator<Sheet>;

export interface Release {
  document: PrintedDocument;
  sheets: Iterator<Sheet>;
}

interface Entry {
  /** Of the PIN. */
  digest?: Buffer;
  wrongGuesses: number;
  nextGuessAt: number;
  /** What a release prints. */
  kept?: () => Generator<Sheet>;
  /** Set while it is being released: what it goes back to if that comes to nothing. */
  stateBefore?: PrintedDocument["state"];
}

const digestOf = (key: string): Buffer => createHash("sha256").update(key).digest();

function* afterFirstCopy(source: SheetSource): Generator<Sheet> {
  const firstCopy = source(() => 1);
  for (const sheet of source()) {
    const copies = sheet.copies - (firstCopy.next().done ? 0 : 1);
    if (copies > 0) yield { ...sheet, copies };
  }
}

export class HeldJobs {
  readonly #entries = new WeakMap<PrintedDocument, Entry>();
  /** Those that have yet to be printed in full, and so must not leave the history. */
  readonly #waiting = new Set<PrintedDocument>();
  readonly #tickets = new Map<string, PrintedDocument>();

  constructor(private readonly clock: Clock) {}

  isWaiting(document: PrintedDocument): boolean {
    return this.#waiting.has(document);
  }

  /** As a document starts, so that a private one is locked from its first byte. Throws if there is no room for it. */
  admit(document: PrintedDocument): void {
    const { HOLD: kind, HOLDTYPE: type, HOLDKEY: key } = document.settings;
    if (key) document.settings.HOLDKEY = MASK;
    if (kind !== "ON" && kind !== "PROOF" && kind !== "STORE") return;
    const isPrivate = type === "PRIVATE" && Boolean(key);
    document.hold = { kind, private: isPrivate, locked: isPrivate, releasable: false };
    const waits = isPrivate || kind !== "ON";
    if (waits && this.#waiting.size >= MAX_HELD) throw new Error(`${MAX_HELD} documents are held already`);
    if (waits) this.#waiting.add(document);
    this.#entries.set(document, {
      digest: isPrivate ? digestOf(String(key)) : undefined,
      wrongGuesses: 0,
      nextGuessAt: 0,
    });
  }

  /** Keeps what is to be kept of a whole document. Returns what prints now. */
  keep(document: PrintedDocument, source: SheetSource): Iterator<Sheet> {
    const entry = this.#entries.get(document);
    const { hold } = document;
    if (!entry || !hold) return source();
    entry.kept = source;
    if (hold.private || hold.kind === "STORE") return [].values();
    if (hold.kind === "ON") return source();
    entry.kept = () => afterFirstCopy(source);
    if (entry.kept().next().done) this.#forget(document);
    return source(() => 1);
  }

  /** The state of a document whose printing has ended in this way. */
  stateAfter(document: PrintedDocument, ending: "printed" | "canceled" | "failed"): PrintedDocument["state"] {
    const entry = this.#entries.get(document);
    const { hold } = document;
    if (!entry || !hold) return ending;
    const { stateBefore } = entry;
    entry.stateBefore = undefined;
    hold.releasable = true;
    if (!stateBefore) {
      if (ending !== "printed") this.#forget(document);
      return this.isWaiting(document) ? "held" : ending;
    }
    if (ending !== "printed") return stateBefore;
    this.#waiting.delete(document);
    if (hold.kind === "PROOF" || (hold.kind === "ON" && hold.private)) this.#forget(document);
    return ending;
  }

  /**
   * Sheets belong to whichever job is arriving, so a release takes its turn at a port like any other job. This one has
   * a ticket in a comment, and one byte that stands in for the document. Call `done` when its connection has closed.
   */
  beginRelease(document: PrintedDocument, key: string | undefined, language: string): { job: string; done(): void } {
    const entry = this.#releasable(document);
    this.#requireKey(entry, key);
    Object.assign(document.hold ?? {}, { locked: false, releasable: false });
    entry.stateBefore = document.state;
    const ticket = `release ${randomUUID()}`;
    this.#tickets.set(ticket, document);
    return {
      job: `${UEL}@PJL JOB\n@PJL COMMENT ${ticket}\n@PJL ENTER LANGUAGE=${language}\n ${UEL}@PJL EOJ\n${UEL}`,
      done: () => {
        if (this.#tickets.delete(ticket)) this.stateAfter(document, "canceled");
      },
    };
  }

  /** The release, if any, of which this comment is the ticket. A ticket serves once. */
  redeem(comment: string): Release | undefined {
    const document = this.#tickets.get(comment);
    this.#tickets.delete(comment);
    const sheets = document && this.#entries.get(document)?.kept?.();
    return document && sheets && { document, sheets };
  }

  /** It needs no PIN, like the Cancel key, so a private document stays locked. */
  discard(document: PrintedDocument): void {
    this.#releasable(document);
    this.#forget(document);
    if (document.state === "held") document.state = "canceled";
  }

  #releasable(document: PrintedDocument): Entry {
    const entry = this.#entries.get(document);
    if (!entry || !document.hold?.releasable) throw new Refusal("untimely", "the document is not held");
    return entry;
  }

  #forget(document: PrintedDocument): void {
    this.#entries.delete(document);
    this.#waiting.delete(document);
    if (document.hold) document.hold.releasable = false;
  }

  /** During a wait even the right PIN is refused, or the answer would tell it. */
  #requireKey(entry: Entry, key: string | undefined): void {
    if (!entry.digest) return;
    const waitMs = entry.nextGuessAt - this.clock.now();
    if (waitMs > 0) throw new Refusal("tooOften", `too many wrong PINs; wait ${Math.ceil(waitMs / 1000)} s`, waitMs);
    if (key === undefined) throw new Refusal("forbidden", "the document is private, and needs its PIN");
    if (timingSafeEqual(digestOf(key), entry.digest)) {
      entry.wrongGuesses = 0;
      return;
    }
    const doublings = ++entry.wrongGuesses - FREE_GUESSES;
    if (doublings >= 0)
      entry.nextGuessAt = this.clock.now() + Math.min(FIRST_WAIT_MS * 2 ** doublings, LONGEST_WAIT_MS);
    throw new Refusal("forbidden", "wrong PIN");
  }
}
