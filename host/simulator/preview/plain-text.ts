// One page of plain text as PostScript, in Courier at ten characters to the inch, as a printer would set it.

import { decodeName } from "../../spool/charsets.js";

export interface Form {
  /** In points. */
  width: number;
  height: number;
  lines: number;
}

const LEFT_MARGIN = 18;
const TOP_MARGIN = 36;
const TAB_COLUMNS = 8;
/** More than any paper has room for. */
const MAX_LINE = 1000;
const COURIER =
  "/Courier findfont dup length dict copy dup /Encoding ISOLatin1Encoding 256 array copy " +
  "dup 39 /quotesingle put dup 45 /hyphen put dup 96 /grave put put /Text exch definefont 12 scalefont setfont";

/** A page ends at a form feed, or when it is full. */
function linesOfPage(text: string, page: number, linesPerPage: number): string[] | undefined {
  let number = 1;
  let lines: string[] = [];
  for (const [, line = "", end] of text.matchAll(/([^\n\f]*)([\n\f]?)/g)) {
    lines.push(line);
    const isEjected = end === "\f" || (end === "\n" && lines.length >= linesPerPage);
    if (number === page && (isEjected || (end === "" && /[^\0- ]/.test(lines.join(""))))) return lines;
    if (!isEjected) continue;
    number++;
    lines = [];
  }
  return undefined;
}

function inLatin1(run: string): string {
  let shown = "";
  for (const character of decodeName(Buffer.from(run, "latin1"))) {
    if (character === "\t") shown += " ".repeat(TAB_COLUMNS - (shown.length % TAB_COLUMNS));
    else if (character === "\b") shown = shown.slice(0, -1);
    else if (character >= " ") shown += character > "\xff" ? "?" : character;
  }
  return Buffer.from(shown, "latin1").toString("hex");
}

/** The text goes in hexadecimal, so none of it can be taken for PostScript. Returns nothing if there is no such page. */
export function textPageAsPostScript(data: Buffer, page: number, { width, height, lines }: Form): string | undefined {
  const spacing = (height - 2 * TOP_MARGIN) / lines;
  const shows = linesOfPage(data.toString("latin1"), page, lines)?.flatMap((line, index) => {
    const baseline = (height - TOP_MARGIN - (index + 0.75) * spacing).toFixed(2);
    // A carriage return starts the same line again.
    const runs = line.slice(0, MAX_LINE).split("\r").filter(Boolean);
    return runs.map((run) => `${LEFT_MARGIN} ${baseline} moveto <${inLatin1(run)}> show`);
  });
  return (
    shows && ["%!PS", `<< /PageSize [${width} ${height}] >> setpagedevice`, COURIER, ...shows, "showpage\n"].join("\n")
  );
}
