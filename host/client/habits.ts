// Finds out how a printer answers. One that follows the manual is sent a single ECHO, and is never waited for.

import { UEL } from "../common/text.js";
import { LinkError } from "./errors.js";
import type { Inbox } from "./inbox.js";
import { line, OPENING } from "./lines.js";
import { type CallOptions, type Link, MOMENT_MS } from "./link.js";
import { Request } from "./request.js";

/** Makes a printer let go of a reply that it holds until the next command, or until a UEL. */
export const NUDGE = line("") + OPENING;
export const MAX_RESENDS = 4;
const SLOW_ANSWER_MS = 1000;

export interface Habits {
  /** The command that brings a word back, and so marks a place among the replies. There may be none. */
  marksWith: "ECHO" | "INQUIRE" | undefined;
  /** A reply leaves only after a `NUDGE`. A printer that is merely slow passes for such, and takes no harm. */
  holdsReplies: boolean;
  /** Each question needs a connection of its own. Unknown until a second one has been asked. */
  closesAfterAnswer: boolean | undefined;
}

export const USUAL_HABITS: Habits = { marksWith: "ECHO", holdsReplies: false, closesAfterAnswer: undefined };

export function overflowError(): LinkError {
  return new LinkError("the device's response buffer keeps overflowing");
}

class Meeting {
  constructor(
    private readonly link: Link,
    private readonly inbox: Inbox,
    private readonly options: CallOptions,
  ) {}

  async learn(): Promise<Habits> {
    const echo = this.inbox.newMarker();
    if (await this.#isPrompt("ECHO", echo)) return { ...USUAL_HABITS };
    let marksWith: Habits["marksWith"];
    try {
      marksWith = await this.#findMarking(echo);
      if (!marksWith)
        return { marksWith, holdsReplies: true, closesAfterAnswer: this.link.isEnded && this.link.canRedial };
      const holdsReplies = !(await this.#isPrompt(marksWith, this.inbox.newMarker()));
      return { ...USUAL_HABITS, marksWith, holdsReplies };
    } catch (error) {
      if (!this.link.isEnded || !this.link.canRedial) throw error;
      await this.link.redial(this.options.signal);
      if (!marksWith) return this.#waitWithoutUel();
      // Here a slow printer would take harm from a nudge, so it is given longer to show that it needs none.
      const marker = this.inbox.newMarker();
      const wait = { ...this.options, what: "an answer", timeoutMs: Math.min(this.link.timeoutMs, SLOW_ANSWER_MS) };
      const isPrompt = await this.#isPrompt(marksWith, marker);
      const holdsReplies = !isPrompt && !(await this.link.within(() => this.inbox.hasHeard(marker), wait));
      return { marksWith, holdsReplies, closesAfterAnswer: true };
    }
  }

  /** The printer has closed the connection at the UEL, before its answer was ready. */
  async #waitWithoutUel(): Promise<Habits> {
    const { link, inbox } = this;
    const [echo, inquiry] = [inbox.newMarker(), inbox.newMarker()];
    const questions = line(`ECHO ${inbox.wordOf(echo)}`) + line(`INQUIRE ${inbox.wordOf(inquiry)}`);
    await link.write(OPENING + questions, this.options);
    await link.until(() => inbox.hasPassed(echo), { ...this.options, what: "an answer to ECHO" });
    return { marksWith: inbox.hasHeard(echo) ? "ECHO" : "INQUIRE", holdsReplies: false, closesAfterAnswer: true };
  }

  #moment(isDone: () => boolean): Promise<boolean> {
    return this.link.within(isDone, { ...this.options, what: "an answer", timeoutMs: MOMENT_MS });
  }

  /** Whether the marker comes back with nothing sent behind it. */
  async #isPrompt(command: string, marker: number): Promise<boolean> {
    const { link, inbox } = this;
    for (let tries = 0; tries <= MAX_RESENDS; tries++) {
      const { overflows } = inbox;
      await link.write((tries === 0 ? OPENING : "") + line(`${command} ${inbox.wordOf(marker)}`), this.options);
      await this.#moment(() => inbox.hasHeard(marker) || inbox.overflows > overflows);
      if (link.isLoopedBack) throw new LinkError(link.likelyCause);
      if (inbox.hasHeard(marker) || inbox.overflows === overflows) return inbox.hasHeard(marker);
    }
    throw overflowError();
  }

  /** The printer is asleep, holds its replies, or lacks ECHO. The name of a variable that it lacks comes back too. */
  async #findMarking(echo: number): Promise<Habits["marksWith"]> {
    const { link, inbox } = this;
    const inquiry = Request.of("INFO STATUS");
    inquiry.marker = inbox.newMarker();
    inquiry.owed = 1;
    const questions = line(`INQUIRE ${inbox.wordOf(inquiry.marker)}`) + inquiry.text + line("") + UEL;
    const hasAnswered = (): boolean => inbox.hasPassed(echo) || inquiry.replies.length > 0;
    inbox.hasMarkers = false;
    inbox.framer.reset();
    await inbox.collect([inquiry], async () => {
      await link.write(questions, this.options);
      for (let tries = 0; !hasAnswered(); tries++) {
        const { overflows } = inbox;
        if (tries > MAX_RESENDS) throw overflowError();
        if (tries > 0) await link.write(OPENING + line(`ECHO ${inbox.wordOf(echo)}`) + questions, this.options);
        await link.until(() => hasAnswered() || inbox.overflows > overflows, {
          ...this.options,
          what: "an answer to ECHO",
          progress: () => inbox.replyBytes,
        });
      }
      await this.#moment(() => (inbox.hasHeard(echo) && inquiry.replies.length > 0) || link.isEnded);
    });
    if (link.isLoopedBack) throw new LinkError(link.likelyCause);
    if (inbox.hasHeard(echo)) return "ECHO";
    return inbox.hasHeard(inquiry.marker) ? "INQUIRE" : undefined;
  }
}

/** Also gets whatever an earlier host left unread out of the way. */
export function learnHabits(link: Link, inbox: Inbox, options: CallOptions): Promise<Habits> {
  return new Meeting(link, inbox, options).learn();
}
