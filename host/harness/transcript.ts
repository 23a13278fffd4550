// Reads conformance transcripts. docs/harness.md describes the format.

import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { attempt, UsageError } from "../common/errors.js";
import { packageFile } from "../common/package-files.js";
import { expandNotation } from "../common/text.js";
import { decodeTextFile } from "../common/typed-text.js";
import { checkAction } from "./actions.js";
import { checkPlaceholders } from "./patterns.js";

/** Text in a step has one character for each byte, and may still hold `{placeholders}`. */
export type Step =
  | { kind: "send"; text: string }
  | { kind: "expect"; text: string }
  | { kind: "action"; name: string; argument: string }
  | { kind: "document"; language: string; text: string };

export interface Case {
  /** The transcript's name, a slash, and the title. */
  id: string;
  /** The rule that a device breaks by failing. */
  rule: string;
  /** The manual is silent, and this is micropjl's answer. */
  isOwnChoice: boolean;
  needs: string[];
  /** A profile, perhaps followed by changes in JSON. Such a case runs on the module only. */
  profile?: string;
  steps: Step[];
  /** It comes with micropjl, and the unknown commands that it sends are made up. */
  isShipped?: boolean;
}

const EXTENSION = ".transcript";
const SHIPPED = packageFile("host/harness/transcripts");
const MAX_REPEAT = 100_000;

function toBytes(text: string): string {
  const repeated = text.replace(/\{(\d+) x ([^{}]+)\}/g, (_whole, count: string, unit: string) => {
    if (Number(count) > MAX_REPEAT) throw new Error(`a text may be repeated at most ${MAX_REPEAT} times`);
    return unit.repeat(Number(count));
  });
  const bytes = expandNotation(Buffer.from(repeated).toString("latin1"));
  return bytes.replace(/<([0-9A-F]{2})>/g, (_whole, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** A line gets CR LF, which in a reply goes before a final form feed. A UEL at the end of a line stands alone. */
function withLineEnd(text: string): string {
  if (/<(UEL|LF)>$/.test(text)) return toBytes(text);
  return text.endsWith("<FF>") ? `${toBytes(text.slice(0, -4))}\r\n\f` : `${toBytes(text)}\r\n`;
}

function parseStep(marker: string, text: string): Step {
  const [word = "", argument = ""] = text.split(/ (.*)/s);
  if (marker === "!") {
    checkAction(word, argument);
    return { kind: "action", name: word, argument };
  }
  if (marker === "=") return { kind: "document", language: word, text: toBytes(argument) };
  const kind = marker.startsWith(">") ? "send" : "expect";
  checkPlaceholders(toBytes(text), kind);
  return { kind, text: marker.length === 2 ? toBytes(text) : withLineEnd(text) };
}

function addLine(testCase: Case, line: string): void {
  const [, marker, text = ""] = /^(>>|<<|[><!=])(?: (.*))?$/s.exec(line) ?? [];
  const [, key, value = ""] = /^(rule|choice|needs|profile): *(.*)$/s.exec(line) ?? [];
  if (marker) {
    const step = parseStep(marker, text);
    const last = testCase.steps.at(-1);
    if ((step.kind === "send" || step.kind === "expect") && last?.kind === step.kind) last.text += step.text;
    else testCase.steps.push(step);
  } else if (key === "needs") {
    testCase.needs.push(...value.split(/, */));
  } else if (key === "profile") {
    testCase.profile = value;
  } else if (key) {
    testCase.rule = value;
    testCase.isOwnChoice = key === "choice";
  } else {
    throw new Error("a line starts with one of: == > >> < << ! = # rule: choice: needs: profile:");
  }
}

/** Throws a `UsageError` that names the line at fault. */
export function parseTranscript(source: string, file = "transcript"): Case[] {
  const cases: Case[] = [];
  for (const [index, raw] of source.split(/\r\n|\n|\r/).entries()) {
    const line = raw.trim();
    if (line === "" || line.startsWith("#")) continue;
    attempt(`${file}:${index + 1}`, () => {
      const testCase = cases.at(-1);
      if (/^[<>].*=\s*[“”]/.test(line)) throw new Error("it has curly quotes; PJL needs straight ones");
      if (line.startsWith("== "))
        cases.push({
          id: `${basename(file, extname(file))}/${line.slice(3).trim()}`,
          rule: "",
          isOwnChoice: false,
          needs: [],
          steps: [],
        });
      else if (testCase) addLine(testCase, line);
      else throw new Error('a case starts with "== title"');
    });
  }
  const idle = cases.find(({ steps }) => steps.length === 0);
  if (idle || cases.length === 0)
    throw new UsageError(`${file}: ${idle ? `${idle.id} has no steps` : "it has no cases"}`);
  return cases;
}

function readCases(path: string): Case[] {
  const cases = parseTranscript(decodeTextFile(readFileSync(path)), path);
  const isShipped = dirname(realpathSync(path)) === realpathSync(SHIPPED);
  return isShipped ? cases.map((testCase) => ({ ...testCase, isShipped })) : cases;
}

/** Reads transcript files, or folders of them. With no argument, the shipped suite. */
export function loadCases(paths: string[] = [SHIPPED]): Case[] {
  return paths.flatMap((path) =>
    attempt(path, () => {
      if (!statSync(path).isDirectory()) return readCases(path);
      const names = readdirSync(path).filter((name) => name.endsWith(EXTENSION));
      if (names.length === 0) throw new Error(`it has no ${EXTENSION} files`);
      return loadCases(names.sort().map((name) => join(path, name)));
    }),
  );
}
