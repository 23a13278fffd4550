// What a bridge asks about where its printer stands. The reading itself is shared with the page counters, and carries
// on through whatever it does not understand.

import { least } from "../base/math";
import { Syntax } from "../base/profile-format";
import { byteAt, ESC, endOf, NUL, Span, startOf } from "../base/span";
import { countPages, setPrinterSyntax } from "../pages/counter";
import { canBePadded, takeEscPByte } from "../pages/escp-syntax";
import { binaryLeft, isFollowed, isInCommand, syntax } from "../pages/reading";

export { binaryLeft, Evidence, evidence, isMarked, largestBinary, resets } from "../pages/reading";

export function beginFollowing(ofPrinter: Syntax): void {
  setPrinterSyntax(ofPrinter);
}

/** Takes what the sink has taken. */
export function follow(data: Span): void {
  // A build that has no bridge must not get the counters' tables by way of it.
  if (WITH_PRINTER_LANGUAGES) countPages(data);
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
  if (WITH_PRINTER_LANGUAGES && isFollowed) {
    for (; syntax === Syntax.EscP && isInCommand && canBePadded(); count++) takeEscPByte(NUL);
    count += binaryLeft;
  }
  return count;
}
