// Asks a printer things, one call at a time. As chapter 10 of the manual advises, a marker that the printer sends back
// follows each command, and shows that it has been read. Only a reply's header says what it answers.

import { randomBytes } from "node:crypto";
import { UsageError } from "../common/errors.js";
import { UEL } from "../common/text.js";
import { LinkError } from "./errors.js";
import { type Habits, learnHabits, MAX_RESENDS, NUDGE, overflowError, USUAL_HABITS } from "./habits.js";
import { Inbox } from "./inbox.js";
import { line, OPENING } from "./lines.js";
import { type CallOptions, type Link, MOMENT_MS, PARTING_PATIENCE_MS } from "./link.js";
import { type Outcome, Request } from "./request.js";

export interface TurnOptions extends CallOptions {
  /** Lines that set the printer up for the work. They are sent again on each new connection. */
  before?: string;
  /** Sent when the work has ended, however it has. A UEL by default. */
  after?: () => string;
}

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

const DEVICE_LEVEL = /^@PJL USTATUS(?:OFF|\s+DEVICE\s*=\s*(\w+))/gim;
const MAX_PUSHES = 16;

export class Session {
  readonly inbox: Inbox;
  habits: Habits = { ...USUAL_HABITS };
  /** Lines that a new connection needs, whatever the call. */
  standing = "";
  readonly #nonce = randomBytes(4).toString("hex");
  /** Commands whose answer was once awaited in vain. */
  readonly #ignored = new Set<string>();
  #serial = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #step: "unmet" | "out" | "in" = "unmet";
  #deviceLevel = "OFF";
  #setup = "";
  #unsent = "";
  /** Nothing has been asked on this connection. */
  #isFresh = false;
  /** A UEL would undo nothing that this call still needs. */
  #mayReset = true;

  constructor(readonly link: Link) {
    this.inbox = new Inbox(link);
    link.onData = this.inbox.receive;
  }

  /** Text that no earlier host, and no earlier call, has used. */
  uniqueToken(): string {
    return `micropjl ${this.#nonce} ${++this.#serial}`;
  }

  newMarker(): Marker {
    const { inbox } = this;
    const { marksWith } = this.habits;
    const serial = inbox.newMarker();
    const text = marksWith ? line(`${marksWith} ${inbox.wordOf(serial)}`) : "";
    return { serial, line: text, isBack: () => !marksWith || inbox.hasPassed(serial) };
  }

  /** Runs `work` after every earlier call, and sends nothing itself. */
  inTurn<T>({ signal }: CallOptions, work: () => Promise<T>): Promise<T> {
    const earlier = this.#lastTurn;
    const turn = abortable(earlier, signal).then(async () => {
      if (this.link.isEnded && this.link.canRedial) await this.#redial({ signal });
      return work();
    });
    this.#lastTurn = Promise.allSettled([earlier, turn]).then(() => undefined);
    return turn;
  }

  /** Runs `work` between two UELs, after every earlier call, and with stale replies out of the way. */
  exclusively<T>({ before = "", after = () => UEL, ...options }: TurnOptions, work: () => Promise<T>): Promise<T> {
    return this.inTurn(options, async () => {
      await this.#getInStep(options);
      this.#begin(before);
      try {
        return await work();
      } catch (error) {
        this.#step = "out";
        throw error;
      } finally {
        await this.#finish(after());
      }
    });
  }

  /** Within `exclusively`: sends a command, if any, and collects its replies. */
  async ask(command: string | undefined, options: AskOptions): Promise<Outcome> {
    const request = Request.of(command);
    await this.exchange([request], options);
    return request.outcome;
  }

  /** Within `exclusively`: the same for several, with no UEL between them. */
  async askEach(commands: string[], options: AskOptions): Promise<Outcome[]> {
    const requests = commands.map((command) => Request.of(command));
    const sharesState = requests.length > 1 && requests.some(({ isQuery }) => !isQuery);
    if (sharesState) await this.#learnWhetherItCloses(options);
    const mustGoTogether = sharesState && (this.habits.holdsReplies || this.habits.closesAfterAnswer);
    for (const batch of mustGoTogether ? [requests] : requests.map((request) => [request])) {
      this.#mayReset ||= batch[0] === requests.at(-1);
      await this.exchange(batch, options);
    }
    return requests.map(({ outcome }) => outcome);
  }

  /** Within `exclusively`: sends the requests in one write, and collects their replies. */
  async exchange(requests: Request[], options: AskOptions): Promise<void> {
    const { link, inbox } = this;
    if (link.isOneWay) throw new UsageError("a one-way connection can only print");
    if (this.habits.closesAfterAnswer && !this.#isFresh) await this.#redial(options);
    const wasFresh = this.#isFresh;
    this.#isFresh = false;
    this.#mayReset &&= requests.every(({ isQuery }) => isQuery);
    const followsAnswerAndUel = this.#unsent !== "" && !wasFresh;
    // A bare ? for a line that went before must not be taken for this command's.
    const isExposed = followsAnswerAndUel && requests[0]?.text && !requests[0].isQuery;
    const all = isExposed ? [new Request(""), ...requests] : requests;
    try {
      await inbox.collect(all, () => this.#converse(all, options));
      if (followsAnswerAndUel) this.habits.closesAfterAnswer ??= false;
    } catch (error) {
      if (!link.isEnded || error !== link.failure) throw error;
      if (requests.every(({ replies, isOptional }) => replies.length > 0 || isOptional)) return;
      if (wasFresh || !link.canRedial) throw error;
      this.habits.closesAfterAnswer ??= true;
      await this.#redial(options);
      await this.exchange(requests, options);
    }
  }

  /** Within `exclusively`: makes sure that the printer is not about to close the connection, before data is sent. */
  async prepareForData(options: CallOptions): Promise<void> {
    if (this.link.isOneWay || !this.link.canRedial) return;
    await this.#learnWhetherItCloses(options);
    if (this.link.isEnded || (this.habits.closesAfterAnswer && !this.#isFresh)) await this.#redial(options);
  }

  /** Within `exclusively`: ends a file's data, and waits until the printer has read it. */
  async finishData(options: CallOptions): Promise<void> {
    await this.link.write(OPENING, options);
    await this.ask(undefined, options);
  }

  /** Within `exclusively`: sends PJL, after whatever sets the printer up for it. */
  async write(text: string, options: CallOptions): Promise<void> {
    const whole = this.#unsent + text;
    this.#unsent = "";
    for (const [, level = "OFF"] of whole.matchAll(DEVICE_LEVEL)) this.#deviceLevel = level.toUpperCase();
    await this.link.write(whole, options);
  }

  async #learnWhetherItCloses(options: CallOptions): Promise<void> {
    while (this.link.canRedial && this.habits.marksWith && this.habits.closesAfterAnswer === undefined) {
      this.#begin(this.#setup);
      await this.ask(undefined, options);
    }
  }

  #begin(setup: string): void {
    this.#setup = setup;
    this.#unsent = OPENING + (this.#isFresh ? this.standing : "") + setup;
    this.#mayReset = true;
  }

  /** The work's result stands even if this cannot be sent yet. */
  async #finish(after: string): Promise<void> {
    const wasSetUp = this.#unsent === "";
    this.#unsent = "";
    this.#setup = "";
    this.#isFresh = false;
    await this.write(wasSetUp ? after : UEL, { timeoutMs: PARTING_PATIENCE_MS }).catch(() => undefined);
  }

  async #redial(options: CallOptions): Promise<void> {
    await this.link.redial(options.signal);
    if (this.inbox.hadLeftovers)
      await this.link.within(() => false, { ...options, what: "leftovers", timeoutMs: MOMENT_MS });
    this.inbox.startAfresh();
    this.#isFresh = true;
    this.#deviceLevel = "OFF";
    this.#begin(this.#setup);
  }

  async #getInStep(options: CallOptions): Promise<void> {
    const { link, inbox } = this;
    if (link.isOneWay || (this.#step === "in" && link.onData === inbox.receive)) return;
    link.onData = inbox.receive;
    inbox.framer.reset();
    if (this.#step === "unmet") {
      this.habits = await learnHabits(link, inbox, options);
      inbox.hasMarkers = this.habits.marksWith !== undefined;
    } else {
      this.#begin("");
      await this.ask(undefined, options);
    }
    this.#step = "in";
  }

  async #converse(requests: Request[], options: AskOptions): Promise<void> {
    try {
      await this.#sendThroughOverflows(requests, options);
      if (requests.length === 1) await this.#askWhyUnanswered(requests[0] as Request, options);
      await this.#awaitLateAnswers(requests, options);
    } finally {
      if (this.link.isEnded) this.inbox.flush();
    }
  }

  /** Sends each text with a marker behind it. Returns whether the last came back with no overflow on the way. */
  async #sendMarked(parts: [Request, string][], options: CallOptions): Promise<boolean> {
    const { link, inbox } = this;
    const { overflows } = inbox;
    const markers = parts.map(([request]) => {
      const marker = this.newMarker();
      request.marker = marker.serial;
      return marker;
    });
    const text = parts.map(([, part], index) => part + markers[index]?.line).join("");
    await this.write(text + (this.habits.holdsReplies ? NUDGE : ""), options);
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
    const { inbox } = this;
    const level = this.#deviceLevel;
    if (!request.isUnanswered || inbox.isDisordered || !inbox.hasMarkers || this.habits.closesAfterAnswer) return;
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
    const { link, inbox } = this;
    const awaited = (): Request[] => requests.filter((request) => request.isUnanswered && !request.hasBareRefusal);
    if (await this.#awaitAnswers(awaited, { ...options, timeoutMs: MOMENT_MS })) return;
    const isHopeless = ({ topic: { command } }: Request): boolean =>
      this.#ignored.has(command) && !inbox.answered.has(command);
    if (options.isImpatient || awaited().every(isHopeless)) return;
    const nudges = this.#mayReset && !this.habits.closesAfterAnswer;
    if (nudges) await link.write(NUDGE, options);
    if (await this.#awaitAnswers(awaited, options)) {
      this.habits.holdsReplies ||= nudges;
      return;
    }
    if (inbox.framer.unfinished) throw new LinkError(`the answer to ${awaited()[0]?.topic.command} stopped half way`);
    for (const { topic } of awaited()) this.#ignored.add(topic.command);
  }

  /** A late answer has no marker behind it to end it, in case it has no form feed; so it is sent one. */
  async #awaitAnswers(awaited: () => Request[], options: CallOptions): Promise<boolean> {
    const { link, inbox } = this;
    let push: Marker | undefined;
    for (let pushes = 0; awaited().length > 0; pushes++) {
      const needsPush = (): boolean =>
        inbox.hasMarkers && pushes < MAX_PUSHES && Boolean(inbox.framer.unfinished) && (push?.isBack() ?? true);
      const wait = { ...options, what: "a late answer", progress: () => inbox.replyBytes };
      if (!(await link.within(() => awaited().length === 0 || needsPush(), wait))) return false;
      if (awaited().length === 0) break;
      push = this.newMarker();
      await link.write(push.line + (this.habits.holdsReplies ? NUDGE : ""), options);
    }
    return true;
  }
}

function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    if (signal.aborted) abort();
    signal.addEventListener("abort", abort, { once: true });
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}
