// Splits PostScript into comments, strings and words, and looks for the few words that print pages or set their copies
// and sides. It runs nothing. Images may hold any byte, so strings end with their line and a page starts afresh.

import { PageFlag } from "../abi";
import { least } from "../base/math";
import { byteAt, CR, CTRL_D, endOf, isDigit, LF, SPACE, Span, startOf } from "../base/span";
import {
  Argument,
  beginDsc,
  depth,
  endDsc,
  Mention,
  mentionShowpage,
  NO_NUMBER,
  runShowpage,
  Section,
  section,
  setCopies,
  setSides,
  takeComment,
} from "./dsc";
import { pack, withDigit } from "./reading";
import { doubt, WORKSPACE } from "./tally";

enum State {
  Code,
  String,
  /** After a backslash in a string. */
  Escape,
  /** A comment that begins its line. */
  Comment,
  /** Any other comment, or a line of data. */
  IgnoredLine,
  /** Data that a comment has given the size of. */
  Data,
}

/** What a byte is in code. `WORKSPACE` has one for each. */
enum Kind {
  Regular,
  Separator,
  Slash,
  /** From here on, bytes that `skipPlainCode` looks at. This one is regular, and may be in a known word. */
  Hint,
  Special,
}

const SEPARATORS: Span = ascii(" \t\n\f\r\0\x04[]<>)");
const SPECIALS: Span = ascii("{}(%");
const HINTS: Span = ascii("p\x01");
/** From a hint back to the start of its word, and of a value before that. */
const LOOK_BACK = 16;
/** One bit for the low five of each word that `takeWord` knows, so that it is spared most others. */
const KNOWN_WORDS =
  (1 << (packed("showpage") & 31)) |
  (1 << (packed("copypage") & 31)) |
  (1 << (packed("/showpage") & 31)) |
  (1 << (packed("/#copies") & 31)) |
  (1 << (packed("/NumCopies") & 31)) |
  (1 << (packed("/Duplex") & 31)) |
  (1 << (packed("setduplexmode") & 31)) |
  (1 << (packed("pdfSetup") & 31));
const ALL_WORDS = -1;
/** Adobe's binary protocol begins with it. */
const CTRL_A_M = packed("\x01M");

let state: State = State.Code;
/** The word so far, and the one before it, as `packed` has them. */
let word: i32 = 0;
let lastWord: i32 = 0;
/** The byte before the piece of input that is being read. */
let lastByte: i32 = 0;
let wantedWords: i32 = 0;
/** The word whose sequel is awaited, or 0. */
let subject: i32 = 0;
let copies: i32 = NO_NUMBER;
let braces: i32 = 0;
let parentheses: i32 = 0;
let keyword: i32 = 0;
let found: i32 = 0;
let number: i32 = NO_NUMBER;
let hasNumber: bool = false;
let followsCtrlD: bool = false;
/** Lines or bytes, by the state. */
let dataLeft: i32 = 0;

function classify(bytes: Span, kind: Kind): void {
  for (let cursor = startOf(bytes); cursor < endOf(bytes); cursor++) store<u8>(WORKSPACE + byteAt(cursor), kind);
}

function awaitSequel(next: i32): void {
  subject = next;
  wantedWords = next !== 0 ? ALL_WORDS : KNOWN_WORDS;
  copies = NO_NUMBER;
}

export function beginPostScript(): void {
  memory.fill(WORKSPACE, u8(Kind.Regular), 256);
  classify(SEPARATORS, Kind.Separator);
  classify(SPECIALS, Kind.Special);
  classify(HINTS, Kind.Hint);
  store<u8>(WORKSPACE + char("/"), Kind.Slash);
  state = State.Code;
  word = 0;
  lastWord = 0;
  lastByte = LF;
  braces = 0;
  dataLeft = 0;
  awaitSequel(0);
  beginDsc();
}

/** Of up to four digits, or `NO_NUMBER`. */
function numberOf(digits: i32): i32 {
  let value = 0;
  for (let place = 1; digits !== 0; place *= 10) {
    if (!isDigit(digits & 0x7f)) return NO_NUMBER;
    value += (digits & 0xf) * place;
    digits >>>= 7;
  }
  return value;
}

function setDuplex(value: i32): void {
  if (value === packed("true")) setSides(PageFlag.Duplex);
  if (value === packed("false")) setSides(PageFlag.Simplex);
}

function takeSequel(next: i32): void {
  if (subject === packed("/Duplex")) {
    setDuplex(next);
  } else if (subject === packed("showpage")) {
    if (next === packed("repeat") || next === packed("for")) doubt();
  } else if (copies === NO_NUMBER) {
    copies = next === packed("null") ? 0 : numberOf(next);
    if (copies !== NO_NUMBER) return;
  } else if (next !== packed("-1")) {
    // In `/#copies 3 -1 roll`, the number is not the count.
    setCopies(copies, subject === packed("/NumCopies"));
  }
  awaitSequel(0);
}

function takeWord(next: i32): void {
  if (subject !== 0) takeSequel(next);
  if (next === packed("showpage") || next === packed("copypage")) {
    if (braces === 0) {
      runShowpage();
    } else {
      mentionShowpage(Mention.InProcedure);
      if (section > Section.Prolog) awaitSequel(packed("showpage"));
    }
  } else if (next === packed("/showpage")) {
    mentionShowpage(braces === 0 ? Mention.Redefined : Mention.Named);
  } else if (depth === 0 && (braces === 0 || section !== Section.Prolog)) {
    // A prolog's procedures need never run.
    if (next === packed("/#copies") || next === packed("/NumCopies") || next === packed("/Duplex")) awaitSequel(next);
    if (next === packed("setduplexmode")) setDuplex(lastWord);
    if (next === packed("pdfSetup") && lastWord === packed("true")) setSides(PageFlag.Duplex);
  }
}

function isLineEnd(byte: i32): bool {
  return byte === LF || byte === CR || byte === CTRL_D;
}

function beginComment(before: i32): void {
  state = isLineEnd(before) || (before === char("M") && lastWord === CTRL_A_M) ? State.Comment : State.IgnoredLine;
  followsCtrlD = before === CTRL_D;
  keyword = 0;
  found = 0;
  number = NO_NUMBER;
  hasNumber = false;
}

/** Whether a hint is in "showpage", "copypage", "copies", "duplex" or "pdf", or is Ctrl-A. */
function isPromising(address: i32): bool {
  const next = byteAt(address + 1);
  return next === char("a") || next === char("i") || next === char("l") || next === char("d") || next === char("M");
}

/** The address of the first special byte or promising hint, or `end`. */
function skipPlainCode(cursor: i32, end: i32): i32 {
  do {
    const kind = byteAt(WORKSPACE + byteAt(cursor));
    if (kind >= Kind.Hint) {
      if (kind === Kind.Special || cursor + 1 === end || isPromising(cursor)) break;
    }
  } while (++cursor < end);
  return cursor;
}

/** Reads up to the end of the word at `goal`. */
function scanWords(cursor: i32, goal: i32, end: i32): i32 {
  let letters = word;
  do {
    const byte = byteAt(cursor++);
    const kind = byteAt(WORKSPACE + byte);
    if (kind === Kind.Regular || kind === Kind.Hint) {
      letters = pack(letters, byte);
      continue;
    }
    if (letters !== 0) {
      if ((wantedWords >>> letters) & 1) takeWord(letters);
      lastWord = letters;
      letters = 0;
    }
    if (kind === Kind.Slash) letters = byte;
    else if (kind === Kind.Special || cursor > goal) break;
  } while (cursor < end);
  word = letters;
  return cursor;
}

function takeSpecial(byte: i32, before: i32): void {
  if (byte === char("{")) {
    braces++;
  } else if (byte === char("}")) {
    if (braces > 0) braces--;
  } else if (byte === char("%")) {
    beginComment(before);
    if (state === State.Comment) word = byte;
  } else if (subject !== packed("/Duplex")) {
    // Its value is a string in what a2ps writes.
    state = State.String;
    parentheses = 1;
  }
  lastWord = 0;
}

/** Most code is passed over. Its words are read only around a hint, and where the input ends. */
function scanCode(start: i32, end: i32): i32 {
  const goal = word === 0 && subject === 0 ? skipPlainCode(start, end) : start;
  const isSpecial = goal < end && byteAt(WORKSPACE + byteAt(goal)) === Kind.Special;
  let cursor = goal + 1;
  if (isSpecial && goal !== start) lastWord = 0;
  else cursor = scanWords(max(start, goal - LOOK_BACK), goal, end);
  const last = byteAt(cursor - 1);
  if (byteAt(WORKSPACE + last) === Kind.Special)
    takeSpecial(last, cursor - 1 === start ? lastByte : byteAt(cursor - 2));
  return cursor;
}

function scanString(cursor: i32, end: i32): i32 {
  do {
    const byte = byteAt(cursor++);
    if (byte > char(")")) {
      if (byte !== char("\\")) continue;
      state = State.Escape;
      break;
    }
    if (byte === char("(")) parentheses++;
    if (byte === char(")") ? --parentheses === 0 : byte <= CR && isLineEnd(byte)) {
      state = State.Code;
      break;
    }
  } while (cursor < end);
  return cursor;
}

function argumentOf(text: i32): i32 {
  if (text === packed("Adobe")) return Argument.Adobe;
  if (text === packed("EPSF")) return Argument.Encapsulated;
  if (text === packed("Resource")) return Argument.Resource;
  if (text === packed("Lines")) return Argument.Lines;
  return text === packed("NumCopies") ? Argument.NumCopies : 0;
}

function endComment(): void {
  state = State.Code;
  if (keyword === packed("%%BeginData") || keyword === packed("%%BeginBinary")) {
    if (number <= 0) return;
    dataLeft = number;
    state = found & Argument.Lines ? State.IgnoredLine : State.Data;
  } else {
    const earlierSection = section;
    takeComment(keyword, found, number, followsCtrlD);
    if (section !== earlierSection || (keyword === packed("%%Page") && depth === 0)) braces = 0;
  }
}

function takeCommentByte(byte: i32): void {
  if (byte >= char("0") ? byte !== char(":") : keyword === 0 && (byte === char("%") || byte === char("!"))) {
    word = pack(word, byte);
    if (keyword !== 0 && !hasNumber && isDigit(byte)) number = withDigit(max(number, 0), byte);
    return;
  }
  if (keyword === 0) keyword = word;
  else found |= argumentOf(word);
  word = 0;
  hasNumber = number !== NO_NUMBER;
  if (byte === char("-") || byte === char(",")) found |= Argument.Range;
  if (byte < SPACE && isLineEnd(byte)) endComment();
}

function scanIgnoredLine(start: i32, end: i32): i32 {
  let cursor = start;
  while (cursor < end && byteAt(cursor) > CR) cursor++;
  if (cursor === end) return end;
  const byte = byteAt(cursor);
  const completesCrLf = byte === LF && cursor === start && lastByte === CR;
  if (isLineEnd(byte) && !completesCrLf) {
    if (dataLeft > 0) dataLeft--;
    if (dataLeft === 0) state = State.Code;
  }
  return cursor + 1;
}

/** Returns `end`. */
export function scanPostScript(cursor: i32, end: i32): i32 {
  while (cursor < end) {
    if (state === State.Code) {
      cursor = scanCode(cursor, end);
    } else if (state === State.String) {
      cursor = scanString(cursor, end);
    } else if (state === State.Comment) {
      takeCommentByte(byteAt(cursor++));
    } else if (state === State.Escape) {
      state = isLineEnd(byteAt(cursor++)) ? State.Code : State.String;
    } else if (state === State.IgnoredLine) {
      cursor = scanIgnoredLine(cursor, end);
    } else {
      const count = least(dataLeft, end - cursor);
      cursor += count;
      dataLeft -= count;
      if (dataLeft === 0) state = State.Code;
    }
    lastByte = byteAt(cursor - 1);
  }
  return end;
}

export function endPostScript(): void {
  const lineFeed = startOf(ascii("\n"));
  scanPostScript(lineFeed, lineFeed + 1);
  endDsc();
}
