// Tells what a printer sees and says, as lines for people.

import { describeCode } from "../common/codes.js";
import { decodeText, plural, visible } from "../common/text.js";
import type { Device } from "../device/device.js";
import { decodeName } from "../spool/charsets.js";
import { MASK, withoutSecrets } from "../spool/secrets.js";
import type { PrintedDocument } from "./printed-document.js";
import type { Printer } from "./printer.js";

export interface Remark {
  kind: "sent" | "reply" | "note" | "fault";
  /** Free of control codes, passwords and PINs. */
  text: string;
  /** An ECHO or its reply, with which clients keep in step. */
  isEcho?: boolean;
}

const MAX_LINE = 200;
const MAX_LINES_PER_READ = 1000;
const ECHO = /^@PJL\s+ECHO\b/i;
const ANSWERED_KEY = /(?<=INQUIRE HOLDKEY\r\n)".*"/g;

function shortened(text: string): string {
  return visible(text.length > MAX_LINE ? `${text.slice(0, MAX_LINE)}…` : text);
}

export function describeDocument(document: PrintedDocument): string {
  const { language, title, user, bytes, pages, file, state } = document;
  const name = `${title === null ? "" : ` "${title}"`}${user === null ? "" : ` from ${user}`}`;
  const size = `${plural(bytes, "byte")}, ${pages === null ? "pages not counted" : plural(pages, "page")}`;
  return visible(`${language} document${name}: ${size}, ${state}${file ? ` (${file})` : ""}`);
}

function describeReplies(bytes: Buffer): string[] {
  const lines = decodeText(bytes)
    .replace(ANSWERED_KEY, MASK)
    .split(/(?<=\f)|\r\n(?!\f)/, MAX_LINES_PER_READ);
  return lines.filter(Boolean).map((line) => {
    const code = /^CODE=(\d{5})/.exec(line)?.[1];
    const text = shortened(
      withoutSecrets(line)
        .replace(/\r\n\f$/, " \f")
        .replace(/^\t/, "    "),
    );
    return code ? `${text}  (${describeCode(Number(code))})` : text;
  });
}

export function narrate(printer: Printer, say: (remark: Remark) => void): void {
  const note = (text: string): void => say({ kind: "note", text });
  const traffic = (kind: Remark["kind"], text: string): void =>
    say({ kind, text, ...(ECHO.test(text) && { isEcho: true }) });
  const listen = (device: Device): void => {
    device.on("uel", () => say({ kind: "sent", text: "<ESC>%-12345X" }));
    device.on("line", (line) => traffic("sent", shortened(withoutSecrets(decodeName(line)))));
    device.on("diagnostic", ({ code, explanation }) => say({ kind: "fault", text: `${code}: ${explanation}` }));
    device.on("status", ({ code, display, online }) =>
      note(`panel: ${visible(display)} (${code}, ${online ? "online" : "offline"})`),
    );
    device.on("reply", (_port, bytes) => {
      for (const text of describeReplies(bytes)) traffic("reply", text);
    });
  };
  listen(printer.device);
  printer.on("powerOn", (device) => {
    note("power on");
    listen(device);
  });
  printer.on("powerOff", () => note("power off"));
  printer.on("problem", (text) => say({ kind: "fault", text: visible(text) }));
  printer.on("document", (document) => {
    if (document.state !== "receiving" && document.state !== "printing") note(describeDocument(document));
  });
}
