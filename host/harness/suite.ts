import { PjlError } from "../client/errors.js";
import type { Target } from "../client/transport.js";
import { type Figures, Harness, type HarnessOptions } from "./harness.js";
import type { CaseResult } from "./result.js";
import { whyModuleOnly } from "./selection.js";
import { type Case, loadCases } from "./transcript.js";

export interface SuiteOptions extends HarnessOptions {
  /** By default, the shipped cases that can run over a wire. */
  cases?: Case[];
  /** Repeats the cases for this long, or until one fails. */
  soakMs?: number;
  /** In a soak, called for the first round and for failures. */
  onResult?(result: CaseResult): void;
}

export interface Report {
  model: string;
  /** No case failed, at least one of those given passed, and the run was not cut short. */
  ok: boolean;
  counts: Record<CaseResult["status"], number>;
  rounds: number;
  /** Each case's last result. */
  cases: CaseResult[];
  figures?: Figures;
  /** Why the run was cut short, if it was. */
  error?: string;
}

export function wireCases(): Case[] {
  return loadCases().filter((testCase) => !whyModuleOnly(testCase));
}

/** After an abort, the case under way is finished and cleaned up, and the report says that it was cut short. */
export async function runSuite(target: Target, options: SuiteOptions = {}): Promise<Report> {
  const { cases = wireCases(), soakMs = 0, onResult, signal } = options;
  const harness = await Harness.open(target, options);
  const results = new Map<Case | undefined, CaseResult>([[undefined, harness.framing]]);
  const hasFailed = (): boolean => [...results.values()].some(({ status }) => status === "failed");
  const now = (): number => options.clock?.now() ?? performance.now();
  const end = now() + soakMs;
  let rounds = 0;
  let figures: Figures | undefined;
  let error: string | undefined;
  let running: Case | undefined;
  onResult?.(harness.framing);

  try {
    do {
      for (running of cases) {
        if (signal?.aborted) break;
        const result = await harness.run(running);
        results.set(running, result);
        if (rounds === 0 || result.status === "failed") onResult?.(result);
      }
      rounds++;
    } while (
      now() < end &&
      !hasFailed() &&
      !signal?.aborted &&
      cases.some((testCase) => !harness.whySkipped(testCase))
    );
    running = undefined;
    if (signal?.aborted) error = "interrupted";
    else if (!hasFailed()) figures = await harness.measure();
  } catch (thrown) {
    if (!(thrown instanceof PjlError)) throw thrown;
    error = running ? `during ${running.id}: ${thrown.message}` : thrown.message;
    if (running)
      results.set(running, { id: running.id, rule: running.rule, status: "failed", message: thrown.message, ms: 0 });
  } finally {
    await harness.close();
  }

  const counts = { passed: 0, failed: 0, differs: 0, skipped: 0 };
  for (const { status } of results.values()) counts[status]++;
  const ok = counts.failed === 0 && counts.passed > 1 && error === undefined;
  return { model: harness.survey.model, ok, counts, rounds, cases: [...results.values()], figures, error };
}
