// Counts PCL XL's EndPage operators, passing over operands and embedded data.

import { PageFlag } from "../abi";
import { byteAt, CR, HT, LF, NUL, SPACE } from "../base/span";
import { bytesToSkip, countPage, giveUp, isCounting, skipBytes } from "./tally";

enum State {
  /** Before a stream header, or after the session has ended. */
  Outside,
  Header,
  Tag,
  /** The states from here on collect an integer. */
  Scalar,
  Attribute,
  Length,
}

const END_SESSION = 0x42;
const BEGIN_PAGE = 0x43;
const END_PAGE = 0x44;
const VENDOR_UNIQUE = 0x46;
const EXEC_STREAM = 0x5e;
const FIRST_OPERATOR = 0x41;
/** A data tag's low three bits give the type of its elements, and the bits above them its shape. */
const SCALAR = 0xc0;
const ARRAY = 0xc8;
const POINT = 0xd0;
const BOX = 0xe0;
const LAST_TYPE = 5;
/** Bytes in ubyte, uint16, uint32, sint16, sint32 and real32, four bits each. */
const TYPE_SIZES = 0x442421;
const ATTRIBUTE_BYTE = 0xf8;
const ATTRIBUTE_WORD = 0xf9;
const DATA_LENGTH = 0xfa;
const DATA_LENGTH_BYTE = 0xfb;
const PAGE_COPIES = 49;
const SIMPLEX_PAGE_MODE = 52;
const DUPLEX_PAGE_MODE = 53;

let state: State = State.Outside;
let hasHeader: bool = false;
let isBigEndian: bool = false;
let isInPage: bool = false;
let integer: i32 = 0;
let integerSize: i32 = 0;
let integerBytes: i32 = 0;
let lastScalar: i32 = 0;
/** The size of an element of the array whose length comes next; otherwise 0. */
let elementSize: i32 = 0;
let copies: i32 = 0;
let sides: i32 = 0;

function collect(next: State, size: i32): void {
  state = next;
  integerSize = size;
  integerBytes = 0;
  integer = 0;
}

function takeOperator(operator: i32): void {
  if (operator === BEGIN_PAGE) isInPage = true;
  if (operator === END_SESSION) state = State.Outside;
  // Untagged data follows the one, and the other may hold whole pages.
  if (operator === VENDOR_UNIQUE || (operator === EXEC_STREAM && !isInPage)) giveUp();
  if (operator !== END_PAGE) return;
  countPage(copies | sides);
  isInPage = false;
  copies = 0;
}

function takeDataTag(tag: i32): void {
  const shape = tag & ~7;
  const size = (TYPE_SIZES >>> ((tag & 7) * 4)) & 0xf;
  if ((tag & 7) > LAST_TYPE) giveUp();
  else if (shape === SCALAR) collect(State.Scalar, size);
  else if (shape === ARRAY) elementSize = size;
  else if (shape === POINT) skipBytes(size * 2);
  else if (shape === BOX) skipBytes(size * 4);
  else giveUp();
}

function takeTag(tag: i32): void {
  if (tag === ATTRIBUTE_BYTE || tag === ATTRIBUTE_WORD) collect(State.Attribute, tag === ATTRIBUTE_BYTE ? 1 : 2);
  else if (tag === DATA_LENGTH || tag === DATA_LENGTH_BYTE) collect(State.Length, tag === DATA_LENGTH ? 4 : 1);
  else if (tag >= SCALAR) takeDataTag(tag);
  else if (tag >= FIRST_OPERATOR) takeOperator(tag);
  else if (tag !== NUL && tag !== SPACE && (tag < HT || tag > CR)) giveUp();
}

function takeIntegerByte(byte: i32): void {
  integer = isBigEndian ? (integer << 8) | byte : integer | (byte << (integerBytes * 8));
  if (++integerBytes < integerSize) return;
  if (state === State.Length) {
    skipBytes(integer);
  } else if (state === State.Scalar) {
    lastScalar = integer;
    skipBytes(integer * elementSize);
    elementSize = 0;
  } else if (integer === PAGE_COPIES) {
    copies = lastScalar & 0xffff;
  } else if (integer === SIMPLEX_PAGE_MODE || integer === DUPLEX_PAGE_MODE) {
    sides = integer === DUPLEX_PAGE_MODE ? PageFlag.Duplex : PageFlag.Simplex;
  }
  state = State.Tag;
}

export function beginPclXl(): void {
  state = State.Outside;
  hasHeader = false;
  isInPage = false;
  elementSize = 0;
  copies = 0;
  sides = 0;
}

/** Stops early at binary data. Returns the address of the first byte not looked at. */
export function scanPclXl(cursor: i32, end: i32): i32 {
  while (cursor < end && bytesToSkip === 0 && isCounting()) {
    const byte = byteAt(cursor++);
    if (state > State.Tag) {
      takeIntegerByte(byte);
    } else if (state === State.Tag) {
      takeTag(byte);
    } else if (state === State.Header) {
      if (byte === LF) state = State.Tag;
    } else if (byte === char("(") || byte === char(")")) {
      isBigEndian = byte === char("(");
      hasHeader = true;
      state = State.Header;
    } else if (byte === char("'")) {
      // The ASCII binding.
      giveUp();
    }
  }
  return cursor;
}

export function endPclXl(): void {
  if (!hasHeader || isInPage) giveUp();
}
