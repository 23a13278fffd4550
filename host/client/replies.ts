// Reads messages into typed values. Printers differ in blanks, case, quotes and line endings, so little is demanded.

import { describeCode } from "../common/codes.js";
import { decodeText, UEL } from "../common/text.js";
import type { Frame } from "./framing.js";

export interface DeviceStatus {
  code: number;
  meaning: string;
  display?: string;
  online?: boolean;
}

export interface JobStatus {
  state: "START" | "END" | "CANCELED";
  name?: string;
  pages?: number;
  id?: number;
  result?: string;
}

/** An entry of INFO CONFIG, VARIABLES or USTATUS. */
export interface InfoEntry {
  value?: string;
  kind?: "ENUMERATED" | "RANGE" | string;
  readOnly: boolean;
  /** The choices, or the minimum and maximum. */
  options: string[];
}

export interface VolumeInfo {
  volume: string;
  totalBytes: number;
  freeBytes: number;
  location: string;
  label: string;
  status: string;
}

export interface FileEntry {
  name: string;
  type: "file" | "directory";
  size?: number;
}

type Content =
  | { type: "echo"; words: string }
  | { type: "inquiry"; variable: string; value: string | null }
  | { type: "id"; model: string }
  | { type: "status"; status: DeviceStatus }
  | { type: "pageCount"; pages: number }
  | { type: "memory"; free: number; largest: number }
  | { type: "table"; entries: Record<string, InfoEntry> }
  | { type: "volumes"; volumes: VolumeInfo[] }
  | { type: "files"; entries: FileEntry[] }
  | { type: "upload"; data: Buffer }
  | { type: "fileError"; code: number }
  | { type: "key"; key: string }
  /** The device answered `"?"`. */
  | { type: "unsupported" }
  | { type: "other" }
  | { type: "deviceStatus" | "timedStatus"; status: DeviceStatus }
  | { type: "jobStatus"; job: JobStatus }
  | { type: "pageStatus"; page: number };

/** `header` is the first line without `@PJL`, and `lines` are the rest. */
export type Reply = Content & { header: string; lines: string[] };

const FIRST_FILE_ERROR = 32000;

function unquoted(text: string): string {
  return text.trim().replace(/^"(.*)"$/s, "$1");
}

function field(lines: string[], name: string): string | undefined {
  const pattern = new RegExp(`^\\s*${name}\\s*=(.*)$`, "is");
  const value = lines.map((line) => pattern.exec(line)?.[1]).find((found) => found !== undefined);
  return value === undefined ? undefined : unquoted(value);
}

function numberField(lines: string[], name: string): number | undefined {
  const value = Number.parseInt(field(lines, name) ?? "", 10);
  return Number.isNaN(value) ? undefined : value;
}

function parseStatus(lines: string[]): DeviceStatus | undefined {
  const code = numberField(lines, "CODE");
  const online = field(lines, "ONLINE");
  if (code === undefined) return undefined;
  const display = field(lines, "DISPLAY")?.trimEnd();
  return {
    code,
    meaning: describeCode(code),
    display,
    online: online === undefined ? undefined : /^TRUE/i.test(online),
  };
}

function parseTable(lines: string[]): Record<string, InfoEntry> {
  const entries = new Map<string, InfoEntry>();
  let last: InfoEntry | undefined;
  let awaited = 0;
  for (const line of lines) {
    const tag = /\[\s*(\d+)\s+(\w+)(\s+READONLY)?\s*\]\s*$/i.exec(line.slice(-40));
    if (last && (/^\s/.test(line) || (awaited > 0 && !tag && !line.includes("=")))) {
      last.options.push(line.trim());
      awaited--;
      continue;
    }
    const [name = "", value] = line.slice(0, line.length - (tag?.[0].length ?? 0)).split(/=(.*)/s);
    last = {
      value: value === undefined ? undefined : unquoted(value),
      kind: tag?.[2]?.toUpperCase(),
      readOnly: Boolean(tag?.[3]),
      options: [],
    };
    awaited = Number(tag?.[1] ?? 0);
    entries.set(name.trim(), last);
  }
  return Object.fromEntries(entries);
}

function parseVolumes(lines: string[]): VolumeInfo[] {
  return lines
    .filter((line) => /^\s*\d+:/.test(line))
    .map((line) => {
      const [volume = "", total, free, ...rest] = line
        .trim()
        .split(line.trim().includes("\t") ? "\t" : /\s+/)
        .map((cell) => cell.trim());
      const status = rest.pop() ?? "";
      return {
        volume,
        totalBytes: Number(total),
        freeBytes: Number(free),
        location: rest[0] ?? "",
        label: rest.slice(1).join(" "),
        status,
      };
    });
}

function parseFiles(lines: string[]): FileEntry[] {
  return lines.flatMap((line): FileEntry[] => {
    const [, name, type, size] = /^(.{1,300})\sTYPE\s*=\s*(FILE|DIR)(?:\s+SIZE\s*=\s*(\d+))?/is.exec(line) ?? [];
    if (name === undefined) return [];
    return type?.toUpperCase() === "DIR"
      ? [{ name, type: "directory" }]
      : [{ name, type: "file", size: size === undefined ? undefined : Number(size) }];
  });
}

function parseInfo(category: string, lines: string[]): Content | undefined {
  const [first = ""] = lines;
  const status = category === "STATUS" ? parseStatus(lines) : undefined;
  if (status) return { type: "status", status };
  if (category === "ID") return { type: "id", model: unquoted(first) };
  if (category === "FILESYS") return { type: "volumes", volumes: parseVolumes(lines) };
  const [, pages] = /^(?:[A-Z ]+[=:])?\s*"?(\d+)"?\s*$/i.exec(first) ?? [];
  if (category === "PAGECOUNT" && pages) return { type: "pageCount", pages: Number(pages) };
  const [free, largest] = [numberField(lines, "TOTAL"), numberField(lines, "LARGEST")];
  if (category === "MEMORY" && free !== undefined && largest !== undefined) return { type: "memory", free, largest };
  return ["CONFIG", "VARIABLES", "USTATUS"].includes(category)
    ? { type: "table", entries: parseTable(lines) }
    : undefined;
}

function parseUnsolicited(kind: string, lines: string[]): Content | undefined {
  const first = lines[0]?.trim().toUpperCase().replace("CANCELLED", "CANCELED") ?? "";
  const status = parseStatus(lines);
  if (status) return { type: kind === "TIMED" ? "timedStatus" : "deviceStatus", status };
  if (kind === "PAGE" && /^\d+$/.test(first)) return { type: "pageStatus", page: Number(first) };
  if (first !== "START" && first !== "END" && first !== "CANCELED") return undefined;
  const [name, result] = [field(lines, "NAME"), field(lines, "RESULT")];
  return {
    type: "jobStatus",
    job: { state: first, name, pages: numberField(lines, "PAGES"), id: numberField(lines, "ID"), result },
  };
}

/** It stands alone on the second line, or after the name on the first. A file may be called so too. */
function fileErrorOf(header: string, lines: string[]): number | undefined {
  const places = [lines[0] ?? "", header.slice(header.lastIndexOf('"') + 1)];
  return numberField(
    places.filter((text) => !/TYPE\s*=/i.test(text)),
    "FILEERROR",
  );
}

function parseContent(header: string, lines: string[], data: Buffer | undefined): Content | undefined {
  const [command = "", subject = ""] = header.toUpperCase().split(/\s+/);
  const argument = header.slice(command.length).trim();
  const isUnknown = unquoted(lines[0] ?? "") === "?";
  const fileError = command.startsWith("FS") ? fileErrorOf(header, lines) : undefined;
  if (data) return { type: "upload", data };
  if (fileError !== undefined) return { type: "fileError", code: FIRST_FILE_ERROR + (fileError % FIRST_FILE_ERROR) };
  if (isUnknown && !command.endsWith("INQUIRE")) return { type: "unsupported" };
  switch (command) {
    case "ECHO":
      return { type: "echo", words: argument };
    case "INQUIRE":
    case "DINQUIRE":
      return { type: "inquiry", variable: argument, value: isUnknown ? null : unquoted(lines[0] ?? "") };
    case "INFO":
      return parseInfo(subject, lines);
    case "USTATUS":
      return parseUnsolicited(subject, lines);
    case "STMSG":
      return { type: "key", key: lines[0]?.trim() ?? "" };
    case "FSDIRLIST":
      return { type: "files", entries: parseFiles(lines) };
    case "FSQUERY":
      return {
        type: "files",
        entries: parseFiles([[argument, ...lines].join(" ").replace(/^NAME\s*=\s*"(.*)"/i, "$1")]),
      };
    default:
      return undefined;
  }
}

/** The bytes of each reply, for a value that has to go back to the printer as it came. */
const sources = new WeakMap<Reply, Buffer>();

/** The first line and the rest, without padding and blank lines. */
function linesOf(text: string): string[] {
  const bare = text.replaceAll(UEL, "").replace(/[\0\x04\x11\x13]|\x1b$/g, "");
  return bare.split(/[\r\n]+/).filter((line, index) => index === 0 || line.trim() !== "");
}

/** A reply's `lines` with one character for each byte. */
export function undecodedLines(reply: Reply): string[] {
  return linesOf(sources.get(reply)?.toString("latin1") ?? "").slice(1);
}

export function parseReply({ text, data }: Frame): Reply {
  const [first = "", ...lines] = linesOf(decodeText(text));
  const header = first.replace(/^@PJL/i, "").trim();
  const reply: Reply = { ...(parseContent(header, lines, data) ?? { type: "other" }), header, lines };
  sources.set(reply, text);
  return reply;
}
