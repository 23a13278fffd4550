// Sends requests and gets their answers. As chapter 10 of the manual advises, a marker that the printer sends back
// follows each command, and shows that it has been read. Only a reply's header says what it answers.

import { LinkError } from "./errors.js";
import { type Habits, MAX_RESENDS, NUDGE, overflowError } from "./habits.js";
import type { Inbox } from "./inbox.js";
import { line } from "./lines.js";
import { type CallOptions, type Link, MOMENT_MS } from "./link.js";
import type { Request } from "./request.js";

export interface AskOptions extends CallOptions {
  /** An answer that has not come in its turn is given only a moment more. */
  isImpatient?: boolean;
}

export interface Marker {
  serial: number;
  /** The line that asks for it; empty if the printer has no way to send it back. */
  line: string;
  isBack(): boolean;
}

/** The connection that a conversation is held on, and its state. */
export interface Channel {
  readonly link: Link;
  readonly inbox: Inbox;
  readonly habits: Habits;
  /** What USTATUS DEVICE is. */
  readonly deviceLevel: string;
  /** A UEL would undo nothing that the call still needs. */
  readonly mayReset: boolean;
  newMarker(): Marker;
  write(text: string, options: CallOptions): Promise<void>;
}

const MAX_PUSHES = 16;

export class Conversation {
  /** Commands whose answer was once awaited in vain. */
  readonly #ignored = new Set<string>();

  constructor(private readonly channel: Channel) {}

  /** Within `Inbox.collect`. */
  async run(requests: Request[], options: AskOptions): Promise<void> {
    try {
      await this.#sendThroughOverflows(requests, options);
      if (requests.length === 1) await this.#askWhyUnanswered(requests[0] as Request, options);
      await this.#awaitLateAnswers(requests, options);
    } finally {
      if (this.channel.link.isEnded) this.channel.inbox.flush();
    }
  }

  /** Sends each text with a marker behind it. Returns whether the last came back with no overflow on the way. */
  async #sendMarked(parts: [Request, string][], options: CallOptions): Promise<boolean> {
    const { link, inbox } = this.channel;
    const { overflows } = inbox;
    const markers = parts.map(([request]) => {
      const marker = this.channel.newMarker();
      request.marker = marker.serial;
      return marker;
    });
    const text = parts.map(([, part], index) => part + markers[index]?.line).join("");
    await this.channel.write(text + (this.channel.habits.holdsReplies ? NUDGE : ""), options);
    const command = parts.at(-1)?.[0].text.split("\r", 1)[0]?.slice("@PJL ".length) || "ECHO";
    await link.until(() => markers.every(({ isBack }) => isBack()) || inbox.overflows > overflows, {
      ...options,
      what: `the answer to ${command}`,
      progress: () => inbox.replyBytes,
    });
    return inbox.overflows === overflows;
  }

  /** A query whose answer was lost is sent again. A command that changes something is not. */
  async #sendThroughOverflows(requests: Request[], options: CallOptions): Promise<void> {
    let due = requests;
    for (let tries = 0; due.length > 0; ) {
      for (const request of due) request.owed = Number(request.isQuery);
      const texts = due.map((request): [Request, string] => [request, request.text]);
      if (await this.#sendMarked(texts, options)) return;
      do {
        if (++tries > MAX_RESENDS) throw overflowError();
      } while (!(await this.#sendMarked([[due.at(-1) as Request, ""]], options)));
      due = due.filter(({ isUnanswered }) => isUnanswered);
    }
  }

  /** A printer that reports its faults says at once that no answer will come, which saves waiting for one. */
  async #askWhyUnanswered(request: Request, options: CallOptions): Promise<void> {
    const { inbox } = this.channel;
    const level = this.channel.deviceLevel;
    if (!request.isUnanswered || inbox.isDisordered || !inbox.hasMarkers || this.channel.habits.closesAfterAnswer)
      return;
    if (level === "VERBOSE" && !request.hasBareRefusal) return;
    // Sent alone, it shows whose the bare ? was.
    const again = request.hasBareRefusal
      ? request.text
      : line("USTATUS DEVICE=VERBOSE") + request.text + line(`USTATUS DEVICE=${level}`);
    const wasRefused = request.hasBareRefusal;
    request.hasBareRefusal = false;
    request.owed++;
    await this.#sendMarked([[request, again]], options);
    request.hasBareRefusal &&= wasRefused;
    inbox.isDisordered ||= request.replies.length > 0;
  }

  async #awaitLateAnswers(requests: Request[], options: AskOptions): Promise<void> {
    const { link, inbox } = this.channel;
    const awaited = (): Request[] => requests.filter((request) => request.isUnanswered && !request.hasBareRefusal);
    if (await this.#awaitAnswers(awaited, { ...options, timeoutMs: MOMENT_MS })) return;
    const isHopeless = ({ topic: { command } }: Request): boolean =>
      this.#ignored.has(command) && !inbox.answered.has(command);
    if (options.isImpatient || awaited().every(isHopeless)) return;
    const nudges = this.channel.mayReset && !this.channel.habits.closesAfterAnswer;
    if (nudges) await link.write(NUDGE, options);
    if (await this.#awaitAnswers(awaited, options)) {
      this.channel.habits.holdsReplies ||= nudges;
      return;
    }
    if (inbox.framer.unfinished) throw new LinkError(`the answer to ${awaited()[0]?.topic.command} stopped half way`);
    for (const { topic } of awaited()) this.#ignored.add(topic.command);
  }

  /** A late answer has no marker behind it to end it, in case it has no form feed; so it is sent one. */
  async #awaitAnswers(awaited: () => Request[], options: CallOptions): Promise<boolean> {
    const { link, inbox } = this.channel;
    let push: Marker | undefined;
    for (let pushes = 0; awaited().length > 0; pushes++) {
      const needsPush = (): boolean =>
        inbox.hasMarkers && pushes < MAX_PUSHES && Boolean(inbox.framer.unfinished) && (push?.isBack() ?? true);
      const wait = { ...options, what: "a late answer", progress: () => inbox.replyBytes };
      if (!(await link.within(() => awaited().length === 0 || needsPush(), wait))) return false;
      if (awaited().length === 0) break;
      push = this.channel.newMarker();
      await link.write(push.line + (this.channel.habits.holdsReplies ? NUDGE : ""), options);
    }
    return true;
  }
}
