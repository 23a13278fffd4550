// Two rings of records, for the settings and for the ledger. A ring's value is its newest sound record, so there is
// nothing to compact, and a write is atomic. Settings are written to two blocks, so losing one block loses none.
// Each ring has blocks of its own, and borrows the other's when they fail.
//
//   record:  stamp | sequence | length | payload | CRC-32 of all that | padding to a unit

import { reserve } from "../base/layout";
import { greatest } from "../base/math";
import { EMPTY, Span, span } from "../base/span";
import {
  blockSize,
  bufferSize,
  compareChecksum,
  compareWord,
  ERASED,
  eraseBlock,
  FlashWriter,
  LEDGER_STAMP,
  Match,
  readFlash,
  roundUpToUnit,
  SETTINGS_STAMP,
  startsUsed,
} from "./flash";

const HEADER_SIZE = 12;
export const RECORD_OVERHEAD = HEADER_SIZE + 4;
/** The CRC-32 of any bytes that their own CRC-32 follows. */
const CRC_RESIDUE: i32 = 0x2144df1c;
const SETTINGS_BLOCKS = 2;
/** With flash rated for 10,000 erases, this many records in the ring count 1,280,000 sheets. */
const MIN_LEDGER_RECORDS = 128;
/** In a sequence of settings: the record has a twin in another block. Without it, both copies may share one. */
const MIRRORED = 0x40000000;
export const RECORD_TRIES = 4;
export const NOWHERE = -1;

@unmanaged
class Header {
  stamp: i32 = 0;
  sequence: i32 = 0;
  length: i32 = 0;
}

@unmanaged
export class Ring {
  stamp: i32 = 0;
  /** Its own blocks. */
  start: i32 = 0;
  end: i32 = 0;
  /** Of the newest record; 0 if there is none. */
  sequence: i32 = 0;
  /** How many records with that sequence the mount found. */
  copies: i32 = 0;
  /** Where the newest record's payload lies. */
  payload: i32 = 0;
  length: i32 = 0;
  /** Where the newest record ends, and its twin; or `NOWHERE`. */
  newestEnd: i32 = 0;
  twinEnd: i32 = 0;
  /** Otherwise the newest record may be one that could not be read, and nothing may be written over it. */
  isKnown: bool = false;
}

export const settingsRing: Ring = changetype<Ring>(memory.data(i32(offsetof<Ring>()), 4));
export const ledgerRing: Ring = changetype<Ring>(memory.data(i32(offsetof<Ring>()), 4));
export const recordWriter: FlashWriter = changetype<FlashWriter>(memory.data(i32(offsetof<FlashWriter>()), 4));

/** Records start at multiples of a unit, and of four. */
function recordSize(payloadLength: i32): i32 {
  return roundUpToUnit((payloadLength + RECORD_OVERHEAD + 3) & ~3);
}

function blockOf(offset: i32): i32 {
  return offset & -blockSize;
}

/** Returns how many blocks the two rings take. */
export function layOutNvram(): i32 {
  const ledgerBlocks = greatest(2, (MIN_LEDGER_RECORDS * recordSize(4) + blockSize - 1) / blockSize);
  settingsRing.stamp = SETTINGS_STAMP;
  settingsRing.end = SETTINGS_BLOCKS * blockSize;
  ledgerRing.stamp = LEDGER_STAMP;
  ledgerRing.start = settingsRing.end;
  ledgerRing.end = ledgerRing.start + ledgerBlocks * blockSize;
  recordWriter.buffer = reserve(bufferSize);
  return SETTINGS_BLOCKS + ledgerBlocks;
}

function compareRecord(offset: i32, length: i32): Match {
  return compareChecksum(offset, length + RECORD_OVERHEAD, recordWriter.buffer, CRC_RESIDUE);
}

function noteNewest(ring: Ring, offset: i32, length: i32): void {
  ring.twinEnd = blockOf(ring.newestEnd - 1) !== blockOf(offset) ? ring.newestEnd : NOWHERE;
  ring.payload = offset + HEADER_SIZE;
  ring.length = length;
  ring.newestEnd = offset + recordSize(length);
}

/** Looks at every place where a record could start, so that a damaged one hides no other. False if it cannot read. */
function scanBlock(ring: Ring, start: i32): bool {
  const header = changetype<Header>(recordWriter.buffer);
  const lastStart = start + blockSize - RECORD_OVERHEAD;
  for (let offset = start; offset <= lastStart; offset += roundUpToUnit(4)) {
    if (!readFlash(offset, recordWriter.buffer, HEADER_SIZE)) return false;
    const sequence = header.sequence;
    const length = header.length;
    if (header.stamp !== ring.stamp || sequence < ring.sequence || u32(length) > u32(lastStart - offset)) continue;
    const match = compareRecord(offset, length);
    if (match === Match.Unreadable) return false;
    if (match === Match.Different) continue;
    if (sequence > ring.sequence) {
      ring.copies = 0;
      ring.newestEnd = NOWHERE;
    }
    ring.copies++;
    ring.sequence = sequence;
    noteNewest(ring, offset, length);
  }
  return true;
}

function owns(ring: Ring, block: i32): bool {
  return block >= ring.start && block < ring.end;
}

/** Returns whether the ring's value can be known. One unreadable block of the ledger costs the pages that it counted. */
export function mountRing(ring: Ring): bool {
  ring.sequence = 0;
  ring.copies = 0;
  ring.length = 0;
  ring.newestEnd = NOWHERE;
  ring.twinEnd = NOWHERE;
  let unreadable = NOWHERE;
  for (let block = 0; block < ledgerRing.end; block += blockSize) {
    if (scanBlock(ring, block) || !owns(ring, block)) continue;
    if (unreadable !== NOWHERE) return false;
    unreadable = block;
  }
  // The first record of all goes to block 0.
  const isUnused = ring.copies === 0 && unreadable !== 0;
  return unreadable === NOWHERE || ring === ledgerRing || ring.sequence >= MIRRORED || isUnused;
}

/** Good until the next read or write; `EMPTY` if it cannot be read. */
export function readPayload(offset: i32, length: i32): Span {
  return readFlash(offset, recordWriter.buffer, length) ? span(recordWriter.buffer, length) : EMPTY;
}

function mayHoldValueOf(ring: Ring, block: i32): bool {
  return ring.isKnown ? block === blockOf(ring.newestEnd - 1) : owns(ring, block);
}

function hasRoomAt(offset: i32, length: i32): bool {
  const end = blockOf(offset - 1) + blockSize;
  if (recordSize(length) > end - offset) return false;
  while (offset < end && compareWord(offset, ERASED) === Match.Same) offset += 4;
  return offset === end;
}

function mayErase(block: i32): bool {
  return !mayHoldValueOf(settingsRing, block) && !mayHoldValueOf(ledgerRing, block);
}

/** The block for a record's nth try at a fresh one: the ring's next, and from there on those of either ring. */
function freshBlock(ring: Ring, nth: i32): i32 {
  let block = blockOf(ring.newestEnd - 1) + blockSize;
  if (!owns(ring, block)) block = ring.start;
  for (const end = block + ledgerRing.end; block < end; block += blockSize) {
    if (mayErase(block % ledgerRing.end) && --nth === 0) return block % ledgerRing.end;
  }
  return NOWHERE;
}

/** Gives the ring's next records a sequence above all that a failed write may have left. */
export function advanceSequence(ring: Ring): void {
  ring.sequence = (ring.sequence + 1) | (ring === settingsRing ? MIRRORED : 0);
}

/**
 * Makes one of the `RECORD_TRIES` at a record: the first after the last record, each other one in a fresh block.
 * Returns the record's place, and then its payload follows through `recordWriter`; or `NOWHERE`.
 */
export function beginRecord(ring: Ring, length: i32, attempt: i32): i32 {
  let place = ring === settingsRing ? ring.twinEnd : ring.newestEnd;
  if (attempt !== 0) place = freshBlock(ring, attempt);
  // An erase that fails may leave what looks like room.
  if (place === blockOf(settingsRing.twinEnd - 1)) settingsRing.twinEnd = NOWHERE;
  if (place === NOWHERE || !(attempt === 0 ? hasRoomAt(place, length) : eraseBlock(place))) return NOWHERE;
  recordWriter.seek(place);
  recordWriter.writeWord(ring.stamp);
  recordWriter.writeWord(ring.sequence);
  recordWriter.writeWord(length);
  return place;
}

/** Returns whether the record is now the newest. It is read back, since worn flash may say that a program worked. */
export function endRecord(ring: Ring, length: i32, place: i32): bool {
  recordWriter.writeWord(recordWriter.crc);
  if (!recordWriter.flush() || compareRecord(place, length) !== Match.Same) return false;
  noteNewest(ring, place, length);
  return true;
}

/** Erases the ledger's next block, unless that is also its last, which makes up for damage to the newest. */
export function eraseAheadOfLedger(): bool {
  const block = freshBlock(ledgerRing, 1);
  const hasThirdBlock = ledgerRing.end - ledgerRing.start > 2 * blockSize;
  return hasThirdBlock && owns(ledgerRing, block) && startsUsed(block) && eraseBlock(block);
}
