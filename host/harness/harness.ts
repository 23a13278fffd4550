import { PjlClient } from "../client/client.js";
import { LinkError, PjlError } from "../client/errors.js";
import { Link, type LinkOptions, MOMENT_MS } from "../client/link.js";
import { Session } from "../client/session.js";
import type { Target } from "../client/transport.js";
import { Caretaker, Unfit } from "./caretaker.js";
import { type CaseResult, Mismatch } from "./result.js";
import { type Permission, permissionsOf, type Survey, whyModuleOnly, whySkipped } from "./selection.js";
import { BLANK_SURVEY, surveyDevice } from "./survey.js";
import { type Case, parseTranscript } from "./transcript.js";
import { Wire } from "./wire.js";

const PAPER_TIMEOUT_MS = 120_000;
const LATENCY_ROUNDS = 20;
const THROUGHPUT_LINES = 40;

const FRAMING_RULE =
  "Manual, chapter 7: a reply starts with @PJL, ends each line with CR LF, and closes with one form feed.";

/** A fault here would fail every other case too. A device with no ECHO is tried with what it does answer. */
const [FRAMING, FRAMING_OF_INQUIRE, FRAMING_OF_INFO] = parseTranscript(
  `== ECHO comes back as one message that ends in a form feed
   rule: ${FRAMING_RULE}
   > <UEL>@PJL ECHO framing
   < @PJL ECHO framing{maybe <SP>}<FF>
   == INQUIRE is answered with one message that ends in a form feed
   rule: ${FRAMING_RULE}
   > <UEL>@PJL INQUIRE COPIES
   < @PJL INQUIRE COPIES
   < {text}<FF>
   == INFO is answered with one message that ends in a form feed
   rule: ${FRAMING_RULE}
   > <UEL>@PJL INFO ID
   < @PJL INFO ID
   < {text}<FF>`,
  "framing",
) as [Case, Case, Case];

export interface HarnessOptions extends LinkOptions {
  /** What the cases may do to the device. By default, nothing that lasts. */
  allow?: readonly Permission[];
  /** Presses `online`, `continue`, `reset` or `cancel`. Without it, cases that need an operator are skipped. */
  pressKey?(key: string): Promise<void> | void;
  /** Holds the device to micropjl's own choices too. By default, only if its INFO ID says micropjl. */
  ownChoices?: boolean;
}

export interface Figures {
  /** The round trip of one ECHO. */
  latencyMs: { min: number; median: number; max: number };
  /** Of COMMENT lines sent, and of INFO VARIABLES received. */
  bytesPerSecond: { toDevice: number; fromDevice: number };
}

/** Runs cases against one device, one at a time. */
export class Harness {
  survey: Survey = BLANK_SURVEY;
  /** The outcome of the case that shows how replies are framed. If it fails, the others are not held to that. */
  framing: CaseResult = { id: FRAMING.id, rule: FRAMING.rule, status: "skipped", ms: 0 };
  readonly #session: Session;
  readonly #client: PjlClient;
  readonly #wire: Wire;
  /** Why no case can run, if none can. */
  #obstacle: string | undefined;

  private constructor(
    private readonly link: Link,
    private readonly options: HarnessOptions,
  ) {
    this.#session = new Session(link);
    this.#client = new PjlClient(link, this.#session);
    this.#wire = new Wire(this.#session);
  }

  /** Rejects, naming the likely cause, if the device does not answer at all. */
  static async open(target: Target, options: HarnessOptions = {}): Promise<Harness> {
    const harness = new Harness(await Link.open(target, options), options);
    try {
      await harness.#meet();
      return harness;
    } catch (error) {
      await harness.close();
      throw error;
    }
  }

  /** Why a case would be skipped, if it would. */
  whySkipped(testCase: Case): string | undefined {
    const reason = whyModuleOnly(testCase) ?? whySkipped(testCase, this.survey, this.options.allow ?? []);
    const lacksOperator = permissionsOf(testCase).includes("operator") && !this.options.pressKey;
    return this.#obstacle ?? reason ?? (lacksOperator ? "nobody is there to press a key" : undefined);
  }

  /** Runs a case to its end, then puts back what it changed. Rejects only if the device is lost. */
  async run(testCase: Case): Promise<CaseResult> {
    const { id, rule } = testCase;
    const message = this.whySkipped(testCase);
    if (message) return { id, rule, status: "skipped", message, ms: 0 };
    const caretaker = new Caretaker(this.#client, this.link, this.survey, testCase);
    const [attempt] = await Promise.allSettled([this.#attempt(testCase, caretaker)]);
    const result = attempt.status === "fulfilled" ? attempt.value : undefined;
    try {
      if (result?.status !== "skipped") await caretaker.restore(this.#wire.sent, result?.status === "passed");
    } catch (error) {
      if (error instanceof LinkError) throw new LinkError(error.message + caretaker.warning);
      if (!(error instanceof PjlError)) throw error;
      // Each further case would leave another directory behind.
      if (error.message.includes(caretaker.context.directory)) this.survey.missingCommands?.push("FSDELETE");
      if (result)
        return { ...result, status: "failed", message: [result.message, error.message].filter(Boolean).join("\n") };
    }
    if (attempt.status === "rejected") throw attempt.reason;
    return attempt.value;
  }

  async measure(): Promise<Figures> {
    const client = this.#client;
    const { clock } = this.link;
    const timed = async (work: () => Promise<unknown>): Promise<number> => {
      const start = clock.now();
      await work();
      return Math.max(clock.now() - start, 0.001);
    };
    const trips: number[] = [];
    await client.send([]);
    for (let round = 0; round < LATENCY_ROUNDS; round++) trips.push(await timed(() => client.send([""])));
    trips.sort((left, right) => left - right);

    const comments = `@PJL COMMENT ${"-".repeat(60)}\r\n`.repeat(THROUGHPUT_LINES);
    const sendingMs = await timed(() => this.link.write(comments).then(() => client.send([""])));
    let replyBytes = 0;
    const receivingMs = await timed(async () => {
      const [outcome] = await client.send(["INFO VARIABLES"]);
      replyBytes = Buffer.byteLength(outcome?.replies[0]?.lines.join("\r\n") ?? "");
    });
    const rounded = (index: number): number => Number((trips.at(index) ?? 0).toFixed(2));
    return {
      latencyMs: { min: rounded(0), median: rounded(LATENCY_ROUNDS / 2), max: rounded(-1) },
      bytesPerSecond: {
        toDevice: Math.round((comments.length * 1000) / sendingMs),
        fromDevice: Math.round((replyBytes * 1000) / receivingMs),
      },
    };
  }

  close(): Promise<void> {
    return this.link.close();
  }

  async #meet(): Promise<void> {
    const { link, options } = this;
    try {
      await this.#client.send([""], options);
    } catch (error) {
      if (!link.isLoopedBack) throw error;
      this.#obstacle = link.likelyCause;
    }
    const { habits } = this.#session;
    if (habits.closesAfterAnswer) this.#obstacle = "the device closes the connection after each answer";
    if (this.#obstacle) {
      this.framing = { ...this.framing, status: "failed", message: this.#obstacle };
      return;
    }
    this.survey = await surveyDevice(this.#client, this.#session, options);
    const framing = await this.#framingCase();
    this.framing = await this.#attempt(framing, new Caretaker(this.#client, link, this.survey, framing));
    if (this.framing.status === "passed") return;
    this.#wire.forgivesFraming = true;
    this.#wire.forgivesHolding = habits.holdsReplies;
    if (habits.holdsReplies && this.framing.received === "")
      this.framing.message = `replies leave only after the next command or a UEL: ${this.framing.message}`;
  }

  async #framingCase(): Promise<Case> {
    const { marksWith } = this.#session.habits;
    if (marksWith !== "ECHO") return marksWith ? FRAMING_OF_INQUIRE : FRAMING_OF_INFO;
    // A refusal brings the words back too.
    const [echo] = await this.#client.send(["ECHO framing"], this.options);
    return echo?.replies[0]?.type === "unsupported" ? FRAMING_OF_INQUIRE : FRAMING;
  }

  async #attempt(testCase: Case, caretaker: Caretaker): Promise<CaseResult> {
    const { id, rule, isOwnChoice } = testCase;
    const start = this.link.clock.now();
    const elapsed = (): number => Math.round(this.link.clock.now() - start);
    const waitsForWorld = permissionsOf(testCase).some(
      (permission) => permission === "print" || permission === "operator",
    );
    try {
      this.#wire.sent = "";
      await caretaker.prepare();
      await this.#wire.play(testCase, caretaker.context, {
        timeoutMs: Math.max(this.link.timeoutMs, waitsForWorld ? PAPER_TIMEOUT_MS : 0),
        faultTimeoutMs: this.survey.reportsFaults ? undefined : Math.min(this.link.timeoutMs, MOMENT_MS),
        pressKey: async (key) => this.options.pressKey?.(key),
      });
      return { id, rule, status: "passed", ms: elapsed() };
    } catch (error) {
      if (error instanceof Unfit) return { id, rule, status: "skipped", message: error.message, ms: elapsed() };
      if (this.link.isLost || !(error instanceof Mismatch || error instanceof PjlError)) throw error;
      const isBinding = !isOwnChoice || (this.options.ownChoices ?? this.survey.model.startsWith("micropjl"));
      const texts = error instanceof Mismatch && {
        sent: error.sent,
        expected: error.expected,
        received: error.received,
      };
      return { id, rule, status: isBinding ? "failed" : "differs", message: error.message, ...texts, ms: elapsed() };
    }
  }
}
