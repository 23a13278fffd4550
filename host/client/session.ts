// Gives a printer to one call at a time, in step with its replies, and on a new connection if it needs one.

import { randomBytes } from "node:crypto";
import { UsageError } from "../common/errors.js";
import { UEL } from "../common/text.js";
import { type AskOptions, type Channel, Conversation, type Marker } from "./conversation.js";
import { type Habits, learnHabits, USUAL_HABITS } from "./habits.js";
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

const DEVICE_LEVEL = /^@PJL USTATUS(?:OFF|\s+DEVICE\s*=\s*(\w+))/gim;

export class Session implements Channel {
  readonly inbox: Inbox;
  habits: Habits = { ...USUAL_HABITS };
  deviceLevel = "OFF";
  mayReset = true;
  /** Lines that a new connection needs, whatever the call. */
  standing = "";
  readonly #nonce = randomBytes(4).toString("hex");
  readonly #conversation = new Conversation(this);
  #serial = 0;
  #lastTurn: Promise<unknown> = Promise.resolve();
  #step: "unmet" | "out" | "in" = "unmet";
  #setup = "";
  #unsent = "";
  /** Nothing has been asked on this connection. */
  #isFresh = false;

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
      this.mayReset ||= batch[0] === requests.at(-1);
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
    this.mayReset &&= requests.every(({ isQuery }) => isQuery);
    const followsAnswerAndUel = this.#unsent !== "" && !wasFresh;
    // A bare ? for a line that went before must not be taken for this command's.
    const isExposed = followsAnswerAndUel && requests[0]?.text && !requests[0].isQuery;
    const all = isExposed ? [new Request(""), ...requests] : requests;
    try {
      await inbox.collect(all, () => this.#conversation.run(all, options));
      if (followsAnswerAndUel) this.habits.closesAfterAnswer ??= false;
    } catch (error) {
      if (!link.isEnded || error !== link.failure) throw error;
      const isDone = ({ replies, isQuery, isOptional, marker }: Request): boolean =>
        replies.length > 0 || ((!isQuery || isOptional) && marker > 0 && inbox.hasPassed(marker));
      const rest = requests.filter((request) => !isDone(request));
      if (rest.length === 0) return;
      if (wasFresh || !link.canRedial) throw error;
      this.habits.closesAfterAnswer ??= true;
      await this.#redial(options);
      await this.exchange(rest, options);
    }
  }

  /** Within `exclusively`: makes sure that the printer is not about to close the connection, before data is sent. */
  async prepareForData(options: CallOptions): Promise<void> {
    if (this.link.isOneWay || !this.link.canRedial) return;
    await this.#learnWhetherItCloses(options);
    if (this.link.isEnded || (this.habits.closesAfterAnswer && !this.#isFresh)) await this.#redial(options);
  }

  /** Within `exclusively`: sends PJL, after whatever sets the printer up for it. */
  async write(text: string, options: CallOptions): Promise<void> {
    const whole = this.#unsent + text;
    this.#unsent = "";
    for (const [, level = "OFF"] of whole.matchAll(DEVICE_LEVEL)) this.deviceLevel = level.toUpperCase();
    await this.link.write(whole, options);
  }

  async #learnWhetherItCloses(options: CallOptions): Promise<void> {
    while (this.link.canRedial && this.habits.closesAfterAnswer === undefined) {
      this.#begin(this.#setup);
      await this.ask(undefined, options);
    }
  }

  #begin(setup: string): void {
    this.#setup = setup;
    this.#unsent = OPENING + (this.#isFresh ? this.standing : "") + setup;
    this.mayReset = true;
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
    this.deviceLevel = "OFF";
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
