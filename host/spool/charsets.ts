// Names as text, in the character set that their job declares, or else in the one that their bytes suggest.

import { isAscii } from "node:buffer";
import iconv from "iconv-lite";
import { decodeText } from "../common/text.js";

const REPLACEMENT = "\ufffd";
const ASCII_PROBE = "@PJL a+b-c";
/** Roman-8 has no characters here. */
const BEYOND_ROMAN8 = /[\x80-\x9f]/;
/** A curly quote of Windows-1252 and the letter after it also make a kanji, but a lone one amid Latin letters. */
const JAPANESE = /[\u3000-\u9fff\uff00-\uffef]{2}|(?<![a-z])[\u3000-\u9fff](?![a-z])/i;

/** Leaves out a last character that a length limit has cut in two. Returns nothing if other bytes do not fit the set. */
function decodeAs(bytes: Buffer, charset: string): string | undefined {
  if (!iconv.encodingExists(charset)) return undefined;
  const text = iconv.getDecoder(charset).write(bytes);
  return text.includes(REPLACEMENT) ? undefined : text;
}

/** The library also knows UTF-16, base64 and the like, in which no PJL line can be written. */
function isCharset(name: string): boolean {
  try {
    return decodeAs(Buffer.from(ASCII_PROBE), name) === ASCII_PROBE;
  } catch {
    return false;
  }
}

function guess(bytes: Buffer): string {
  const utf8 = decodeAs(bytes, "utf8");
  // If all that is left is ASCII, the last byte was a letter of another set, and not half a character.
  if (utf8 !== undefined && /[^\0-\x7f]/.test(utf8)) return utf8;
  if (!BEYOND_ROMAN8.test(bytes.toString("latin1"))) return decodeText(bytes);
  const japanese = decodeAs(bytes, "shift_jis");
  if (japanese !== undefined && JAPANESE.test(japanese)) return japanese;
  const western = iconv.decode(bytes, "windows-1252");
  return western.includes(REPLACEMENT) ? decodeText(bytes) : western;
}

/** Takes the first of the `declared` sets that is known and that the bytes fit. */
export function decodeName(bytes: Buffer, declared: string[] = []): string {
  if (isAscii(bytes)) return bytes.toString("latin1");
  for (const charset of declared.filter(isCharset)) {
    const text = decodeAs(bytes, charset);
    if (text !== undefined && /[^\0-\x7f]/.test(text)) return text;
  }
  return guess(bytes);
}
