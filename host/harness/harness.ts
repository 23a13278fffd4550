import { PjlClient } from "../client/client.js";
import { PjlError } from "../client/errors.js";
import { Link, type LinkOptions } from "../client/link.js";
import type { Target } from "../client/transport.js";
import { BLANK_SURVEY, Caretaker, surveyDevice } from "./caretaker.js";
import { type CaseResult, Mismatch } from "./result.js";
import { type Permission, permissionsOf, type Survey, whyModuleOnly, whySkipped } from "./selection.js";
import { type Case, parseTranscript } from "./transcript.js";
import { Wire } from "./wire.js";

const PAPER_TIMEOUT_MS = 120_000;
const LATENCY_ROUNDS = 20;
const THROUGHPUT_LINES = 40;

/** If this fails, no other case can be told from noise. */
const [FRAMING] = parseTranscript(
  `== ECHO comes back as one message that ends in a form feed
   rule: Manual, chapter 7: a reply starts with @PJL, ends each line with CR LF, and closes with one form feed.
   > <UEL>@PJL ECHO framing
   < @PJL ECHO framing{maybe <SP>}<FF>`,
  "framing",
) as [Case];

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
  /** The outcome of the case that every other one depends on. */
  framing: CaseResult = { id: FRAMING.id, rule: FRAMING.rule, status: "skipped", ms: 0 };
  readonly #wire: Wire;

  private constructor(
    private readonly link: Link,
    private readonly options: HarnessOptions,
  ) {
    this.#wire = new Wire(link);
  }

  /** Rejects, naming the likely cause, if the device does not answer at all. */
  static async open(target: Target, options: HarnessOptions = {}): Promise<Harness> {
    const harness = new Harness(await Link.open(target, options), options);
    try {
      await harness.#wire.synchronise(options.signal);
      harness.framing = await harness.#attempt(FRAMING, new Caretaker(harness.link, BLANK_SURVEY, FRAMING));
      if (harness.framing.status === "passed") harness.survey = await surveyDevice(harness.link, options.signal);
      return harness;
    } catch (error) {
      await harness.close();
      throw error;
    }
  }

  /** Why a case would be skipped, if it would. */
  whySkipped(testCase: Case): string | undefined {
    if (this.framing.status !== "passed") return "the device's replies are not framed as PJL";
    const reason = whyModuleOnly(testCase) ?? whySkipped(testCase, this.survey, this.options.allow ?? []);
    const lacksOperator = permissionsOf(testCase).includes("operator") && !this.options.pressKey;
    return reason ?? (lacksOperator ? "nobody is there to press a key" : undefined);
  }

  /** Runs a case to its end, then puts back what it changed. Rejects only if the device is lost. */
  async run(testCase: Case): Promise<CaseResult> {
    const { id, rule } = testCase;
    const message = this.whySkipped(testCase);
    if (message) return { id, rule, status: "skipped", message, ms: 0 };
    const caretaker = new Caretaker(this.link, this.survey, testCase);
    const result = await this.#attempt(testCase, caretaker);
    try {
      await caretaker.restore();
      return result;
    } catch (error) {
      if (!(error instanceof PjlError) || error.name === "LinkError") throw error;
      return { ...result, status: "failed", message: [result.message, error.message].filter(Boolean).join("\n") };
    }
  }

  async measure(): Promise<Figures> {
    const client = new PjlClient(this.link);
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

  async #attempt(testCase: Case, caretaker: Caretaker): Promise<CaseResult> {
    const { id, rule, isOwnChoice } = testCase;
    const start = this.link.clock.now();
    const elapsed = (): number => Math.round(this.link.clock.now() - start);
    const waitsForWorld = permissionsOf(testCase).some(
      (permission) => permission === "print" || permission === "operator",
    );
    try {
      await caretaker.prepare();
      await this.#wire.synchronise();
      await this.#wire.play(testCase, caretaker.context, {
        timeoutMs: Math.max(this.link.timeoutMs, waitsForWorld ? PAPER_TIMEOUT_MS : 0),
        pressKey: async (key) => this.options.pressKey?.(key),
      });
      return { id, rule, status: "passed", ms: elapsed() };
    } catch (error) {
      if (this.link.failure || !(error instanceof Mismatch || error instanceof PjlError)) throw error;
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
