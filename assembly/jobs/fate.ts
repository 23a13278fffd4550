// Whether the arriving job is wanted, and when one that is not is over. A cancelled host often stops without its EOJ,
// and a serial line has no hang-up. What comes next looks like a spooler's inner job, and only time tells them apart.

import { JobResult } from "../abi";
import { greatest, sum } from "../base/math";
import { dismiss, Slot, Status, show } from "../status/panel";
import { extendedTimeoutMs, timeoutMs } from "./timeouts";

export enum Fate {
  Wanted,
  /** Cancelled before it has begun. */
  Doomed,
  /** Its print data is dropped. No UEL has come since the cancellation. */
  Dropping,
  DroppingMore,
  /** The same, between an inner JOB and its data. */
  DroppingHeader,
}

export let fate: Fate = Fate.Wanted;
/** Why, unless it is wanted. */
export let cancelReason: JobResult = JobResult.Ok;

/** For this long a doom outlasts job boundaries. */
let patienceMs: i32 = 0;
/** Since print data was last dropped. */
let silentMs: i32 = 0;
/** The silences that a UEL or a JOB has ended. One that more of the same document ends is forgiven. */
let quietMs: i32 = 0;
/** Leaves out the time in which the first document was flowing. */
let ageMs: i32 = 0;

export function isCanceled(): bool {
  return fate >= Fate.Dropping;
}

export function doom(reason: JobResult, waitMs: i32): void {
  fate = Fate.Doomed;
  cancelReason = reason;
  patienceMs = waitMs;
}

export function liftDoom(): void {
  if (fate === Fate.Doomed) fate = Fate.Wanted;
}

export function beginDropping(): void {
  fate = Fate.Dropping;
  patienceMs = 0;
  silentMs = 0;
  quietMs = 0;
  ageMs = 0;
  show(Slot.Canceling, Status.Canceling, ascii("CANCELING JOB"), false);
}

export function noteBoundary(): void {
  if (fate === Fate.Wanted || patienceMs !== 0) return;
  fate = Fate.Wanted;
  dismiss(Slot.Canceling);
}

export function endInnerHeader(): void {
  if (fate === Fate.DroppingHeader) fate = Fate.DroppingMore;
}

export function noteDroppedData(): void {
  endInnerHeader();
  silentMs = 0;
}

function endSilence(next: Fate): void {
  fate = next;
  quietMs = sum(quietMs, silentMs);
  silentMs = 0;
}

export function noteInnerJob(): void {
  endSilence(Fate.DroppingHeader);
}

export function hasDroppedLongEnough(): bool {
  return ageMs >= extendedTimeoutMs();
}

/** Takes note of a UEL, and returns whether it ends a cancelled job whose EOJ has not come. */
export function isLastUel(): bool {
  if (!isCanceled() || (fate === Fate.DroppingHeader && silentMs < timeoutMs())) return false;
  endSilence(Fate.DroppingMore);
  return quietMs >= timeoutMs() || hasDroppedLongEnough();
}

/** Only while the device is waiting for its host, and not the host for it. */
export function tickFate(elapsedMs: i32, isBetweenJobs: bool): void {
  patienceMs = greatest(0, patienceMs - elapsedMs);
  if (isBetweenJobs && patienceMs === 0) liftDoom();
  silentMs = sum(silentMs, elapsedMs);
  if (fate !== Fate.Dropping || silentMs >= timeoutMs()) ageMs = sum(ageMs, elapsedMs);
}
