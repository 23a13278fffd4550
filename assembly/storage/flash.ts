// The flash, as both stores use it: its geometry, the stamp that starts every block, and writing in whole units.

import { greatest, least } from "../base/math";
import { copyTo, first, hasBytes, lengthOf, Span, skip, span } from "../base/span";
import { flashErase, flashProgram, flashRead } from "../env";
import { checksum } from "./checksum";

const FORMAT_VERSION = 1;
const MIN_BLOCK = 1024;
const MAX_BLOCK = 32768;
const MAX_UNIT = 256;
/** Enough for the longest setting, and for programming small units many at a time. */
const MIN_BUFFER = 128;
const READ_TRIES = 3;
export const ERASED: i32 = -1;

/** `P`, a letter for the store, the version, and its complement, which no torn write can get right. */
const STAMP: i32 = char("P") | (FORMAT_VERSION << 16) | (~FORMAT_VERSION << 24);
export const SETTINGS_STAMP: i32 = STAMP | (char("S") << 8);
export const LEDGER_STAMP: i32 = STAMP | (char("C") << 8);
export const VOLUME_STAMP: i32 = STAMP | (char("V") << 8);
export const STAMP_SIZE = 4;

export let blockSize: i32 = 0;
/** 0 if there is no flash, or none that may be used. */
export let blockCount: i32 = 0;
let unitSize: i32 = 1;
export let bufferSize: i32 = 0;
/** Some read has needed a second try, or has failed. */
export let hasMisread: bool = false;

const word: i32 = i32(memory.data(4, 4));

export function setGeometry(block: i32, count: i32, unit: i32): bool {
  if (count === 0) return true;
  blockSize = block;
  blockCount = count;
  unitSize = unit;
  bufferSize = greatest(unit, MIN_BUFFER);
  const arePowersOfTwo = popcnt(block) === 1 && popcnt(unit) === 1;
  return (
    arePowersOfTwo &&
    u32(unit) <= u32(MAX_UNIT) &&
    block >= MIN_BLOCK &&
    block <= MAX_BLOCK &&
    u32(count) <= u32(i32.MAX_VALUE / block)
  );
}

export function roundUpToUnit(size: i32): i32 {
  return (size + unitSize - 1) & -unitSize;
}

/** Returns whether one of a few tries worked. */
export function readFlash(offset: i32, address: i32, length: i32): bool {
  for (let tries = 0; tries < READ_TRIES; tries++) {
    if (flashRead(offset, address, length) === 0) return true;
    hasMisread = true;
  }
  return false;
}

export enum Match {
  Same,
  Different,
  Unreadable,
}

export function compareWord(offset: i32, expected: i32): Match {
  if (!readFlash(offset, word, 4)) return Match.Unreadable;
  return load<i32>(word) === expected ? Match.Same : Match.Different;
}

/** Reads through `buffer`, which holds `bufferSize` bytes. */
export function compareChecksum(offset: i32, length: i32, buffer: i32, expected: i32): Match {
  let crc = 0;
  for (let done = 0; done < length; done += bufferSize) {
    const count = least(bufferSize, length - done);
    if (!readFlash(offset + done, buffer, count)) return Match.Unreadable;
    crc = checksum(crc, span(buffer, count));
  }
  return crc === expected ? Match.Same : Match.Different;
}

/** The bytes of a 32-bit value, good until the next word is read or written. */
function bytesOf(value: i32): Span {
  store<i32>(word, value);
  return span(word, 4);
}

export function eraseBlock(offset: i32): bool {
  return flashErase(offset) === 0;
}

export function startsUsed(block: i32): bool {
  return compareWord(block, ERASED) === Match.Different;
}

/** Gives up the whole flash if a newer format has stamped any block, since that format's layout is unknown. */
export function leaveNewerFormatAlone(): bool {
  for (let block = 0; block < blockCount; block++) {
    const stamp = readFlash(block * blockSize, word, 4) ? load<i32>(word) : 0;
    const version = (stamp >>> 16) & 0xff;
    if ((stamp & 0xff) === char("P") && version > FORMAT_VERSION && version + (stamp >>> 24) === 0xff) {
      blockCount = 0;
      return true;
    }
  }
  return false;
}

/** Turns a stream of bytes into programs of whole units. */
@unmanaged
export class FlashWriter {
  buffer: i32 = 0;
  /** Where the buffer's first byte goes. */
  offset: i32 = 0;
  filled: i32 = 0;
  /** Of all bytes since `seek`. */
  crc: i32 = 0;
  /** A program has failed since `seek`. The buffer still holds its bytes, and no more are taken. */
  hasFailed: bool = false;

  seek(offset: i32): void {
    this.offset = offset;
    this.filled = 0;
    this.crc = 0;
    this.hasFailed = false;
  }

  /** Returns what it could not take. */
  write(data: Span): Span {
    while (hasBytes(data) && (this.filled < bufferSize || this.flush())) {
      const part = copyTo(this.buffer + this.filled, first(data, bufferSize - this.filled));
      this.crc = checksum(this.crc, part);
      this.filled += lengthOf(part);
      data = skip(data, lengthOf(part));
    }
    return data;
  }

  writeWord(value: i32): void {
    this.write(bytesOf(value));
  }

  /** Pads to the end of a unit. Returns whether all since `seek` is in the flash. */
  flush(): bool {
    const length = roundUpToUnit(this.filled);
    memory.fill(this.buffer + this.filled, 0xff, length - this.filled);
    this.hasFailed = this.hasFailed || flashProgram(this.offset, this.buffer, length) !== 0;
    if (this.hasFailed) return false;
    this.offset += length;
    this.filled = 0;
    return true;
  }
}
