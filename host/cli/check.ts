import { ManualClock } from "../common/clock.js";
import { plural, visible } from "../common/text.js";
import { Batch } from "../simulator/batch.js";
import { type Finding, FindingCollector } from "../simulator/findings.js";
import { Printer } from "../simulator/printer.js";
import { labelOf, readJob, requireReadable } from "./inputs.js";
import type { DeviceFlags } from "./options.js";
import { EXIT_REFUSED, print, printJson, tell } from "./terminal.js";

const MAX_EXCERPT = 100;

/** Each file meets a factory-fresh printer. */
async function findFaults(file: string, flags: DeviceFlags, onFinding: (finding: Finding) => void): Promise<void> {
  const clock = new ManualClock();
  const printer = new Printer({ ...flags, clock });
  const collector = new FindingCollector(printer.device, onFinding);
  try {
    await new Batch(printer, clock, { onInput: (piece) => collector.noteInput(piece) }).play(readJob(file));
    collector.finishFile();
  } finally {
    printer.close();
  }
}

function printFinding(file: string, { line, severity, code, explanation, cause, text }: Finding): void {
  print(visible(`${file}:${line}: ${severity} ${code}: ${cause ?? explanation}`));
  if (text) print(`    ${visible(text.length > MAX_EXCERPT ? `${text.slice(0, MAX_EXCERPT)}…` : text)}`);
}

export async function check(files: string[], flags: DeviceFlags): Promise<void> {
  requireReadable(files);
  const findings: (Finding & { file: string })[] = [];
  let count = 0;
  for (const file of files) {
    await findFaults(file, flags, (finding) => {
      count++;
      if (flags.json) findings.push({ file: labelOf(file), ...finding });
      else printFinding(labelOf(file), finding);
    });
  }
  if (flags.json) printJson(findings);
  else tell(`${count === 0 ? "no faults" : plural(count, "fault")} in ${plural(files.length, "file")}`);
  if (count > 0) process.exitCode = EXIT_REFUSED;
}
