// Files as editors save them. A PJL script is put right here; anything else passes untouched.

import { UsageError } from "./errors.js";
import { expandNotation, UEL } from "./text.js";

const MAX_SCRIPT_BYTES = 16 * 1024 * 1024;
/** Enough to recognise a byte-order mark and the first PJL line, in UTF-16. */
const BYTES_TO_DECIDE = 32;
/** Text copied from the manual has an en dash. */
const UEL_NOTATION = /<ESC>%[-–]12345X|<UEL>/g;
const STARTS_AS_PJL = /^\s*(@PJL|\x1b%-12345X|<ESC>(%|E)|<UEL>)/i;
const BINARY_BYTE = /[\0-\x08\x0b\x0e-\x1f]/;

type Encoding = "utf-8" | "utf-16le" | "utf-16be";

function encodingOf(bytes: Buffer): Encoding | undefined {
  const [first, second, third, fourth] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth)) return "utf-16be";
  return undefined;
}

/** Decodes a text file, whether UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeTextFile(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes) ?? "utf-8").decode(bytes);
}

/** One character for each byte, in UTF-8 if the file was UTF-16. */
function toByteString(bytes: Buffer): string {
  const encoding = encodingOf(bytes);
  if (encoding === undefined) return bytes.toString("latin1");
  return (encoding === "utf-8" ? bytes.subarray(3) : Buffer.from(decodeTextFile(bytes))).toString("latin1");
}

function withPlainUels(text: string): string {
  return text.replaceAll("<ESC>%\xe2\x80\x9312345X", "<UEL>").replace(UEL_NOTATION, "<UEL>");
}

/** A file with a real ESC in it has no use for the notation, so there `<ESC>` is just text. */
function usesNotation(text: string): boolean {
  return (
    !BINARY_BYTE.test(text) && /^\s*(<UEL>|<ESC>E|(@PJL[^\n]*\n\s*)*(@PJL[^\n]*)?<(UEL|LF)>)/i.test(withPlainUels(text))
  );
}

function endsLinesWithCr(text: string): boolean {
  return /\r@PJL/.test(text) && !text.includes("\n") && !BINARY_BYTE.test(text.replaceAll(UEL, ""));
}

function needsRepair(head: Buffer): boolean {
  const text = toByteString(head);
  return STARTS_AS_PJL.test(text) && (encodingOf(head) !== undefined || usesNotation(text) || endsLinesWithCr(text));
}

/** Returns the bytes that the author of a typed script meant, or `bytes` itself if it is no such script. */
export function repairScript(bytes: Buffer): Buffer {
  if (!needsRepair(bytes)) return bytes;
  let text = toByteString(bytes);
  if (endsLinesWithCr(text)) text = text.replaceAll("\r", "\n");
  // After `<LF>`, and between a UEL and `@PJL`, a line break is only layout.
  if (usesNotation(text)) text = expandNotation(withPlainUels(text).replace(/(<LF>|<UEL>)[ \t]*\r?\n/g, "$1"));
  return Buffer.from(text, "latin1");
}

/** Passes a job on chunk by chunk. Only a script that needs `repairScript` is collected first. */
export async function* withScriptRepaired(source: AsyncIterable<Buffer>, name: string): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let isScript: boolean | undefined;
  for await (const chunk of source) {
    held.push(chunk);
    heldBytes += chunk.length;
    if (isScript === undefined) {
      const head = Buffer.concat(held);
      if (heldBytes >= BYTES_TO_DECIDE || /^(\x1b%-12345X)?@PJL.*\r?\n/.test(head.toString("latin1")))
        isScript = needsRepair(head);
    }
    if (isScript === false) {
      yield* held;
      held = [];
    } else if (heldBytes > MAX_SCRIPT_BYTES) {
      throw new UsageError(`${name}: a typed PJL script may be at most 16 MiB`);
    }
  }
  if (held.length > 0) yield repairScript(Buffer.concat(held));
}
