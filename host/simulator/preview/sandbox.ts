// Runs a renderer on a stranger's document, within limits, and takes one of the pictures that it writes.

import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Clock } from "../../common/clock.js";
import { reasonOf } from "../../common/errors.js";

export const TIME_LIMIT_MS = 10_000;
export const MEMORY_LIMIT_KIB = 1024 * 1024;
export const MAX_PIXELS = 4_000_000;
const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
/** In blocks of 512 bytes, for each temporary file. */
const FILE_LIMIT = 512 * 1024;
const MAX_MESSAGE = 2000;

const PNG_START = Buffer.from("\x89PNG\r\n\x1a\n", "latin1");
const PNG_END = Buffer.from("\0\0\0\0IEND\xae\x42\x60\x82", "latin1");
const WIDTH_AT = 16;
const HEIGHT_AT = 20;

/** The limit on processor time ends a renderer even if the simulator is killed. */
const LIMITS = [`-v ${MEMORY_LIMIT_KIB}`, `-f ${FILE_LIMIT}`, `-t ${(2 * TIME_LIMIT_MS) / 1000}`, "-c 0"];
const WITHIN_LIMITS = `${LIMITS.map((limit) => `ulimit ${limit} 2>/dev/null; `).join("")}exec "$@"`;

export interface Rendering {
  command: string[];
  input?: string;
  /** How many pictures come before the one that is wanted. */
  skipped: number;
}

export type Outcome =
  { kind: "picture"; png: Buffer } | { kind: "noPage" } | { kind: "tooLarge" } | { kind: "failed"; reason: string };

/** Nothing, if more output is needed. */
function outcomeOf(output: Buffer): Outcome | undefined {
  if (output.length > MAX_OUTPUT_BYTES) return { kind: "tooLarge" };
  const start = output.indexOf(PNG_START);
  if (start < 0 || output.length < start + HEIGHT_AT + 4) return undefined;
  if (output.readUInt32BE(start + WIDTH_AT) * output.readUInt32BE(start + HEIGHT_AT) > MAX_PIXELS)
    return { kind: "tooLarge" };
  const end = output.indexOf(PNG_END, start);
  return end < 0 ? undefined : { kind: "picture", png: output.subarray(start, end + PNG_END.length) };
}

export function runRenderer(
  { command, input, skipped }: Rendering,
  clock: Clock,
  signal: AbortSignal,
): Promise<Outcome> {
  // Ghostscript's safe mode still lets a document read and write the temporary folder, where a spool may be.
  const folder = mkdtempSync(join(tmpdir(), "micropjl-preview-"));
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, TMPDIR: folder, TEMP: folder };
  const [program = "", ...args] =
    process.platform === "win32" ? command : ["/bin/sh", "-c", WITHIN_LIMITS, "sh", ...command];
  const child = spawn(program, args, { cwd: folder, env });
  let outcome: Outcome | undefined;
  let output = Buffer.alloc(0);
  let message = "";

  const finish = (result: Outcome | undefined): void => {
    if (!result) return;
    outcome ??= result;
    child.kill("SIGKILL");
    for (const stream of [child.stdin, child.stdout, child.stderr]) stream.destroy();
  };
  const fail = (reason: string): void => finish({ kind: "failed", reason });
  const abort = (): void => fail("the simulator is closing");
  const cancelTimer = clock.after(TIME_LIMIT_MS, () => fail(`it took more than ${TIME_LIMIT_MS / 1000} s`));
  signal.addEventListener("abort", abort);
  child.on("error", (error) => fail(reasonOf(error)));
  child.stdin.on("error", () => undefined).end(input);
  child.stdout.on("data", (bytes: Buffer) => {
    output = Buffer.concat([output, bytes]);
    let found = outcomeOf(output);
    for (; found?.kind === "picture" && skipped > 0; found = outcomeOf(output)) {
      output = output.subarray(output.indexOf(PNG_START) + found.png.length);
      skipped--;
    }
    finish(found);
  });
  child.stderr.on("data", (bytes: Buffer) => {
    message = (message + bytes.toString("latin1")).slice(0, MAX_MESSAGE);
  });
  return new Promise((resolve) => {
    child.once("close", (status) => {
      cancelTimer();
      signal.removeEventListener("abort", abort);
      rmSync(folder, { recursive: true, force: true });
      const reason =
        /^.*error.{0,100}/im.exec(message)?.[0].trim() ?? `the renderer stopped. ${message.split("\n", 1)[0]}`.trim();
      resolve(outcome ?? (status === 0 ? { kind: "noPage" } : { kind: "failed", reason }));
    });
  });
}
