// The commands that talk to a printer, but for print and those about its files.

import { type ConnectOptions, PjlClient } from "../client/client.js";
import { isQuery } from "../client/lines.js";
import type { Reply } from "../client/replies.js";
import type { Outcome } from "../client/request.js";
import type { SerialOptions } from "../client/serial.js";
import { listPorts } from "../client/transport.js";
import { describeCode } from "../common/codes.js";
import { plural, toJson, visible } from "../common/text.js";
import { assignments } from "./options.js";
import { EXIT_REFUSED, interruption, print, printJson, tell } from "./terminal.js";

export interface ClientFlags extends SerialOptions {
  timeout?: number;
  json?: boolean;
}

const COMMANDS =
  /^(@PJL|SET|DEFAULT|D?INQUIRE|INFO|ECHO|USTATUS(OFF)?|RESET|INITIALIZE|JOB|EOJ|COMMENT|ENTER|(RDY|OP|ST)MSG|FS[A-Z]+)$/i;
const CATEGORIES = /^(ID|CONFIG|VARIABLES|STATUS|PAGECOUNT|MEMORY|FILESYS)$/i;

export async function withClient(
  target: string,
  flags: ClientFlags & ConnectOptions,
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

function complaintsAbout(command: string, { replies, codes }: Outcome): string[] {
  if (codes.length > 0) return codes.map((code) => `${command}: ${describeCode(code)} (${code})`);
  return isQuery(command) && replies.length === 0 ? [`${command}: the printer gave no answer`] : [];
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
    const complaints = outcomes.flatMap((outcome, index) => complaintsAbout(commands[index] ?? "", outcome));
    complaints.forEach(tell);
    if (replies.some(isRefusal) || complaints.length > 0) process.exitCode = EXIT_REFUSED;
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
    // A printer with no INFO may still report.
    const [present] = (await client.send(["INFO STATUS"], { signal }))[0]?.replies ?? [];
    if (present?.type === "status") client.emit("status", present.status);
    await client.untilClosed(signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  });
}

export async function ports(flags: ClientFlags): Promise<void> {
  const found = await listPorts();
  if (flags.json) return printJson(found);
  for (const { path, description } of found) print(visible(`${path}  ${description}`.trim()));
  if (found.length === 0) tell("no ports found");
}
