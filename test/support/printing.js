// A simulated printer inside the test's process, and its panel's API.

import { onTestFinished } from "vitest";
import { ManualClock, Printer, Simulator, UEL } from "../../host/index.js";
import { Batch } from "../../host/simulator/batch.js";
import { FindingCollector } from "../../host/simulator/findings.js";
import { bytesOf, pjl } from "./device.js";

/** A job of one document. Each of `lines` lacks its `@PJL`. */
export const job = (lines, data = "page\f", language = "PCL") =>
  `${UEL}${pjl(...lines, `ENTER LANGUAGE=${language}`)}${data}${UEL}`;

/** Plays one connection, as `run` and `check` do. Text has one character for each byte. */
export async function play(input, options = {}) {
  const clock = new ManualClock();
  const printer = new Printer({ clock, ...options });
  const findings = [];
  const collector = new FindingCollector(printer.device, (finding) => findings.push(finding));
  const batch = new Batch(printer, clock, {
    chunk: options.chunk,
    onInput: (piece) => collector.noteInput(piece),
    onEndOfInput: () => collector.noteEndOfInput(),
  });
  await batch.play([bytesOf(input)]);
  collector.finishFile();
  printer.close();
  return { documents: printer.documents, findings };
}

/** `api` resolves to the status, the headers, the body and, if it is that, the JSON. */
export async function simulatorWithPanel(options = {}) {
  const printer = await Simulator.start({ panel: 0, ...options });
  onTestFinished(() => printer.close());
  const api = async (path, posted) => {
    const request = posted && { method: "POST", body: JSON.stringify(posted) };
    const response = await fetch(`${printer.panelUrl}api/${path}`, request);
    const body = Buffer.from(await response.arrayBuffer());
    const json = response.headers.get("content-type") === "application/json" ? JSON.parse(body) : undefined;
    return { status: response.status, headers: response.headers, body, json };
  };
  return { printer, api };
}
