// Follows a device's PJL, to say of each document who printed it, under what title, and after which lines.

import { isAscii } from "node:buffer";
import { decodeXML } from "entities/decode";
import { Environment } from "../../assembly/abi.js";
import type { Device } from "../device/device.js";
import type { DocumentInfo, Settings } from "../device/types.js";
import { decodeName } from "./charsets.js";
import { BoundedLines, HeaderPart, type KeptLine } from "./header.js";
import type { DescribedDocument, HeaderLine } from "./record.js";
import { withoutSecrets } from "./secrets.js";
import { type Fact, FORMS } from "./vendors.js";

/** Jobs nested deeper share the last part. */
const MAX_DEPTH = 8;

interface Name {
  bytes: Buffer;
  isXml?: boolean;
}

const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");

function headerLine({ text, codes: [code, ...moreCodes] }: KeptLine, charsets: string[]): HeaderLine {
  const bytes = bytesOf(text);
  return {
    line: decodeName(bytes, charsets),
    code: code ?? null,
    ...(moreCodes.length > 0 && { moreCodes }),
    ...(!isAscii(bytes) && { raw: bytes.toString("hex") }),
  };
}

/** The inner job's first, and within one job in the order of the table. A JOB's own NAME is the last choice of title. */
function namesIn(parts: HeaderPart[], fact: Fact): Name[] {
  return parts.toReversed().flatMap(({ clues, jobName }) => {
    const forms = FORMS.filter((form) => form.fact === fact && clues.has(form));
    const names: Name[] = forms.map((form) => ({ bytes: bytesOf(clues.get(form) ?? ""), isXml: form.isXml }));
    return fact === "title" && jobName ? [...names, { bytes: bytesOf(jobName) }] : names;
  });
}

export class Recorder {
  readonly #device: Device;
  /** The lines outside any JOB, and then those of each open one. */
  #jobs = [new HeaderPart()];
  /** The lines since the last UEL, JOB or document. If a JOB follows, they are its: drivers set a user before it. */
  #latest = new HeaderPart();
  #lastLine: KeptLine | undefined;
  /** For each depth, the name of the innermost named JOB. */
  #jobNames: (string | undefined)[] = [];

  constructor(device: Device) {
    this.#device = device;
    device.on("line", (line) => {
      this.#lastLine = this.#latest.add(line.toString("latin1"));
    });
    device.on("diagnostic", ({ code, line }) => line.length > 0 && this.#lastLine?.codes.push(code));
    device.on("uel", () => this.#settleLatest());
    device.on("jobStart", ({ depth }, name) => this.#openJob(depth, name.toString("latin1")));
    device.on("jobEnd", ({ depth }) => this.#closeJobsAbove(depth));
    // A block of a vendor's commands has no pages, and is not yet the job's document.
    device.on("documentEnd", (pages) => {
      this.#innermost.hasDocument ||= pages !== 0;
    });
    device.on("jobBoundary", () => {
      this.#closeJobsAbove(0);
      this.#jobs = [new HeaderPart()];
    });
  }

  /** Call it once, as the document starts. */
  describe(info: DocumentInfo): DescribedDocument {
    const all = [...this.#jobs, this.#latest];
    const header = BoundedLines.joined(all.map(({ lines }) => lines));
    const attributes = BoundedLines.joined(all.map((part) => part.attributes));
    this.#settleLatest();

    const charsets = namesIn(this.#jobs, "charset").map(({ bytes }) => bytes.toString("latin1"));
    const textOf = (name: Name | undefined): string | null => {
      if (!name) return null;
      return name.isXml ? decodeXML(decodeName(name.bytes, ["utf8", ...charsets])) : decodeName(name.bytes, charsets);
    };
    const hexOf = (name: Name | undefined): string | null => name?.bytes.toString("hex") ?? null;
    const [title = this.#setting("JOBNAME")] = namesIn(this.#jobs, "title");
    const [user = this.#setting("USERNAME")] = namesIn(this.#jobs, "user");
    const nameOfJob = this.#jobNames.at(-1);
    const jobName = nameOfJob ? { bytes: bytesOf(nameOfJob) } : undefined;
    return {
      language: info.language,
      explicit: info.explicit,
      jobName: textOf(jobName),
      title: textOf(title),
      user: textOf(user),
      raw: { title: hexOf(title), user: hexOf(user), jobName: hexOf(jobName) },
      attributes: attributes.lines.map(({ text }) => decodeName(bytesOf(text), charsets)),
      header: header.lines.map((line) => headerLine(line, charsets)),
      headerCut: header.isCut || attributes.isCut,
      settings: this.#decoded(info.settings, charsets),
    };
  }

  /** A string variable, unless it is empty or the factory's. A DEFAULT may have set it long before. */
  #setting(name: string): Name | undefined {
    const bytes = this.#device.getSettingBytes(name, Environment.ModifiedPrint);
    const isSet = bytes?.length && bytes.toString("latin1") !== this.#device.profile.variables[name]?.default;
    return isSet ? { bytes } : undefined;
  }

  #decoded(settings: Settings, charsets: string[]): Settings {
    const decoded = { ...settings };
    for (const [name, value] of Object.entries(settings)) {
      const isBeyondAscii = typeof value === "string" && /[^ -~]/.test(value);
      const bytes = isBeyondAscii ? this.#setting(name)?.bytes : undefined;
      if (bytes) decoded[name] = decodeName(bytes, charsets);
    }
    if (typeof decoded.JOBATTR === "string") decoded.JOBATTR = withoutSecrets(decoded.JOBATTR);
    return decoded;
  }

  get #innermost(): HeaderPart {
    return this.#jobs.at(-1) as HeaderPart;
  }

  #settleLatest(): void {
    this.#innermost.append(this.#latest);
    this.#latest = new HeaderPart();
  }

  #openJob(depth: number, name: string): void {
    this.#jobNames[depth - 1] = name || this.#jobNames[depth - 2];
    // A job that has had its document wraps no other. Its driver sends no EOJ, and this is somebody else's job.
    if (this.#innermost.hasDocument) this.#jobs.splice(-1, 1, new HeaderPart());
    this.#latest.jobName = name;
    this.#jobs[Math.min(depth, MAX_DEPTH)] = this.#latest;
    this.#latest = new HeaderPart();
  }

  #closeJobsAbove(depth: number): void {
    this.#jobs.splice(depth + 1);
    this.#jobNames.splice(depth);
    this.#latest = new HeaderPart();
  }
}
