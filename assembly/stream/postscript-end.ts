// Finds the Ctrl-D that ends a PostScript job. One in binary data, or in an embedded document, is just a byte.

import { clamp, greatest } from "../base/math";
import { can } from "../base/profile";
import { Capability } from "../base/profile-format";
import {
  byteAt,
  CR,
  CTRL_D,
  ESC,
  endOf,
  first,
  hasBytes,
  LF,
  SPACE,
  Span,
  span,
  startOf,
  startsWith,
  UEL,
} from "../base/span";
import { firstWord, otherWords, sameWord } from "../base/words";

/** What the document has shown. */
enum Content {
  /** It is in another language, or the profile leaves Ctrl-D to the engine. */
  Unwatched,
  /** Some drivers start with a Ctrl-D. */
  Nothing,
  Text,
  /** A byte above ASCII in this line, which may be the start of binary data that nothing announced. */
  Doubtful,
  /** A control code that text does not hold. Only `%%EOF` leads back. */
  Binary,
  Ended,
}

/** `%%EOF`; then what opens, and what closes, bytes that are not the document's own text. */
const COMMENTS: Span = ascii("%%EOF|%%BeginBinary|%%BeginData|%%BeginDocument:|%%EndBinary|%%EndData|%%EndDocument");
const FIRST_CLOSING = 4;
const HEAD_CAPACITY = 16;
const SHORTEST_TEXT = 3;
/** One bit for each control code of text or of its protocols: Ctrl-A, Ctrl-C, HT to CR, Ctrl-T, Ctrl-Z and ESC. */
const TEXT_CONTROLS = 0x0c103e0a;

const head: i32 = i32(memory.data(WITH_PAGE_COUNTERS ? HEAD_CAPACITY : 1));

let content: Content = Content.Unwatched;
/** How much of the line's start is in `head`. */
let headLength: i32 = 0;
let depth: i32 = 0;
/** Bytes that have been looked at, and that the sink has yet to take. */
let ahead: i32 = 0;

export function watchForCtrlD(language: Span): void {
  const isWatched = can(Capability.EndsAtCtrlD) && sameWord(language, ascii("POSTSCRIPT"));
  content = isWatched ? Content.Nothing : Content.Unwatched;
  headLength = 0;
  depth = 0;
  ahead = 0;
}

export function isWatchingForCtrlD(): bool {
  return content !== Content.Unwatched;
}

function takeComment(): void {
  let rest = COMMENTS;
  let index = 0;
  for (; hasBytes(rest) && !startsWith(span(head, headLength), firstWord(rest)); index++) rest = otherWords(rest);
  if (index === 0 && depth === 0) content = Content.Text;
  if (index !== 0 && hasBytes(rest)) depth = clamp(depth + (index < FIRST_CLOSING ? 1 : -1), 0, 0xffff);
}

function takeControl(byte: i32): void {
  if (byte !== LF && byte !== CR && byte !== CTRL_D) {
    if ((TEXT_CONTROLS & (1 << byte)) === 0 && content !== Content.Nothing) content = Content.Binary;
    return;
  }
  if (headLength !== 0 && byteAt(head) === char("%")) takeComment();
  headLength = 0;
  if (byte === CTRL_D && content === Content.Text && depth === 0) content = Content.Ended;
  else if (content === Content.Doubtful) content = byte === CTRL_D ? Content.Binary : Content.Text;
}

/** The address of the first byte that is not printable ASCII, or `end`. */
function skipText(cursor: i32, end: i32): i32 {
  for (const lastWord = end - 4; cursor <= lastWord; cursor += 4) {
    const word = load<i32>(cursor);
    if (((word - 0x20202020) | word) & 0x80808080) break;
  }
  while (cursor < end && u32(byteAt(cursor) - SPACE) < 0x60) cursor++;
  return cursor;
}

/** From a line's second byte, passes over lines of printable ASCII that have no `%`, four bytes at a time. */
function skipCode(cursor: i32, end: i32): i32 {
  for (const lastWord = end - 4; cursor <= lastWord; cursor += 4) {
    const word = load<i32>(cursor);
    // Each sum sets the top bit of the bytes from LF, SO and the space on.
    const isText = (word + 0x76767676) ^ (word + 0x72727272) ^ (word + 0x60606060);
    const isNoPercent = (word ^ 0x25252525) + 0x7f7f7f7f;
    if ((~(isText & isNoPercent) | word) & 0x80808080) break;
  }
  while (byteAt(cursor - 1) > LF && byteAt(cursor - 1) < CR) cursor--;
  headLength = byteAt(cursor - 1) < SPACE ? 0 : HEAD_CAPACITY;
  return cursor;
}

/** The data, up to and with the Ctrl-D that ends the job. */
export function upToCtrlD(data: Span): Span {
  const end = endOf(data);
  let cursor = startOf(data) + ahead;
  while (cursor < end && content !== Content.Ended) {
    const byte = byteAt(cursor++);
    if (byte === ESC) {
      // What begins like a UEL is never seen here if a chunk's end splits it, so it must not count in any case.
      const uel = startOf(UEL) + 1 - cursor;
      while (cursor < end && uel + cursor < endOf(UEL) && byteAt(cursor) === byteAt(uel + cursor)) cursor++;
    } else if (byte < SPACE) {
      takeControl(byte);
    } else if (byte >= 0x80 && content === Content.Text) {
      content = Content.Doubtful;
    } else if (headLength < HEAD_CAPACITY) {
      store<u8>(head + headLength++, byte);
      if (content === Content.Nothing) content = headLength < SHORTEST_TEXT ? content : Content.Text;
      else if (byteAt(head) !== char("%") && content === Content.Text) cursor = skipCode(cursor, end);
      else if (byteAt(head) !== char("%")) headLength = HEAD_CAPACITY;
    } else {
      cursor = skipText(cursor, end);
    }
  }
  ahead = cursor - startOf(data);
  return first(data, ahead);
}

/** The sink has taken this many more bytes. Returns whether the last was the Ctrl-D. */
export function passesCtrlD(count: i32): bool {
  ahead = greatest(0, ahead - count);
  return ahead === 0 && content === Content.Ended;
}
