import { ManualClock } from "../common/clock.js";
import { plural, visible } from "../common/text.js";
import { wordingOf } from "../simulator/advice/advisor.js";
import { Batch } from "../simulator/batch.js";
import { type Finding, FindingCollector } from "../simulator/findings.js";
import { Printer } from "../simulator/printer.js";
import { labelOf, readJob, requireReadable } from "./inputs.js";
import type { DeviceFlags } from "./options.js";
import { EXIT_REFUSED, print, printJson, tell } from "./terminal.js";

export interface CheckFlags extends DeviceFlags {
  ignore?: number[];
}

interface FoldedFinding extends Finding {
  file: string;
  /** How often it occurs. `line` and `text` are those of the first time. */
  count: number;
}

const MAX_EXCERPT = 100;
/** Of each kind in one file, so that a flood of notes hides no fault. */
const MAX_LISTED = 1000;

/** Each file meets a factory-fresh printer. */
async function findAll(file: string, flags: DeviceFlags, onFinding: (finding: Finding) => void): Promise<void> {
  const clock = new ManualClock();
  const printer = new Printer({ ...flags, clock });
  const collector = new FindingCollector(printer.device, onFinding);
  const batch = new Batch(printer, clock, {
    onInput: (piece) => collector.noteInput(piece),
    onEndOfInput: () => collector.noteEndOfInput(),
  });
  try {
    await batch.play(readJob(file));
    collector.finishFile();
  } finally {
    printer.close();
  }
}

/** A fault repeats if its line does; a note, if its vendor's command or variable does. */
function foldingKey({ kind, code, text }: Finding): string {
  if (kind === "fault") return `${code} ${text}`;
  const { command, name } = wordingOf(text);
  return `${code} note ${command} ${command === "SET" || command === "DEFAULT" ? name : ""}`;
}

function printFinding(finding: FoldedFinding): void {
  const { file, line, kind, severity, code, explanation, cause, suggestion, text, count } = finding;
  const advice = suggestion ? `; did you mean ${suggestion}?` : "";
  const repeats = count > 1 ? ` (${count} times)` : "";
  const label = kind === "note" ? kind : severity;
  print(visible(`${file}:${line}: ${label} ${code}: ${cause ?? explanation}${advice}${repeats}`));
  const characters = Array.from(text);
  if (text)
    print(`    ${visible(characters.slice(0, MAX_EXCERPT).join(""))}${characters.length > MAX_EXCERPT ? "…" : ""}`);
}

export async function check(files: string[], flags: CheckFlags): Promise<void> {
  requireReadable(files);
  const findings: FoldedFinding[] = [];
  const totals = { fault: 0, note: 0 };
  for (const file of files) {
    const folded = new Map<string, FoldedFinding>();
    const listed = { fault: 0, note: 0 };
    let unlisted = 0;
    await findAll(file, flags, (finding) => {
      if (flags.ignore?.includes(finding.code)) return;
      totals[finding.kind]++;
      const key = foldingKey(finding);
      const earlier = folded.get(key);
      if (earlier) earlier.count++;
      else if (listed[finding.kind]++ < MAX_LISTED) folded.set(key, { file: labelOf(file), ...finding, count: 1 });
      else unlisted++;
    });
    if (flags.json) findings.push(...folded.values());
    else folded.forEach(printFinding);
    if (unlisted > 0)
      tell(`${labelOf(file)}: ${unlisted} more are not listed; the limit is ${MAX_LISTED} of each kind`);
  }
  const faults = totals.fault === 0 ? "no faults" : plural(totals.fault, "fault");
  const notes = totals.note === 0 ? "" : ` and ${plural(totals.note, "note")}`;
  if (flags.json) printJson(findings);
  else tell(`${faults}${notes} in ${plural(files.length, "file")}`);
  if (totals.fault > 0 || (flags.strict && totals.note > 0)) process.exitCode = EXIT_REFUSED;
}
