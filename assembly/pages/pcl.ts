// Counts the pages of PCL 5, PCL3GUI and plain text: form feeds, and whatever else ejects a page that has marks on it.

import { PageFlag } from "../abi";
import { least } from "../base/math";
import { byteAt, CR, ESC, endOf, FF, isDigit, LF, SPACE, Span, startOf } from "../base/span";
import { bytesToSkip, countPage, giveUp, isCounting, skipBytes } from "./tally";

enum State {
  Text,
  Escape,
  /** After the parameterized character, where a group character may follow. */
  Group,
  Value,
  Fraction,
}

enum Dialect {
  Pcl,
  Hpgl,
  /** Kyocera's command blocks, from `!R!` to `EXIT;`. */
  Prescribe,
}

/** Once commands have moved the text area, only this many lines are sure to fit on a page. */
const LINES_THAT_SURELY_FIT = 30;
const UNKNOWN_LINES = 0;
const NARROWEST_LINE = 80;
const MAX_VALUE = 200000000;
const MAX_COPIES = 0xffff;
/** One bit for each control code that text may hold: NUL, Ctrl-D, BEL to SI, and Ctrl-Z. */
const TEXT_CONTROLS = 0x0400ff91;
const HPGL_DRAWING: Span = ascii("PDPELBCIAAARATRTBZBREAEREPEWFPRARRWG");

let state: State = State.Text;
let dialect: Dialect = Dialect.Pcl;
/** The parameterized and group characters, a byte each. */
let family: i32 = 0;
let value: i32 = 0;
/** The last four bytes of text, the newest lowest. */
let recent: i32 = 0;
let marks: i32 = 0;
let lines: i32 = 0;
let column: i32 = 0;
let formLines: i32 = 0;
let linesPerPage: i32 = 0;
let copies: i32 = 0;
let sides: i32 = 0;
let wrapsLines: bool = false;
let hasSoftFont: bool = false;
let isInMacro: bool = false;

function pack(first: i32, second: i32, third: i32): i32 {
  return (first << 16) | (second << 8) | third;
}

function eject(): void {
  // A macro can run any number of times.
  if (isInMacro) giveUp();
  countPage(copies | sides);
  marks = 0;
  lines = 0;
}

function ejectIfMarked(): void {
  if (marks !== 0 && !isInMacro) eject();
}

function mark(): void {
  if (!isInMacro) marks = least(marks + 1, MAX_VALUE);
}

function reset(): void {
  // What began with `!R!` and never ended was a sentence, and any page in it has been missed.
  if (dialect === Dialect.Prescribe) giveUp();
  isInMacro = false;
  ejectIfMarked();
  dialect = Dialect.Pcl;
  linesPerPage = formLines;
  lines = 0;
  copies = 0;
  sides = 0;
  wrapsLines = false;
}

function feedLine(): void {
  column = 0;
  if (isInMacro) return;
  lines++;
  if (lines === linesPerPage) eject();
  if (linesPerPage === UNKNOWN_LINES && lines > LINES_THAT_SURELY_FIT) giveUp();
}

function takeHpgl(): void {
  const mnemonic = recent & 0xdfdf;
  if (mnemonic === pack(0, char("P"), char("G"))) giveUp();
  for (let cursor = startOf(HPGL_DRAWING); cursor < endOf(HPGL_DRAWING); cursor += 2) {
    if (mnemonic === pack(0, byteAt(cursor), byteAt(cursor + 1))) mark();
  }
  // The second letter of one mnemonic is not the first of the next.
  if (byteIsLetterAt(0) && byteIsLetterAt(8)) recent = 0;
}

function byteIsLetterAt(shift: i32): bool {
  return ((recent >>> shift) & 0xff) >= char("A");
}

function takePrescribe(): void {
  if ((recent & 0xff) === FF) giveUp();
  const word = recent & 0xdfdfdf;
  if (word === pack(char("A"), char("G"), char("E")) || word === pack(char("E"), char("X"), char("T"))) giveUp();
  if (recent >>> 8 === pack(char("X"), char("I"), char("T"))) dialect = Dialect.Pcl;
}

function takeText(byte: i32): void {
  recent = (recent << 8) | byte;
  if (dialect === Dialect.Hpgl) {
    takeHpgl();
  } else if (dialect === Dialect.Prescribe) {
    takePrescribe();
  } else if ((recent & 0xffffff) === pack(char("!"), char("R"), char("!"))) {
    dialect = Dialect.Prescribe;
    marks -= least(marks, 2);
  } else if (byte === FF) {
    eject();
  } else if (byte === LF) {
    feedLine();
  } else if (byte >= SPACE || (TEXT_CONTROLS & (1 << byte)) === 0) {
    // Only a downloaded font has glyphs at the other control codes. Without one, this is not PCL.
    if (byte < SPACE && !hasSoftFont) giveUp();
    if (byte !== SPACE) mark();
    if (wrapsLines && ++column > NARROWEST_LINE) feedLine();
  } else if (byte === CR) {
    column = 0;
  }
}

function runPageControl(terminator: i32): void {
  switch (terminator) {
    case char("X"):
      copies = least(value, MAX_COPIES);
      break;
    case char("S"):
      ejectIfMarked();
      sides = value === 0 ? PageFlag.Simplex : PageFlag.Duplex;
      break;
    case char("H"):
      ejectIfMarked();
      break;
    case char("F"):
      linesPerPage = lines === 0 ? value : UNKNOWN_LINES;
      break;
    case char("A"):
    case char("O"):
    case char("P"):
      ejectIfMarked();
      linesPerPage = UNKNOWN_LINES;
      break;
    case char("C"):
    case char("D"):
    case char("E"):
    case char("L"):
      linesPerPage = UNKNOWN_LINES;
      break;
  }
}

/** Commands that place the cursor vertically: what follows may start anywhere on the page. */
function moveCursor(): void {
  linesPerPage = UNKNOWN_LINES;
  lines = 0;
}

function runCommand(terminator: i32): void {
  if (family === pack(0, char("&"), char("l"))) runPageControl(terminator);
  switch ((family << 8) | terminator) {
    case pack(char("*"), char("b"), char("W")):
    case pack(char("*"), char("b"), char("V")):
    case pack(char("&"), char("p"), char("X")):
      mark();
      skipBytes(value);
      break;
    case pack(char("*"), char("c"), char("P")):
      mark();
      break;
    case pack(char("&"), char("a"), char("G")):
      ejectIfMarked();
      break;
    case pack(char("&"), char("a"), char("R")):
    case pack(char("&"), char("a"), char("V")):
    case pack(char("*"), char("p"), char("Y")):
      moveCursor();
      break;
    case pack(char("&"), char("f"), char("X")):
      if (value < 2) isInMacro = value === 0;
      else if (value < 4) mark();
      break;
    case pack(char("&"), char("s"), char("C")):
      wrapsLines = value === 0;
      if (wrapsLines) linesPerPage = UNKNOWN_LINES;
      break;
    case pack(char("%"), 0, char("A")):
    case pack(char("%"), 0, char("B")):
      dialect = terminator === char("B") ? Dialect.Hpgl : Dialect.Pcl;
      break;
    case pack(char("&"), char("k"), char("W")):
      // The one W command that no data follows.
      break;
    default:
      if (terminator === char("W")) skipBytes(value);
      if (terminator === char("W") && family === pack(0, char(")"), char("s"))) hasSoftFont = true;
  }
}

function takeEscape(byte: i32): void {
  state = State.Text;
  if (byte > SPACE && byte < char("0")) {
    family = byte << 8;
    value = 0;
    state = State.Group;
  } else if (byte === char("E")) {
    reset();
  } else if (byte === char("=")) {
    linesPerPage = UNKNOWN_LINES;
  } else if (byte !== char("9") && byte !== char("Z") && byte !== char("z")) {
    giveUp();
  }
}

function takeParameter(byte: i32): void {
  const isLowerCase = byte >= char("`") && byte <= char("~");
  if (state === State.Group) {
    state = State.Value;
    if (isLowerCase) {
      family |= byte;
      return;
    }
  }
  if (isDigit(byte)) {
    if (state === State.Value) value = least(value, MAX_VALUE) * 10 + byte - char("0");
  } else if (byte === char(".")) {
    state = State.Fraction;
  } else if (isLowerCase || (byte >= char("@") && byte <= char("^"))) {
    runCommand(byte & 0xdf);
    value = 0;
    state = isLowerCase ? State.Value : State.Text;
  } else if (byte === ESC) {
    state = State.Escape;
  } else if (byte !== char("+") && byte !== char("-") && byte !== SPACE) {
    giveUp();
  }
}

export function beginPcl(linesOfForm: i32): void {
  state = State.Text;
  dialect = Dialect.Pcl;
  formLines = linesOfForm;
  marks = 0;
  recent = 0;
  column = 0;
  hasSoftFont = false;
  reset();
}

/** Stops early at binary data. Returns the address of the first byte not looked at. */
export function scanPcl(cursor: i32, end: i32): i32 {
  while (cursor < end && bytesToSkip === 0 && isCounting()) {
    const byte = byteAt(cursor++);
    if (state > State.Escape) takeParameter(byte);
    else if (state === State.Escape) takeEscape(byte);
    else if (byte === ESC) state = State.Escape;
    else takeText(byte);
  }
  return cursor;
}

export function endPcl(): void {
  reset();
}
