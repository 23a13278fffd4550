import { resolve } from "node:path";
import { ManualClock } from "../common/clock.js";
import { UsageError } from "../common/errors.js";
import { decodeText } from "../common/text.js";
import { Batch } from "../simulator/batch.js";
import { type Finding, FindingCollector } from "../simulator/findings.js";
import { narrate } from "../simulator/narrator.js";
import type { PrintedDocument } from "../simulator/printed-document.js";
import { Printer } from "../simulator/printer.js";
import { labelOf, readJob, requireReadable, STANDARD_INPUT } from "./inputs.js";
import type { DeviceFlags } from "./options.js";
import { EXIT_USAGE, printBytes, printJson, printRemark, tell } from "./terminal.js";

export interface RunFlags extends DeviceFlags {
  printer?: string;
  chunk?: number;
  unread?: boolean;
  transcript?: boolean;
}

export async function run(files: string[], flags: RunFlags): Promise<void> {
  requireReadable(files);
  if (files.some((name) => flags.printer !== undefined && resolve(name) === resolve(flags.printer)))
    throw new UsageError(`${flags.printer} is also an input; --printer is where the output goes`);
  const clock = new ManualClock();
  const printer = new Printer({ ...flags, clock });
  const showsTranscript = !flags.json && (flags.transcript ?? process.stdout.isTTY);
  const replies: Buffer[] = [];
  const documents: PrintedDocument[] = [];
  const diagnostics: (Finding & { file: string })[] = [];
  let file = "";

  if (showsTranscript) narrate(printer, (remark) => printer.isOn && printRemark(remark));
  printer.on("problem", tell);
  printer.on("document", (document) => {
    if (document.state === "failed") process.exitCode = EXIT_USAGE;
    if (document.state === "receiving" && flags.json) documents.push(document);
  });
  const collector = new FindingCollector(printer.device, (finding) => {
    if (finding.cause) tell(`${file}:${finding.line}: ${finding.cause}`);
    if (flags.json) diagnostics.push({ file, ...finding });
  });
  const batch = new Batch(printer, clock, {
    ...flags,
    onInput: (piece) => collector.noteInput(piece),
    onEndOfInput: () => collector.noteEndOfInput(),
    onKeyPressed: (display) => tell(`the panel shows "${display}"; pressing Continue`),
    onReplies: (bytes) => (flags.json ? void replies.push(bytes) : showsTranscript ? undefined : printBytes(bytes)),
  });

  try {
    // Tells of trouble with the flash even if there is no input.
    printer.device.wake();
    for (const name of files.length > 0 ? files : [STANDARD_INPUT]) {
      file = labelOf(name);
      await batch.play(readJob(name));
      collector.finishFile();
    }
  } finally {
    printer.close();
  }
  if (flags.json) printJson({ replies: decodeText(Buffer.concat(replies)), documents, diagnostics });
}
