// The PJL faults in a job, each with its line, and the slips of typing that lie behind some of them.

import { Code } from "../../assembly/base/codes.js";
import { describeCode, type Fate, fateOf } from "../common/codes.js";
import { decodeText } from "../common/text.js";
import type { Device } from "../device/device.js";

export interface Finding {
  /** Counted in line feeds, from 1. */
  line: number;
  code: number;
  severity: Fate;
  explanation: string;
  text: string;
  /** A slip of typing that explains the fault. */
  cause?: string;
}

const LF = 0x0a;
const LINE_START_BYTES = 600;
/** In UTF-8 and in Windows-1252. */
const CURLY_QUOTE = /\xe2\x80[\x98\x99\x9c-\x9e]|(^|[^\x80-\xff])[\x91-\x94]/;

function causeOfFault(code: number, line: string): string | undefined {
  if (fateOf(code) === "warning" || code > Code.SecondPoint) return undefined;
  if (CURLY_QUOTE.test(line)) return 'it has curly quotes; PJL needs straight ones (")';
  if (/[ \w]\xc2?\xa0/.test(line)) return "it has a no-break space; PJL needs a plain one";
  return /=\s*'/.test(line) ? 'it has single quotes; PJL needs double ones (")' : undefined;
}

function causeOfPrintData(line: string): string | undefined {
  const [, indent, prefix] = /^(?:\x1b%-12345X)*([ \t]*|\xef\xbb\xbf)(@pjl)\b/i.exec(line) ?? [];
  if (prefix === undefined || (prefix === "@PJL" && !indent)) return undefined;
  const slip = prefix === "@PJL" ? "nothing may stand before @PJL" : `${prefix} must be upper case, @PJL`;
  return `${slip}; this line and all up to the next UEL are print data`;
}

/** Give it the pieces of a `Batch` as they are fed. */
export class FindingCollector {
  #line = 1;
  #text = "";
  #lineFeeds = 0;
  #implicitAt = 0;
  #lacksEnter = false;

  constructor(
    device: Device,
    private readonly onFinding: (finding: Finding) => void,
  ) {
    device.on("diagnostic", ({ code, line }) => {
      // This one is told with the rest of its line, which may show why.
      if (code === Code.PrefixMissing) this.#lacksEnter = true;
      else this.#report(code, line, causeOfFault(code, line.toString("latin1")));
    });
    device.on("documentStart", ({ explicit }) => {
      if (!explicit) this.#implicitAt = this.#line;
    });
  }

  noteInput(piece: Buffer): void {
    if (this.#lineFeeds > 0) this.#finishLine();
    if (this.#text.length < LINE_START_BYTES) this.#text += piece.toString("latin1", 0, LINE_START_BYTES);
    for (let at = piece.indexOf(LF); at >= 0; at = piece.indexOf(LF, at + 1)) this.#lineFeeds++;
  }

  finishFile(): void {
    this.#finishLine();
    this.#line = 1;
  }

  #finishLine(): void {
    const cause = this.#implicitAt === this.#line ? causeOfPrintData(this.#text) : undefined;
    if (cause || this.#lacksEnter) this.#report(Code.PrefixMissing, Buffer.from(this.#text.trimEnd(), "latin1"), cause);
    this.#line += this.#lineFeeds;
    this.#text = "";
    this.#lineFeeds = 0;
    this.#implicitAt = 0;
    this.#lacksEnter = false;
  }

  #report(code: number, line: Buffer, cause: string | undefined): void {
    const text = decodeText(line);
    this.onFinding({ line: this.#line, code, severity: fateOf(code), explanation: describeCode(code), text, cause });
  }
}
