// What the device records of itself in NVRAM: its lifetime page count, and the blocks of its volumes that it has
// retired because they could be neither read nor changed.
//
//   payload:  pages | for each run of retired blocks: its first, and the one after its last

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { clamp, greatest, sum } from "../base/math";
import { EMPTY, span, startOf } from "../base/span";
import { readFlash } from "./flash";
import {
  advanceSequence,
  beginRecord,
  endRecord,
  ledgerRing,
  mountRing,
  NOWHERE,
  RECORD_TRIES,
  readPayload,
  recordWriter,
} from "./nvram";

@unmanaged
class Run {
  first: i32 = 0;
  end: i32 = 0;
}

const PAGES_SIZE = 4;
const RUN_SIZE = 8;
const CAPACITY = PAGES_SIZE + (WITH_VOLUME ? 8 * RUN_SIZE : 0);

const payload: i32 = i32(memory.data(CAPACITY, 4));
let length: i32 = PAGES_SIZE;
let hasUnsavedPages: bool = false;
/** The flash has other runs than these. */
let hasUnsavedRuns: bool = false;

export function lifetimePages(): i32 {
  return load<i32>(payload);
}

function addPages(pages: i32): void {
  store<i32>(payload, sum(lifetimePages(), pages));
}

function readRuns(): bool {
  const size = clamp(ledgerRing.length - PAGES_SIZE, 0, CAPACITY - PAGES_SIZE) & -RUN_SIZE;
  const isRead = size === 0 || readFlash(ledgerRing.payload + PAGES_SIZE, payload + PAGES_SIZE, size);
  length = PAGES_SIZE + (isRead ? size : 0);
  return isRead;
}

/** Pages that were printed while the ledger could not be read are added to it. */
export function loadLedger(): void {
  if (ledgerRing.isKnown || !mountRing(ledgerRing) || (WITH_VOLUME && !readRuns())) return;
  if (ledgerRing.copies !== 0) {
    const stored = readPayload(ledgerRing.payload, PAGES_SIZE);
    if (stored === EMPTY) return;
    addPages(greatest(0, load<i32>(startOf(stored))));
  }
  ledgerRing.isKnown = true;
  catchUpLedger();
}

function saveLedger(): bool {
  if (!ledgerRing.isKnown) return false;
  advanceSequence(ledgerRing);
  for (let attempt = 0; attempt < RECORD_TRIES; attempt++) {
    const place = beginRecord(ledgerRing, length, attempt);
    if (place === NOWHERE) continue;
    recordWriter.write(span(payload, length));
    if (endRecord(ledgerRing, length, place)) return true;
  }
  notify(Event.StorageNotice, StorageNotice.NvramFailed);
  return false;
}

export function countPrintedPages(pages: i32): void {
  addPages(pages);
  hasUnsavedPages = !saveLedger();
}

/** Returns whether it has written a count that an earlier try could not. */
export function catchUpLedger(): bool {
  if (!hasUnsavedPages) return false;
  hasUnsavedPages = false;
  return saveLedger();
}

function runAt(offset: i32): Run {
  return changetype<Run>(payload + offset);
}

export function isRetired(block: i32): bool {
  for (let offset = PAGES_SIZE; offset < length; offset += RUN_SIZE) {
    if (block >= runAt(offset).first && block < runAt(offset).end) return true;
  }
  return false;
}

/** When the list is full, its last run may grow to reach the block if that takes in none before `expendableFrom`. */
export function retire(block: i32, expendableFrom: i32): bool {
  let run = runAt(length - RUN_SIZE);
  const isFull = length === CAPACITY;
  const reach = isFull ? expendableFrom : block;
  if (length === PAGES_SIZE || run.end > block || reach > run.end) {
    if (isFull) return false;
    run = runAt(length);
    run.first = block;
    length += RUN_SIZE;
  }
  run.end = block + 1;
  hasUnsavedRuns = true;
  return true;
}

/** Gives the runs that start among these blocks another chance. */
export function reinstate(first: i32, end: i32): void {
  for (let offset = length - RUN_SIZE; offset > 0; offset -= RUN_SIZE) {
    if (runAt(offset).first < first || runAt(offset).first >= end) continue;
    length -= RUN_SIZE;
    memory.copy(payload + offset, payload + length, RUN_SIZE);
    hasUnsavedRuns = true;
  }
}

/**
 * Returns whether the flash has them; if not, the changes are forgotten. They are written twice, so that one damaged
 * record brings no file back.
 */
export function saveRetirements(): bool {
  if (!hasUnsavedRuns) return true;
  hasUnsavedRuns = false;
  const isSaved = saveLedger();
  if (isSaved) saveLedger();
  else readRuns();
  return isSaved;
}
