// Follows the print data far enough to know where the printer stands: inside binary data, on a marked page, or just
// after a reset. Unlike a page counter it must carry on through whatever it does not understand.

import { greatest, least } from "../base/math";
import { Syntax } from "../base/profile-format";
import { byteAt, ESC, endOf, FF, isDigit, NUL, SPACE, Span, startOf } from "../base/span";

enum State {
  Text,
  Escape,
  /** PCL: after the parameterized character, where a group character may follow. */
  Group,
  Value,
  Fraction,
  /** ESC/P: a fixed number of bytes. */
  Parameters,
  /** ESC/P: bytes up to a NUL. */
  List,
}

/** What data that names no language has shown itself to be. Only the first two can change. */
export enum Evidence {
  PlainText,
  /** Escape sequences that PCL and ESC/P share, such as ESC E. */
  Escapes,
  Pcl,
  Foreign,
}

const MAX_VALUE = 200000000;
/** One bit for each control code that text may hold: NUL, Ctrl-D, BEL to SI, and Ctrl-Z. */
const TEXT_CONTROLS = 0x0400ff91;

let syntax: Syntax = Syntax.Other;
let state: State = State.Text;
/** PCL's parameterized and group characters, a byte each; or ESC/P's command. */
let command: i32 = 0;
let value: i32 = 0;
let parametersLeft: i32 = 0;

export let evidence: Evidence = Evidence.PlainText;
export let binaryLeft: i32 = 0;
export let largestBinary: i32 = 0;
export let isMarked: bool = false;
/** Counts ESC E in PCL, and ESC @ in ESC/P. */
export let resets: i32 = 0;

export function beginFollowing(language: Syntax): void {
  syntax = language;
  state = State.Text;
  evidence = Evidence.PlainText;
  binaryLeft = 0;
  largestBinary = 0;
  isMarked = false;
}

function conclude(found: Evidence): void {
  if (evidence < Evidence.Pcl) evidence = found;
}

function expectBinary(count: i32): void {
  binaryLeft = count;
  largestBinary = greatest(largestBinary, count);
}

function contains(bytes: Span, byte: i32): bool {
  let cursor = startOf(bytes);
  while (cursor < endOf(bytes) && byteAt(cursor) !== byte) cursor++;
  return cursor < endOf(bytes);
}

function isCommand(parameterized: i32, group: i32): bool {
  return command === ((parameterized << 8) | group);
}

function runPclCommand(terminator: i32): void {
  if ((command & 0xff) !== 0) conclude(Evidence.Pcl);
  const isRaster = isCommand(char("*"), char("b")) && (terminator === char("V") || terminator === char("W"));
  const isTransparent = isCommand(char("&"), char("p")) && terminator === char("X");
  if (isRaster || isTransparent || (isCommand(char("*"), char("c")) && terminator === char("P"))) isMarked = true;
  if (isCommand(char("&"), char("l")) && terminator === char("H")) isMarked = false;
  if (isRaster || isTransparent || (terminator === char("W") && !isCommand(char("&"), char("k")))) expectBinary(value);
}

function takePcl(byte: i32): void {
  const isLowerCase = byte >= char("`") && byte <= char("~");
  if (state === State.Escape) {
    command = byte << 8;
    value = 0;
    state = byte > SPACE && byte < char("0") ? State.Group : State.Text;
    if (byte === char("E")) {
      resets++;
      isMarked = false;
    } else if (state === State.Text && !contains(ascii("9=YZz"), byte)) {
      conclude(Evidence.Foreign);
    }
  } else if (state === State.Group && isLowerCase) {
    command |= byte;
    state = State.Value;
  } else if (isLowerCase || (byte >= char("@") && byte <= char("^"))) {
    runPclCommand(byte & 0xdf);
    value = 0;
    state = isLowerCase ? State.Value : State.Text;
  } else if (isDigit(byte)) {
    if (state === State.Fraction) return;
    value = least(value, MAX_VALUE) * 10 + byte - char("0");
    state = State.Value;
  } else if (byte === char(".")) {
    state = State.Fraction;
  } else if (!contains(ascii("+- "), byte)) {
    conclude(Evidence.Foreign);
    state = State.Text;
  }
  if (byte === ESC) state = State.Escape;
}

function beginEscPCommand(byte: i32): void {
  command = byte;
  parametersLeft = 0;
  if (contains(ascii("\x19 !%+-/3ACIJNQRSUWaijklmpqrstwx"), byte)) parametersLeft = 1;
  if (contains(ascii("$?KLYZ\\cef"), byte)) parametersLeft = 2;
  if (contains(ascii("(*:X^"), byte)) parametersLeft = 3;
  state = parametersLeft !== 0 ? State.Parameters : contains(ascii("BD"), byte) ? State.List : State.Text;
  if (byte === char("@")) resets++;
  // The lengths of compressed raster, of downloaded characters and of tab channels depend on their content.
  if (contains(ascii(".&b"), byte)) evidence = Evidence.Foreign;
}

/** `value` holds the last three parameters: a mode, and a count of columns. */
function runEscPCommand(): void {
  const mode = value & 0xff;
  let bytesInColumn = i32(contains(ascii("(KLYZ"), command));
  if (command === char("^")) bytesInColumn = 2;
  if (command === char("*")) bytesInColumn = mode < 32 ? 1 : mode < 64 ? 3 : 6;
  expectBinary((value >>> 8) * bytesInColumn);
  if (binaryLeft !== 0 && command !== char("(")) isMarked = true;
  state = State.Text;
}

function takeEscP(byte: i32): void {
  if (state === State.Escape) {
    beginEscPCommand(byte);
  } else if (state === State.List) {
    if (byte === NUL) state = State.Text;
  } else if (command === char("C") && byte === NUL) {
    // The form length follows, in inches.
    command = NUL;
  } else {
    value = (value >>> 8) | (byte << 16);
    if (--parametersLeft === 0) runEscPCommand();
  }
}

/** Returns the address after the text, and after the control code that ends it. */
function takeText(cursor: i32, end: i32): i32 {
  while (!isMarked && cursor < end && byteAt(cursor) >= SPACE) isMarked = byteAt(cursor++) > SPACE;
  while (cursor < end && byteAt(cursor) >= SPACE) cursor++;
  if (cursor === end) return end;
  const byte = byteAt(cursor);
  if (byte === FF) isMarked = false;
  if (syntax === Syntax.Pcl && (TEXT_CONTROLS & (1 << byte)) === 0) {
    conclude(byte === ESC ? Evidence.Escapes : Evidence.Foreign);
  }
  if (byte === ESC && syntax !== Syntax.Text) state = State.Escape;
  return cursor + 1;
}

/** Takes what the sink has taken. */
export function follow(data: Span): void {
  const end = endOf(data);
  let cursor = startOf(data);
  while (cursor < end && syntax >= Syntax.Text) {
    if (binaryLeft !== 0) {
      const count = least(binaryLeft, end - cursor);
      binaryLeft -= count;
      cursor += count;
    } else if (state === State.Text) {
      cursor = takeText(cursor, end);
    } else if (syntax === Syntax.Pcl) {
      takePcl(byteAt(cursor++));
    } else if (evidence === Evidence.Foreign) {
      return;
    } else {
      takeEscP(byteAt(cursor++));
    }
  }
}

/** How many of these bytes can go without passing the end of a reset. */
export function lengthUpToReset(data: Span): i32 {
  const start = startOf(data);
  const letter = syntax === Syntax.Pcl ? char("E") : char("@");
  let cursor = start + least(binaryLeft, endOf(data) - start);
  while (cursor < endOf(data)) {
    const followsEscape = cursor === start || byteAt(cursor - 1) === ESC;
    if (byteAt(cursor++) === letter && followsEscape) break;
  }
  return cursor - start;
}

/** How many NULs bring the printer out of a command that was cut short. In PCL the next ESC ends all but binary data. */
export function completeCommand(): i32 {
  let count = 0;
  for (; syntax === Syntax.EscP && state !== State.Text; count++) takeEscP(NUL);
  return count + binaryLeft;
}
