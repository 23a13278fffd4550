// Counts PCL XL's EndPage operators, passing over operands and embedded data.

import { PageFlag } from "../abi";
import { byteAt, CR, HT, LF, NUL, SPACE, Span, startOf } from "../base/span";
import { binaryLeft, expectBinary, passBinary } from "./reading";
import { countPage, doubt, giveUp, isCounting, MAX_COPIES, WORKSPACE } from "./tally";

enum State {
  Tags,
  /** Before a stream header, or after the session has ended. */
  Outside,
  Header,
}

const FIRST_OPERATOR = 0x41;
const END_SESSION = 0x42;
const BEGIN_PAGE = 0x43;
const END_PAGE = 0x44;
const VENDOR_UNIQUE = 0x46;
const EXEC_STREAM = 0x5e;
const SCALAR = 0xc0;
const ARRAY = 0xc8;
const POINT = 0xd0;
const ATTRIBUTE = 0xf8;
const DATA_LENGTH = 0xfa;
/** For each tag from `SCALAR` on, the bytes of its value or of an array's element; 0 if it is not defined. */
const SIZES: Span = ascii(
  "\x01\x02\x04\x02\x04\x04\0\0\x01\x02\x04\x02\x04\x04\0\0\x02\x04\x08\x04\x08\x08\0\0\0\0\0\0\0\0\0\0\x04\x08\x10\x08\x10\x10\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x01\x02\x04\x01\0\0\0\0",
);
const MAX_LENGTH = 0x1fffffff;
const PAGE_COPIES = 49;
const SIMPLEX_PAGE_MODE = 52;
const DUPLEX_PAGE_MODE = 53;

let state: State = State.Outside;
let hasHeader: bool = false;
let isBigEndian: bool = false;
let isInPage: bool = false;
/** Bytes in `WORKSPACE` of a tag whose integer the end of the input has split. */
let carried: i32 = 0;
let lastScalar: i32 = 0;
/** The size of an element of the array whose length comes next; otherwise 0. */
let elementSize: i32 = 0;
let copies: i32 = 0;
let sides: i32 = 0;

function takeOperator(operator: i32): void {
  if (operator === BEGIN_PAGE) isInPage = true;
  if (operator === END_SESSION) state = State.Outside;
  // Untagged data follows the one, and the other may hold whole pages.
  if (operator === VENDOR_UNIQUE) giveUp();
  if (operator === EXEC_STREAM && !isInPage) doubt();
  if (operator < FIRST_OPERATOR && operator !== NUL && operator !== SPACE && (operator < HT || operator > CR)) giveUp();
  if (operator !== END_PAGE) return;
  countPage(copies | sides);
  isInPage = false;
  copies = 0;
}

function integerAt(address: i32, size: i32): i32 {
  let integer = 0;
  for (let index = 0; index < size; index++) {
    integer = (integer << 8) | byteAt(address + (isBigEndian ? index : size - 1 - index));
  }
  return integer;
}

/** Returns the address after the last tag and its data, which may lie beyond `end`. */
function scanTags(cursor: i32, end: i32): i32 {
  do {
    const tag = byteAt(cursor++);
    if (tag < SCALAR) {
      if (tag > EXEC_STREAM) continue;
      takeOperator(tag);
      if (state !== State.Tags) break;
      continue;
    }
    const size = byteAt(startOf(SIZES) - SCALAR + tag);
    if (size === 0) giveUp();
    if (tag >= ARRAY && tag < ATTRIBUTE) {
      if (tag >= POINT) cursor += size;
      else elementSize = size;
      continue;
    }
    if (cursor + size > end) {
      carried = end - cursor + 1;
      memory.copy(WORKSPACE, cursor - 1, carried);
      return end;
    }
    const integer = size === 1 ? byteAt(cursor) : integerAt(cursor, size);
    cursor += size;
    if (tag >= ATTRIBUTE && tag < DATA_LENGTH) {
      if (integer === PAGE_COPIES) copies = lastScalar & MAX_COPIES;
      else if (integer === SIMPLEX_PAGE_MODE) sides = PageFlag.Simplex;
      else if (integer === DUPLEX_PAGE_MODE) sides = PageFlag.Duplex;
    } else if (tag < ARRAY && elementSize === 0) {
      lastScalar = integer;
    } else {
      if (u32(integer) > u32(MAX_LENGTH - 0x10000)) giveUp();
      else cursor += tag < ARRAY ? integer * elementSize : integer;
      elementSize = 0;
    }
  } while (cursor < end);
  return cursor;
}

/** Returns `end`, unless the session ends before it. */
function takeTags(cursor: i32, end: i32): i32 {
  carried = 0;
  cursor = scanTags(cursor, end);
  if (cursor > end) expectBinary(cursor - end);
  return min(cursor, end);
}

function takeHeaderByte(byte: i32): void {
  if (state === State.Header) {
    if (byte === LF) state = State.Tags;
  } else if (byte === char("(") || byte === char(")")) {
    isBigEndian = byte === char("(");
    hasHeader = true;
    state = State.Header;
  } else if (byte === char("'")) {
    // The ASCII binding.
    giveUp();
  }
}

export function beginPclXl(): void {
  state = State.Outside;
  hasHeader = false;
  isInPage = false;
  carried = 0;
  elementSize = 0;
  copies = 0;
  sides = 0;
}

export function scanPclXl(cursor: i32, end: i32): void {
  while (cursor < end && isCounting) {
    if (binaryLeft !== 0) {
      cursor = passBinary(cursor, end);
    } else if (state !== State.Tags) {
      takeHeaderByte(byteAt(cursor++));
    } else if (carried === 0) {
      cursor = takeTags(cursor, end);
    } else {
      store<u8>(WORKSPACE + carried, byteAt(cursor++));
      takeTags(WORKSPACE, WORKSPACE + carried + 1);
    }
  }
}

export function endPclXl(): void {
  if (!hasHeader || isInPage) doubt();
}
