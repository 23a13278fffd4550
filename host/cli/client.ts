// The commands that talk to a printer, but for those about its files.

import { statSync } from "node:fs";
import { basename } from "node:path";
import { PjlClient } from "../client/client.js";
import { JobError } from "../client/errors.js";
import type { Reply } from "../client/replies.js";
import { listSerialPorts, type SerialOptions } from "../client/serial.js";
import { describeCode } from "../common/codes.js";
import { UsageError } from "../common/errors.js";
import { plural, toJson, visible } from "../common/text.js";
import { readJob, requireReadable, STANDARD_INPUT } from "./inputs.js";
import { assignments } from "./options.js";
import { Progress } from "./progress.js";
import { EXIT_REFUSED, interruption, print, printJson, tell } from "./terminal.js";

export interface ClientFlags extends SerialOptions {
  timeout?: number;
  json?: boolean;
}

export interface PrintFlags extends ClientFlags {
  name?: string;
  language?: string;
  start?: number;
  set?: string[];
  jobTimeout?: number;
}

const COMMANDS =
  /^(@PJL|SET|DEFAULT|D?INQUIRE|INFO|ECHO|USTATUS(OFF)?|RESET|INITIALIZE|JOB|EOJ|COMMENT|ENTER|(RDY|OP|ST)MSG|FS[A-Z]+)$/i;
const CATEGORIES = /^(ID|CONFIG|VARIABLES|STATUS|PAGECOUNT|MEMORY|FILESYS)$/i;

export async function withClient(
  target: string,
  flags: ClientFlags,
  work: (client: PjlClient, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const signal = interruption();
  const client = await PjlClient.connect(target, { ...flags, timeoutMs: flags.timeout, signal });
  try {
    await work(client, signal);
  } finally {
    await client.close();
  }
}

/** Takes `"INFO ID"`, the same as two words, and the short forms `id` and `COPIES`. */
function commandsOf(words: string[]): string[] {
  if (words.length === 0) return ["INFO ID", "INFO STATUS", "INFO PAGECOUNT"];
  if (COMMANDS.test(words[0] ?? "") && words.length > 1 && !words.some((word) => /\s/.test(word)))
    return [words.join(" ")];
  return words.map((word) => {
    if (CATEGORIES.test(word)) return `INFO ${word}`;
    return /^([LI]PARM:\w+ )?\w+$/i.test(word) && !COMMANDS.test(word) ? `INQUIRE ${word}` : word;
  });
}

function isRefusal(reply: Reply): boolean {
  return (
    reply.type === "unsupported" || reply.type === "fileError" || (reply.type === "inquiry" && reply.value === null)
  );
}

function printReply(reply: Reply): void {
  print(visible(`@PJL ${reply.header}`));
  for (const line of reply.lines) {
    const meaning = "status" in reply && /^CODE\b/.test(line) ? `  (${reply.status.meaning})` : "";
    print(line.split("\t").map(visible).join("\t") + meaning);
  }
}

export function query(target: string, words: string[], flags: ClientFlags): Promise<void> {
  const commands = commandsOf(words);
  return withClient(target, flags, async (client, signal) => {
    // Reporting faults would show in the very settings that are asked about.
    const isAboutStatus = commands.some((command) => /USTATUS/i.test(command));
    const outcomes = await (isAboutStatus
      ? client.send(commands, { signal })
      : client.sendVerbosely(commands, { signal }));
    const replies = outcomes.flatMap((outcome) => outcome.replies);
    if (flags.json)
      printJson(
        replies.map((reply) => (reply.type === "upload" ? { ...reply, data: reply.data.toString("base64") } : reply)),
      );
    else replies.forEach(printReply);
    for (const [index, { codes }] of outcomes.entries()) {
      for (const code of codes) tell(`${commands[index]}: ${describeCode(code)} (${code})`);
    }
    if (replies.some(isRefusal) || outcomes.some(({ codes }) => codes.length > 0)) process.exitCode = EXIT_REFUSED;
  });
}

export function set(target: string, words: string[], flags: ClientFlags & { password?: number }): Promise<void> {
  const typed = Object.entries(assignments(words, "set"));
  const settings = Object.fromEntries(typed.map(([name, value]) => [name.trim(), value.replace(/^"(.*)"$/s, "$1")]));
  return withClient(target, flags, async (client, signal) => {
    const stored = await client.setDefaults(settings, { signal, password: flags.password });
    if (flags.json) return printJson(stored);
    for (const [name, value] of Object.entries(stored)) print(visible(`${name}=${value}`));
  });
}

export function printFiles(target: string, named: string[], flags: PrintFlags): Promise<void> {
  const files = named.length > 0 ? named : [STANDARD_INPUT];
  requireReadable(files);
  if (flags.start && files.length > 1) throw new UsageError("--start takes one file");
  const settings = assignments(flags.set);
  return withClient(target, flags, async (client, signal) => {
    client.on(
      "status",
      ({ online, display, meaning, code }) =>
        online === false && tell(`the printer has stopped: ${display} (${code}, ${meaning})`),
    );
    for (const file of files) {
      const name = flags.name ?? (file === STANDARD_INPUT ? undefined : basename(file).replace(/["\0-\x1f]/g, "_"));
      const total = file === STANDARD_INPUT ? 0 : statSync(file).size;
      const progress = new Progress();
      try {
        const result = await client.print(readJob(file), {
          ...{ name, settings, signal, language: flags.language, start: flags.start, timeoutMs: flags.jobTimeout },
          onProgress: (bytes) => progress.update(bytes, total),
          onPage: (page) => tell(`page ${page} is out`),
        });
        if (flags.json) print(toJson({ file, ...result }, 0));
        else print(visible(`${file}: printed${result.pages === null ? "" : `, ${plural(result.pages, "page")}`}`));
      } catch (error) {
        if (error instanceof JobError && error.resumeAt > 1)
          error.message += `; to resume, add --start ${error.resumeAt}`;
        throw error;
      } finally {
        progress.stop();
      }
    }
  });
}

export function watch(target: string, flags: ClientFlags & { timed?: number }): Promise<void> {
  return withClient(target, flags, async (client, signal) => {
    const report = (event: string, details: object, text: string): void =>
      print(
        flags.json
          ? toJson({ event, ...details }, 0)
          : visible(`${new Date().toTimeString().slice(0, 8)} ${event} ${text}`),
      );
    client.on("status", (status) =>
      report(
        "status",
        status,
        `${status.code} ${status.meaning}: "${status.display}", ${status.online ? "online" : "offline"}`,
      ),
    );
    client.on("job", (job) =>
      report(
        "job",
        job,
        [job.state, job.name && `"${job.name}"`, job.pages !== undefined && plural(job.pages, "page"), job.result]
          .filter(Boolean)
          .join(" "),
      ),
    );
    client.on("page", (page) => report("page", { page }, String(page)));
    client.on("overflow", () => report("overflow", {}, "some messages were lost"));
    await client.subscribe({ device: true, job: true, page: true, timed: flags.timed }, { signal });
    client.emit("status", await client.status({ signal }));
    await client.untilClosed(signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  });
}

export async function ports(flags: ClientFlags): Promise<void> {
  const found = await listSerialPorts();
  if (flags.json) return printJson(found);
  for (const { path, description } of found) print(visible(`${path}  ${description}`.trim()));
  if (found.length === 0) tell("no serial ports found");
}
