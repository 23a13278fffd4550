// A run of PJL lines, kept in bounded memory. Text here has one character for each byte.

import { withoutSecrets } from "./secrets.js";
import { attributesIn, cluesIn, type Form } from "./vendors.js";

export const MAX_HEADER_LINES = 1000;
export const MAX_HEADER_BYTES = 64 * 1024;

export interface KeptLine {
  text: string;
  codes: number[];
}

/** Takes lines until one does not fit, and none after it. */
export class BoundedLines {
  readonly lines: KeptLine[] = [];
  isCut = false;
  #bytes = 0;

  /** The limit over several lists, oldest first. The newest lines have the first claim to it. */
  static joined(lists: BoundedLines[]): { lines: KeptLine[]; isCut: boolean } {
    const budget = new BoundedLines();
    const parts = lists.toReversed().map(({ lines }) => lines.filter((line) => budget.add(line)));
    return { lines: parts.reverse().flat(), isCut: budget.isCut || lists.some(({ isCut }) => isCut) };
  }

  add(line: KeptLine): boolean {
    this.isCut ||= this.lines.length === MAX_HEADER_LINES || this.#bytes + line.text.length > MAX_HEADER_BYTES;
    if (this.isCut) return false;
    this.lines.push(line);
    this.#bytes += line.text.length;
    return true;
  }

  append(later: BoundedLines): void {
    for (const line of later.lines) this.add(line);
    this.isCut ||= later.isCut;
  }
}

/** Attributes and names are kept apart from the lines, so that a flood of comments does not cost them. */
export class HeaderPart {
  readonly lines = new BoundedLines();
  readonly attributes = new BoundedLines();
  /** The last value in each form. */
  readonly clues = new Map<Form, string>();
  /** The NAME of the JOB that it starts with. */
  jobName: string | undefined;
  hasDocument = false;

  /** Returns the line, for its diagnostics. */
  add(text: string): KeptLine {
    const line = { text: withoutSecrets(text), codes: [] };
    this.lines.add(line);
    const attributes = this.attributes.isCut ? [] : attributesIn(line.text);
    for (const attribute of attributes) this.attributes.add({ text: attribute, codes: [] });
    for (const [form, value] of cluesIn(text)) this.clues.set(form, value);
    return line;
  }

  append(later: HeaderPart): void {
    this.lines.append(later.lines);
    this.attributes.append(later.attributes);
    for (const [form, value] of later.clues) this.clues.set(form, value);
  }
}
