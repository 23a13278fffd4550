import { toNotation } from "../common/text.js";

const MAX_SHOWN = 2000;

/** How a device departed from a case. The three texts have their control codes spelled out. */
export class Mismatch extends Error {
  override name = "Mismatch";
  readonly sent: string;
  readonly expected: string;
  readonly received: string;

  /** Takes texts with one character for each byte. */
  constructor(reason: string, sent: string, expected: string, received: string) {
    const shown = (text: string): string => toNotation(Buffer.from(text, "latin1"));
    const start = (text: string): string => shown(text.slice(0, MAX_SHOWN)) + (text.length > MAX_SHOWN ? "..." : "");
    const parts = {
      sent: (sent.length > MAX_SHOWN ? "..." : "") + shown(sent.slice(-MAX_SHOWN)),
      expected: start(expected),
      received: start(received),
    };
    const lines = Object.entries(parts).map(([label, text]) => {
      const wrapped = (text || "(nothing)").replace(/(<LF>(?!<FF>)|<LF><FF>)(?=.)/g, `$1\n${" ".repeat(10)}`);
      return `${`${label}:`.padEnd(10)}${wrapped}`;
    });
    super([reason, ...lines].join("\n"));
    ({ sent: this.sent, expected: this.expected, received: this.received } = parts);
  }
}

export interface CaseResult {
  id: string;
  rule: string;
  /** Another maker's device `differs`, rather than fails, where the manual is silent. */
  status: "passed" | "failed" | "differs" | "skipped";
  /** Why it failed, differs or was skipped. */
  message?: string;
  sent?: string;
  expected?: string;
  received?: string;
  ms: number;
}
