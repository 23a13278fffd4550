// Two rings of blocks, for the settings and for the page count. A ring's value is its newest sound record, so there
// is nothing to compact, and a write is atomic. Settings are stored twice, so one damaged record loses none.
//
//   record:  stamp | sequence | length | payload | CRC-32 of all that | padding to a unit

import { greatest } from "../base/math";
import { Span } from "../base/span";
import {
  blockSize,
  COUNTER_STAMP,
  checksumOfFlash,
  ERASED,
  eraseBlock,
  FlashWriter,
  hasFailed,
  readFlash,
  readWord,
  roundUpToUnit,
  SETTINGS_STAMP,
} from "./flash";

const SEQUENCE_AT = 4;
const LENGTH_AT = 8;
const HEADER_SIZE = 12;
export const RECORD_OVERHEAD = HEADER_SIZE + 4;
const SETTINGS_BLOCKS = 2;
/** With flash rated for 10,000 erases, this many records in the ring count 1,280,000 sheets. */
const MIN_COUNTER_RECORDS = 128;

@unmanaged
export class Ring {
  stamp: i32 = 0;
  start: i32 = 0;
  end: i32 = 0;
  /** Of the newest record; 0 if there is none. */
  sequence: i32 = 0;
  /** How many records with that sequence the mount found. */
  copies: i32 = 0;
  /** Where the newest record's payload starts and ends. */
  payload: i32 = 0;
  payloadEnd: i32 = 0;
  /** Where the next record would follow the newest. */
  next: i32 = 0;
}

export const settingsRing: Ring = changetype<Ring>(memory.data(i32(offsetof<Ring>()), 4));
export const counterRing: Ring = changetype<Ring>(memory.data(i32(offsetof<Ring>()), 4));
export const recordWriter: FlashWriter = changetype<FlashWriter>(memory.data(i32(offsetof<FlashWriter>()), 4));

/** Records start at multiples of a unit, and of four. */
function recordSize(payloadLength: i32): i32 {
  return roundUpToUnit((payloadLength + RECORD_OVERHEAD + 3) & ~3);
}

function roomInBlock(offset: i32): i32 {
  return blockSize - (offset & (blockSize - 1));
}

/** Returns how many blocks the two rings take. */
export function layOutNvram(): i32 {
  const counterBlocks = greatest(2, (MIN_COUNTER_RECORDS * recordSize(4) + blockSize - 1) / blockSize);
  settingsRing.stamp = SETTINGS_STAMP;
  settingsRing.end = SETTINGS_BLOCKS * blockSize;
  counterRing.stamp = COUNTER_STAMP;
  counterRing.start = settingsRing.end;
  counterRing.end = counterRing.start + counterBlocks * blockSize;
  recordWriter.reserveBuffer();
  return SETTINGS_BLOCKS + counterBlocks;
}

/** Looks at every place where a record could start, so that a damaged one hides no other. */
export function mountRing(ring: Ring): void {
  ring.next = ring.start;
  for (let offset = ring.start; offset < ring.end; offset += roundUpToUnit(4)) {
    if (roomInBlock(offset) < RECORD_OVERHEAD || readWord(offset) !== ring.stamp) continue;
    const sequence = readWord(offset + SEQUENCE_AT);
    const length = readWord(offset + LENGTH_AT);
    if (sequence < ring.sequence || u32(length) > u32(roomInBlock(offset) - RECORD_OVERHEAD)) continue;
    const payloadEnd = offset + HEADER_SIZE + length;
    if (checksumOfFlash(offset, HEADER_SIZE + length, recordWriter.buffer) !== readWord(payloadEnd)) continue;
    ring.copies = sequence === ring.sequence ? ring.copies + 1 : 1;
    ring.sequence = sequence;
    ring.payload = offset + HEADER_SIZE;
    ring.payloadEnd = payloadEnd;
    ring.next = offset + recordSize(length);
  }
}

/** Good until the next read or write. */
export function readPayload(offset: i32, length: i32): Span {
  return readFlash(offset, recordWriter.buffer, length);
}

function isErasedToBlockEnd(offset: i32): bool {
  for (const end = offset + roomInBlock(offset); offset < end; offset += 4) {
    if (readWord(offset) !== ERASED) return false;
  }
  return true;
}

/** The payload follows through `recordWriter`. The block of the newest record is never the one erased. */
export function beginRecord(ring: Ring, length: i32): void {
  let offset = ring.next;
  const room = roomInBlock(offset);
  if (room === blockSize || room < recordSize(length) || !isErasedToBlockEnd(offset)) {
    if (room !== blockSize) offset += room;
    if (offset === ring.end) offset = ring.start;
    eraseBlock(offset);
  }
  recordWriter.seek(offset);
  recordWriter.writeWord(ring.stamp);
  recordWriter.writeWord(ring.sequence);
  recordWriter.writeWord(length);
}

/** After a failure the ring stays where it was, so that no retry can lap the last good record. */
export function endRecord(ring: Ring): void {
  recordWriter.writeWord(recordWriter.crc);
  recordWriter.flush();
  if (!hasFailed) ring.next = (recordWriter.offset + 3) & ~3;
}
