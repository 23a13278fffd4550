// What the counters have found in the document so far. A counter that cannot be sure gives up rather than guess.

import { Event, PAGES_UNKNOWN } from "../abi";
import { notify } from "../base/application";
import { sum } from "../base/math";

export let pages: i32 = PAGES_UNKNOWN;
/** Bytes of binary data to pass over before the counter looks again. */
export let bytesToSkip: i32 = 0;

export function beginTally(): void {
  pages = 0;
  bytesToSkip = 0;
}

export function giveUp(): void {
  pages = PAGES_UNKNOWN;
}

export function isCounting(): bool {
  return pages !== PAGES_UNKNOWN;
}

/** `attributes` is the value of `Event.PageCounted`. */
export function countPage(attributes: i32): void {
  if (!isCounting()) return;
  pages = sum(pages, 1);
  notify(Event.PageCounted, attributes);
}

export function skipBytes(count: i32): void {
  bytesToSkip = count;
  if (count < 0) giveUp();
}
