// The PJL faults and vendors' extensions in a job, each with its line.

import { Code } from "../../assembly/base/codes.js";
import { describeCode, type Fate, fateOf } from "../common/codes.js";
import type { Device } from "../device/device.js";
import { decodeName } from "../spool/charsets.js";
import { withoutSecrets } from "../spool/secrets.js";
import { type Advice, Advisor } from "./advice/advisor.js";
import { causeOfFault, causeOfPrintData } from "./advice/typing.js";

export interface Finding extends Advice {
  /** Counted in line feeds, from 1. */
  line: number;
  code: number;
  severity: Fate;
  explanation: string;
  text: string;
  /** A slip of typing that explains the fault. */
  cause?: string;
}

/** How far the data after an ENTER has come. Once a fault is found in it, there is no more to say. */
type Entered = "outside" | "blank" | "data";

const LF = 0x0a;
const LINE_START_BYTES = 600;
const FAULT: Advice = { kind: "fault" };
const EOJ = "@PJL EOJ";
const PJL_AFTER_ENTER = "PJL after ENTER is print data, and is not obeyed; put it before ENTER, or after a UEL";

const withoutLineEnd = (text: string): string => text.replace(/\r?\n.*|\r$/s, "");

function countLineFeeds(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) count++;
  return count;
}

/** Give it the pieces of a `Batch` as they are fed. */
export class FindingCollector {
  readonly #advisor: Advisor;
  #line = 1;
  #text = "";
  #lineFeeds = 0;
  #implicitAt = 0;
  #lacksEnter = false;
  #entered: Entered = "outside";
  #lastPiece: Buffer | undefined;

  constructor(
    device: Device,
    private readonly onFinding: (finding: Finding) => void,
  ) {
    this.#advisor = new Advisor(device.profile);
    device.on("line", (bytes) => {
      const line = bytes.toString("latin1");
      const slip = this.#advisor.findSilentSlip(line);
      if (slip) this.#report(slip.code, line, { ...FAULT, suggestion: slip.suggestion });
    });
    device.on("diagnostic", ({ code, line }) => {
      // This one is told with the rest of its line, which may show why.
      if (code === Code.PrefixMissing) this.#lacksEnter = true;
      else this.#judge(code, line.toString("latin1"));
    });
    device.on("documentStart", ({ explicit }) => {
      if (explicit) this.#entered = "blank";
      else this.#implicitAt = this.#line;
    });
    device.on("documentEnd", () => {
      if (this.#entered === "blank") this.#lookAtDataStart();
      this.#entered = "outside";
    });
  }

  noteInput(piece: Buffer): void {
    this.#lookForEoj();
    if (this.#lineFeeds > 0) this.#finishLine();
    if (this.#text.length < LINE_START_BYTES) this.#text += piece.toString("latin1", 0, LINE_START_BYTES);
    this.#lineFeeds += countLineFeeds(piece);
    this.#lastPiece = piece;
  }

  /** Call it before the stream is ended. */
  noteEndOfInput(): void {
    this.#lookForEoj();
  }

  finishFile(): void {
    this.#finishLine();
    this.#line = 1;
  }

  #judge(code: number, line: string): void {
    const cause = causeOfFault(code, line);
    this.#report(code, line, cause ? FAULT : this.#advisor.judge(code, line), cause);
  }

  #lookAtDataStart(): void {
    const [, blanks = "", line] = /^(\s*)(@PJL\b.*)?/s.exec(this.#text) ?? [];
    if (line === undefined) {
      if (blanks !== this.#text) this.#entered = "data";
      return;
    }
    this.#entered = "outside";
    this.#report(Code.UelExpected, withoutLineEnd(line), FAULT, PJL_AFTER_ENTER, blanks.split("\n").length - 1);
  }

  /** If the document is still open after a piece, that piece had no UEL. */
  #lookForEoj(): void {
    const piece = this.#lastPiece;
    this.#lastPiece = undefined;
    const at = piece && this.#entered !== "outside" ? piece.lastIndexOf(EOJ) : -1;
    if (!piece || at < 0) return;
    const line = withoutLineEnd(piece.toString("latin1", at, at + LINE_START_BYTES));
    if (!/^@PJL EOJ[ \t]*(NAME[ \t]*=[ \t]*".*"[ \t]*)?$/.test(line)) return;
    this.#entered = "outside";
    this.#report(Code.UelExpected, line, FAULT, PJL_AFTER_ENTER, countLineFeeds(piece.subarray(0, at)));
  }

  #finishLine(): void {
    if (this.#entered === "blank") this.#lookAtDataStart();
    const cause = this.#implicitAt === this.#line ? causeOfPrintData(this.#text, this.#lacksEnter) : undefined;
    if (cause || this.#lacksEnter)
      this.#report(Code.PrefixMissing, withoutLineEnd(this.#text), cause ? FAULT : { kind: "note" }, cause);
    this.#line += this.#lineFeeds;
    this.#text = "";
    this.#lineFeeds = 0;
    this.#implicitAt = 0;
    this.#lacksEnter = false;
  }

  #report(code: number, line: string, advice: Advice, cause?: string, linesFurther = 0): void {
    this.onFinding({
      line: this.#line + linesFurther,
      code,
      severity: fateOf(code),
      explanation: cause === PJL_AFTER_ENTER ? "a UEL must come between print data and PJL" : describeCode(code),
      text: decodeName(Buffer.from(withoutSecrets(line), "latin1")),
      cause,
      ...advice,
    });
  }
}
