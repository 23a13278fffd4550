// Follows the PJL in a job as it streams past, and adds the lines that make it work inside a JOB of the client's.
// Print data is never changed.

import { asBuffer, UEL } from "../common/text.js";

const MAX_LINE = 4096;
const MAX_PADDING = 64 * 1024;
const MAX_HEADER = 64 * 1024;
const PADDING_BYTES = [0x00, 0x0a, 0x0d];
const RESET = "\x1bE";
const ESC = 0x1b;
const IDENTITY = /^@PJL\s+SET\s+(USERNAME|JOBNAME)\s*=/i;
/** The ways in which drivers give a title. */
const TITLE = /^@PJL\s+JOB\s.*\bNAME\s*=|JOB[_-]?NAME|DOCNAME|FILENAME|\bDNAME\b|=\s*"?DOC:/i;

export interface Edits {
  /** SET lines. They go last before each document, so that neither a JOB nor the driver's own SET undoes them. */
  settings: string;
  /** The newest JOB decides which pages print, so the first in the data has to carry this too. */
  start?: number;
  /** An ENTER has been sent, so the first byte is print data. */
  isEntered: boolean;
}

export class JobEditor {
  /** JOBs in the data that have had no EOJ. */
  openJobs = 0;
  hasTitle = false;
  /** How many bytes of the source have been passed on. */
  passed = 0;
  #state: "lines" | "data" | "file";
  #hasSeenData: boolean;
  #start: number | undefined;
  #fileBytesLeft = 0;
  /** A driver's user and title from before its JOB, by variable. A JOB inside another would forget them. */
  readonly #identity = new Map<string, string>();
  /** The source's bytes that are not decided yet, and the first of them that has not been looked at. */
  #bytes: Buffer = Buffer.alloc(0);
  #at = 0;
  #output: Buffer[] = [];

  constructor(private readonly edits: Edits) {
    this.#state = edits.isEntered ? "data" : "lines";
    this.#hasSeenData = edits.isEntered;
    this.#start = edits.start;
  }

  /** Whether a title may still come before the first document. */
  get isInHeader(): boolean {
    return !this.#hasSeenData && this.passed < MAX_HEADER;
  }

  /** Returns what can be sent now. */
  push(chunk: Uint8Array): Buffer {
    this.#bytes = this.#bytes.length > 0 ? Buffer.concat([this.#bytes, chunk]) : asBuffer(chunk);
    while (this.#at < this.#bytes.length && this.#step());
    this.#insert("");
    // The source may use its chunk again.
    this.#bytes = Buffer.from(this.#bytes);
    const parts = this.#output.splice(0).filter(({ length }) => length > 0);
    return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
  }

  /** What was held back: padding, or the beginning of a UEL or a line. */
  finish(): Buffer {
    this.passed += this.#bytes.length;
    return this.#bytes;
  }

  /** Passes on all that has been looked at, and then `text`. */
  #insert(text: string): void {
    this.#output.push(this.#bytes.subarray(0, this.#at), Buffer.from(text, "latin1"));
    this.passed += this.#at;
    this.#bytes = this.#bytes.subarray(this.#at);
    this.#at = 0;
  }

  /** Returns false if it takes more bytes to decide. */
  #step(): boolean {
    if (this.#state === "lines") return this.#stepInLines();
    if (this.#state === "data") return this.#stepInData();
    const count = Math.min(this.#fileBytesLeft, this.#bytes.length - this.#at);
    this.#at += count;
    this.#fileBytesLeft -= count;
    if (this.#fileBytesLeft === 0) this.#state = "data";
    return true;
  }

  #stepInData(): boolean {
    const bytes = this.#bytes;
    const uel = bytes.indexOf(UEL, this.#at, "latin1");
    if (uel >= 0) {
      this.#at = uel + UEL.length;
      this.#state = "lines";
      return true;
    }
    const tailStart = Math.max(this.#at, bytes.length - UEL.length);
    const lastEscape = tailStart + bytes.subarray(tailStart).lastIndexOf(ESC);
    const mayBeUel = lastEscape >= tailStart && UEL.startsWith(bytes.toString("latin1", lastEscape));
    this.#at = mayBeUel ? lastEscape : bytes.length;
    return false;
  }

  /** Where the blank lines, NULs and resets end that drivers put around their PJL. */
  #endOfPadding(): number {
    let end = this.#at;
    while (end - this.#at < MAX_PADDING) {
      if (PADDING_BYTES.includes(this.#bytes[end] ?? -1)) end++;
      else if (this.#bytes.toString("latin1", end, end + RESET.length) === RESET) end += RESET.length;
      else break;
    }
    return end;
  }

  #stepInLines(): boolean {
    const start = this.#endOfPadding();
    const ahead = this.#bytes.toString("latin1", start, start + UEL.length);
    if (ahead === UEL) {
      this.#at = start + UEL.length;
    } else if (ahead.startsWith("@PJL")) {
      const text = this.#bytes.toString("latin1", start, start + MAX_LINE);
      const whole = /^[^\n]*?(\n|(?=\x1b%-12345X))/.exec(text)?.[0];
      if (whole === undefined && text.length < MAX_LINE) return false;
      this.#at = start;
      if (whole === undefined) this.#state = "data";
      else if (whole.endsWith("\n")) this.#takeLine(whole);
      else this.#at += whole.length;
    } else if (UEL.startsWith(ahead) || "@PJL".startsWith(ahead)) {
      return false;
    } else {
      this.#beginDocument();
    }
    return true;
  }

  #beginDocument(): void {
    this.#insert(Buffer.from(this.edits.settings).toString("latin1"));
    this.#state = "data";
    this.#hasSeenData = true;
    this.#start = undefined;
    this.#identity.clear();
  }

  #takeLine(text: string): void {
    const [head = "", word = ""] = /^@PJL[ \t]+(\w+)(?=\s)/.exec(text) ?? [];
    const command = word.toUpperCase();
    const variable = IDENTITY.exec(text)?.[1];
    this.hasTitle ||= !this.#hasSeenData && TITLE.test(text);
    if (variable && this.openJobs === 0) this.#identity.set(variable.toUpperCase(), text);
    if (command === "ENTER") this.#beginDocument();
    this.#at += head.length;
    if (command === "JOB" && this.#start) this.#insert(` START=${this.#start}`);
    this.#at += text.length - head.length;

    if (command === "JOB") {
      this.openJobs++;
      this.#start = undefined;
      this.#insert([...this.#identity.values()].join(""));
      this.#identity.clear();
    } else if (command === "EOJ") {
      this.openJobs = Math.max(0, this.openJobs - 1);
    } else if (command === "FSDOWNLOAD" || command === "FSAPPEND") {
      this.#fileBytesLeft = Number(/\bSIZE\s*=\s*(\d+)/i.exec(text.replace(/"[^"]*"/g, ""))?.[1] ?? 0);
      this.#state = "file";
    }
  }
}
