// The slips of typing that lie behind some faults. Text here has one character for each byte.

import { Code } from "../../../assembly/base/codes.js";
import { fateOf } from "../../common/codes.js";
import { COMMAND_NAMES } from "../../device/profile/schema.js";

/** In UTF-8 and in Windows-1252, where a value starts. Further on they are part of a title. */
const CURLY_QUOTE =
  /^[^"]*(\xe2\x80[\x98\x99\x9c-\x9e]|[= ][\x91-\x94](?![\x80-\xff]))|^[^"]*"[^"]*(\xe2\x80\x9d|\x94)[ \t]*$/;
const COMMAND = `(?:${COMMAND_NAMES.join("|")})`;
const BAD_PREFIX = new RegExp(`^(?:@ ?[A-Z]{2,4}|.?PJL)[ \\t]+${COMMAND}\\b`, "i");
const NO_PREFIX = /^(?:(?:SET|DEFAULT|ENTER|JOB|USTATUS)[ \t]+[\w: ]+=|(?:INFO|D?INQUIRE)[ \t]+[A-Z]+\s*$|EOJ\s*$)/;

export function causeOfFault(code: number, line: string): string | undefined {
  if (fateOf(code) === "warning" || code > Code.SecondPoint || code === Code.LineTooLong) return undefined;
  if (code === Code.UnknownCommand) return undefined;
  if (CURLY_QUOTE.test(line)) return 'it has curly quotes; PJL needs straight ones (")';
  if (/^[^"]*[ \w]\xc2?\xa0/.test(line)) return "it has a no-break space; PJL needs a plain one";
  return /^[^"]*=\s*'/.test(line) ? 'it has single quotes; PJL needs double ones (")' : undefined;
}

function slipInPrefix(line: string, followsPjl: boolean): string | undefined {
  const [, indent, prefix] = /^([ \t]*|[^\n]{1,3}?)(@pjl)\b/i.exec(line) ?? [];
  if (prefix === "@PJL") return indent ? "nothing may stand before @PJL" : undefined;
  if (prefix !== undefined) return `${prefix} must be upper case, @PJL`;
  return BAD_PREFIX.test(line) || (followsPjl && NO_PREFIX.test(line)) ? "a command must start with @PJL" : undefined;
}

/** For the first line of data that came with no ENTER. */
export function causeOfPrintData(line: string, followsPjl: boolean): string | undefined {
  const slip = slipInPrefix(line.replace(/^(?:\x1b%-12345X)+/, ""), followsPjl);
  return slip && `${slip}; this line and all up to the next UEL are print data`;
}
