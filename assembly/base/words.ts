// Lists of keywords, written `OFF|ON|AUTO`. They stand in for tables of strings, at one byte for each entry.

import { between, byteAt, endOf, hasBytes, lengthOf, Span, skip, span, startOf } from "./span";

export const NOT_FOUND = -1;

export function firstWord(list: Span): Span {
  const end = endOf(list);
  let cursor = startOf(list);
  while (cursor < end && byteAt(cursor) !== char("|")) cursor++;
  return between(startOf(list), cursor);
}

export function otherWords(list: Span): Span {
  return skip(list, lengthOf(firstWord(list)) + 1);
}

/** Empty beyond the end of the list. */
export function wordAt(list: Span, index: i32): Span {
  for (; index > 0; index--) list = otherWords(list);
  return firstWord(list);
}

export function countWords(list: Span): i32 {
  let count = 0;
  for (; hasBytes(list); list = otherWords(list)) count++;
  return count;
}

/** Compares letters and digits in any case. */
export function sameWord(left: Span, right: Span): bool {
  if (lengthOf(left) !== lengthOf(right)) return false;
  const end = endOf(left);
  const distance = startOf(right) - startOf(left);
  for (let cursor = startOf(left); cursor < end; cursor++) {
    if ((byteAt(cursor) ^ byteAt(cursor + distance)) & 0xdf) return false;
  }
  return true;
}

export function findWord(list: Span, word: Span): i32 {
  const end = endOf(list);
  const length = lengthOf(word);
  let cursor = startOf(list);
  for (let index = 0; cursor + length <= end; index++) {
    const isAsLong = cursor + length === end || byteAt(cursor + length) === char("|");
    if (isAsLong && sameWord(span(cursor, length), word)) return index;
    while (cursor < end && byteAt(cursor) !== char("|")) cursor++;
    cursor++;
  }
  return NOT_FOUND;
}

export function toUpperCase(word: Span): void {
  for (let cursor = startOf(word); cursor < endOf(word); cursor++) {
    const byte = byteAt(cursor);
    if (byte >= char("a")) store<u8>(cursor, byte - 0x20);
  }
}
