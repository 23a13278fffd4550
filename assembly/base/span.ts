/** A run of bytes in one integer: its length in the high half, its address in the low. Memory is one 64 KiB page. */
export type Span = i32;

export const EMPTY: Span = 0;

export const NUL = 0;
export const CTRL_D = 4;
export const BS = 8;
export const HT = 9;
export const LF = 10;
export const FF = 12;
export const CR = 13;
export const ESC = 27;
export const SPACE = 32;
export const UEL: Span = ascii("\x1b%-12345X");

export function span(address: i32, length: i32): Span {
  return (length << 16) | address;
}

export function between(start: i32, end: i32): Span {
  return span(start, end - start);
}

export function startOf(text: Span): i32 {
  return text & 0xffff;
}

export function lengthOf(text: Span): i32 {
  return text >>> 16;
}

export function hasBytes(text: Span): bool {
  return lengthOf(text) !== 0;
}

export function endOf(text: Span): i32 {
  return startOf(text) + lengthOf(text);
}

export function byteAt(address: i32): i32 {
  return load<u8>(address);
}

export function first(text: Span, count: i32): Span {
  return count < lengthOf(text) ? span(startOf(text), count) : text;
}

export function skip(text: Span, count: i32): Span {
  return count < lengthOf(text) ? text + count - (count << 16) : EMPTY;
}

export function startsWith(text: Span, prefix: Span): bool {
  const length = lengthOf(prefix);
  if (length > lengthOf(text)) return false;
  for (let index = 0; index < length; index++) {
    if (byteAt(startOf(text) + index) !== byteAt(startOf(prefix) + index)) return false;
  }
  return true;
}

export function equals(left: Span, right: Span): bool {
  return lengthOf(left) === lengthOf(right) && startsWith(left, right);
}

/** Returns the copy. */
export function copyTo(address: i32, text: Span): Span {
  memory.copy(address, startOf(text), lengthOf(text));
  return span(address, lengthOf(text));
}

export function isBlank(byte: i32): bool {
  return byte === SPACE || byte === HT;
}

export function isDigit(byte: i32): bool {
  return u32(byte - char("0")) < 10;
}

export function isLetter(byte: i32): bool {
  return u32((byte | 0x20) - char("a")) < 26;
}
