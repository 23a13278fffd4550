// Finds the Universal Exit Language sequence.

import { greatest } from "../base/math";
import { between, byteAt, ESC, first, Span, startOf, startsWith } from "../base/span";

export const UEL: Span = ascii("\x1b%-12345X");
export const UEL_LENGTH = 9;

/** A UEL has eight pairs of neighbouring bytes, so one of them lies on any grid of this pitch. */
const STRIDE = 8;
const PAIR_SLOTS = 32;
/** Each pair, at the index of its first byte's low five bits, which all differ. */
const pairs: i32 = i32(memory.data(PAIR_SLOTS * 2, 2));

/** How many bytes of a UEL the latest input ends with. */
export let uelMatched: i32 = 0;

export function prepareUelSearch(): void {
  // An empty slot must not match the pair 0, 0.
  store<u16>(pairs, 1);
  for (let index = 0; index < STRIDE; index++) {
    const pair: i32 = load<u16>(startOf(UEL) + index);
    store<u16>(pairs + (pair & (PAIR_SLOTS - 1)) * 2, pair);
  }
}

/** Forgets the partial match, and returns its bytes. */
export function takeUelPrefix(): Span {
  const prefix = first(UEL, uelMatched);
  uelMatched = 0;
  return prefix;
}

export function continuesUel(byte: i32): bool {
  return byte === byteAt(startOf(UEL) + uelMatched);
}

/** Takes one byte. Returns whether it completes a UEL. */
export function matchUel(byte: i32): bool {
  uelMatched = continuesUel(byte) ? uelMatched + 1 : i32(byte === ESC);
  if (uelMatched < UEL_LENGTH) return false;
  uelMatched = 0;
  return true;
}

/** The first address from `from` up to `to` at which a UEL starts, whole or cut short by `end`; or `end`. */
function findNear(from: i32, to: i32, end: i32): i32 {
  for (; from < to; from++) {
    if (byteAt(from) === ESC && startsWith(UEL, first(between(from, end), UEL_LENGTH))) return from;
  }
  return end;
}

function isUelPair(address: i32): bool {
  const pair: i32 = load<u16>(address);
  return pair === i32(load<u16>(pairs + (pair & (PAIR_SLOTS - 1)) * 2));
}

/** Where the first UEL starts, whole or cut short by `end`; or `end`. Looks at two bytes in eight. */
export function findUel(start: i32, end: i32): i32 {
  const lastPair = end - 2;
  for (let cursor = start; cursor <= lastPair; cursor += STRIDE) {
    if (isUelPair(cursor)) {
      const found = findNear(greatest(start, cursor - STRIDE + 1), cursor + 1, end);
      if (found !== end) return found;
    }
  }
  return findNear(greatest(start, end - STRIDE), end, end);
}
