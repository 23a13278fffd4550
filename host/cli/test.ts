import { writeFileSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt, UsageError } from "../common/errors.js";
import { plural, visible } from "../common/text.js";
import { toJUnit } from "../harness/junit.js";
import type { CaseResult } from "../harness/result.js";
import { PERMISSIONS, type Permission } from "../harness/selection.js";
import { type Report, runSuite, wireCases } from "../harness/suite.js";
import { type Case, loadCases } from "../harness/transcript.js";
import type { ClientFlags } from "./client.js";
import { EXIT_REFUSED, interruption, print, printJson, styled, tell } from "./terminal.js";

export interface TestFlags extends ClientFlags {
  allow?: string;
  only?: string;
  junit?: string;
  soak?: number;
  panel?: string;
  ownChoices?: boolean;
}

const PANEL_PATIENCE_MS = 5000;
const PANEL_POLL_MS = 25;

const LABELS = {
  passed: ["green", "pass"],
  failed: ["red", "FAIL"],
  differs: ["yellow", "diff"],
  skipped: ["dim", "skip"],
} as const;

function permissionsOf(list = ""): Permission[] {
  return list
    .split(",")
    .filter(Boolean)
    .map((name) => {
      const permission = PERMISSIONS.find((known) => known === name.trim());
      if (!permission) throw new UsageError(`--allow takes ${PERMISSIONS.join(", ")}; not ${name}`);
      return permission;
    });
}

function casesOf(files: string[], only = ""): Case[] {
  const cases = (files.length > 0 ? loadCases(files) : wireCases()).filter(({ id }) =>
    id.toLowerCase().includes(only.toLowerCase()),
  );
  if (cases.length === 0) throw new UsageError(`no case's name contains ${only}`);
  return cases;
}

/** Presses a key of a simulator's front panel, once it has asked for one. */
async function pressOnPanel(url: string, key: string): Promise<void> {
  const signal = AbortSignal.timeout(PANEL_PATIENCE_MS);
  try {
    while (!(await (await fetch(new URL("/api/state", url), { signal })).json()).status.awaitingKey)
      await sleep(PANEL_POLL_MS);
    await fetch(new URL(`/api/keys/${key}`, url), { method: "POST", signal });
  } catch (error) {
    throw new UsageError(`the front panel at ${url} did not ask for a key, or is not there`, { cause: error });
  }
}

async function askOperator(key: string, signal: AbortSignal): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  // After Ctrl-C the case still waits for the key, so that the printer is not left offline.
  await terminal
    .question(`Press the printer's ${key.toUpperCase()} key, then Enter here. `, { signal })
    .catch(() => undefined);
  terminal.close();
}

function printResult({ id, status, message = "", rule }: CaseResult): void {
  const [style, label] = LABELS[status];
  print(`${styled(style, label)}  ${visible(id)}${status === "skipped" ? `: ${visible(message)}` : ""}`);
  if (status !== "failed" && status !== "differs") return;
  for (const line of [...message.split("\n"), ...(rule ? [`rule:     ${rule}`] : [])]) print(`      ${visible(line)}`);
}

function printSummary({ model, counts, figures, rounds }: Report): void {
  print(`\n${visible(model) || "The device"}${rounds > 1 ? `, ${plural(rounds, "round")}` : ""}`);
  if (figures) {
    const { latencyMs, bytesPerSecond } = figures;
    print(`latency: ${latencyMs.median} ms median, from ${latencyMs.min} to ${latencyMs.max}`);
    print(`throughput: ${bytesPerSecond.toDevice} bytes/s to the device, ${bytesPerSecond.fromDevice} from it`);
  }
  if (counts.differs > 0) print(`${counts.differs} differ from micropjl where the manual is silent`);
  print(`${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
}

export async function test(target: string, files: string[], flags: TestFlags): Promise<void> {
  const signal = interruption();
  const { panel, junit } = flags;
  const byHand = process.stdin.isTTY ? (key: string) => askOperator(key, signal) : undefined;
  const options = {
    ...flags,
    allow: permissionsOf(flags.allow),
    cases: casesOf(files, flags.only),
    timeoutMs: flags.timeout,
    soakMs: flags.soak,
    signal,
  };
  if (junit) attempt(junit, () => writeFileSync(junit, ""));
  const report = await runSuite(target, {
    ...options,
    pressKey: panel ? (key) => pressOnPanel(panel, key) : byHand,
    onResult: flags.json ? undefined : printResult,
  });

  if (junit) attempt(junit, () => writeFileSync(junit, toJUnit(report)));
  if (flags.json) printJson(report);
  else printSummary(report);
  if (report.error) tell(report.error);
  else if (!report.ok && report.counts.failed === 0) tell("none of the cases could run");
  if (!report.ok) process.exitCode = EXIT_REFUSED;
}
