// Sorts what a device sends: each reply to the request that its header names, and unsolicited status to listeners.

import { randomBytes } from "node:crypto";
import type { CancelTimer } from "../common/clock.js";
import { type Frame, Framer, MAX_MESSAGE_BYTES } from "./framing.js";
import { isQuery } from "./lines.js";
import { type Link, MOMENT_MS } from "./link.js";
import { parseReply, type Reply } from "./replies.js";
import { isAnswerTo, type Request, type Topic, topicOf } from "./request.js";

const OVERFLOW_CODES = [10010, 30010];
const MAX_REPLIES = 16;
const MAX_MARKERS = 64;
const MAX_PADDING = 8;

export function isOverflow(reply: Reply): boolean {
  return reply.type === "deviceStatus" && OVERFLOW_CODES.includes(reply.status.code);
}

/** Whether a code reports a faulty command rather than the state of the device. */
export function isDiagnostic(code: number): boolean {
  return (code >= 20000 && code < 30000) || Math.floor(code / 1000) === 32;
}

export class Inbox {
  /** Get every unsolicited message. */
  readonly listeners = new Set<(reply: Reply) => void>();
  readonly framer: Framer;
  /** The commands that the device has ever answered. */
  readonly answered = new Set<string>();
  overflows = 0;
  /** Of the replies now awaited. A long one on a slow line earns more time, but not without end. */
  replyBytes = 0;
  /** A reply has come after the marker that was sent behind its query. */
  isDisordered = false;
  /** Something that an earlier host left came before the first marker. */
  hadLeftovers = false;
  /** Whether a marker is there to end a message that has no form feed. */
  hasMarkers = true;
  readonly #prefix = `M${randomBytes(4).toString("hex").toUpperCase()}N`;
  readonly markerPattern = `${this.#prefix}\\d+E`;
  #serial = 0;
  #heard: number[] = [];
  #requests: Request[] = [];
  /** Answers that nobody waits for any longer, and which must not be taken for those of a later query. */
  #overdue: { topic: Topic; expiresAt: number }[] = [];
  #cancelFlush: CancelTimer | undefined;

  constructor(private readonly link: Link) {
    this.framer = new Framer({
      marker: this.markerPattern,
      expectsUpload: () => this.#requests.some(({ topic }) => topic.command === "FSUPLOAD"),
    });
  }

  readonly receive = (bytes: Buffer): void => {
    for (const frame of this.framer.push(bytes)) this.#take(frame);
    const { unfinished, usesFormFeeds } = this.framer;
    if (unfinished && unfinished !== "USTATUS")
      this.replyBytes = Math.min(this.replyBytes + bytes.length, MAX_MESSAGE_BYTES);
    this.#cancelFlush?.();
    if (unfinished && !usesFormFeeds && (unfinished === "USTATUS" || !this.hasMarkers))
      this.#cancelFlush = this.link.clock.after(MOMENT_MS / 2, () => this.flush(), true);
  };

  /** After silence, or when the connection has ended. */
  flush(): void {
    for (const frame of this.framer.flush()) this.#take(frame);
    this.link.notify();
  }

  newMarker(): number {
    return ++this.#serial;
  }

  /** A word that no earlier host, and no earlier call, has used. It would do as a variable's name. */
  wordOf(marker: number): string {
    return `${this.#prefix}${marker}E`;
  }

  hasHeard(marker: number): boolean {
    return this.#heard.includes(marker);
  }

  /** Whether that marker or a later one is back. */
  hasPassed(marker: number): boolean {
    return this.#heard.some((heard) => heard >= marker);
  }

  /** Gives the replies to `requests` for as long as `work` runs. */
  async collect<T>(requests: Request[], work: () => Promise<T>): Promise<T> {
    this.#requests = requests;
    this.replyBytes = 0;
    try {
      return await work();
    } finally {
      this.#requests = [];
      const expiresAt = this.link.clock.now() + this.link.timeoutMs;
      for (const { topic, owed, codes, marker, hasBareRefusal } of requests) {
        const mayStillCome = codes.length === 0 && !hasBareRefusal && (!this.hasMarkers || this.hasPassed(marker));
        for (let count = 0; mayStillCome && count < owed; count++) this.#overdue.push({ topic, expiresAt });
      }
    }
  }

  /** Nothing that was asked on another connection can come on this one. */
  startAfresh(): void {
    this.framer.reset();
    this.#overdue = [];
  }

  /** The request that the device is at. */
  get #current(): Request | undefined {
    return this.#requests.find(({ marker }) => !this.hasMarkers || !this.hasPassed(marker));
  }

  #take(frame: Frame): void {
    this.hadLeftovers ||= this.#heard.length === 0 && (!frame.marker || this.framer.strayBytes > MAX_PADDING);
    if (frame.marker) {
      this.#heard = [...this.#heard.slice(-MAX_MARKERS), Number(frame.marker.slice(this.#prefix.length, -1))];
      return;
    }
    const reply = parseReply(frame);
    const topic = topicOf(reply.header);
    const current = this.#current;
    if (reply.header === "?") {
      if (current) current.hasBareRefusal = true;
    } else if (topic.command === "USTATUS" && reply.type !== "unsupported") {
      this.#takeUnsolicited(reply);
    } else if (isQuery(topic.command)) {
      this.#takeAnswer(reply, topic);
    } else if (current && !current.isQuery && current.replies.length < MAX_REPLIES) {
      if (reply.type !== "unsupported" || topic.command === current.topic.command) current.replies.push(reply);
    }
  }

  #takeUnsolicited(reply: Reply): void {
    const codes = this.#current?.codes ?? [];
    if (isOverflow(reply)) this.overflows++;
    if (reply.type === "deviceStatus" && isDiagnostic(reply.status.code) && codes.length < MAX_REPLIES)
      codes.push(reply.status.code);
    for (const listener of [...this.listeners]) listener(reply);
  }

  #takeAnswer(reply: Reply, topic: Topic): void {
    this.answered.add(topic.command);
    this.#overdue = this.#overdue.filter(({ expiresAt }) => expiresAt > this.link.clock.now());
    const overdue = this.#overdue.findIndex((earlier) => isAnswerTo(earlier.topic, topic));
    if (overdue >= 0) {
      this.#overdue.splice(overdue, 1);
      this.isDisordered = true;
      return;
    }
    const request = this.#requests.find((asker) => asker.owed > 0 && isAnswerTo(asker.topic, topic));
    if (!request) return;
    this.isDisordered ||= this.hasMarkers && this.hasPassed(request.marker);
    if (request.replies.length === 0) request.replies.push(reply);
    request.owed--;
  }
}
