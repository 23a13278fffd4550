// The flash, as both stores use it: its geometry, the stamp that starts every block, and writing in whole units.

import { reserve } from "../base/layout";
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
export const ERASED: i32 = -1;

/** `P`, a letter for the store, the version, and its complement, which no torn write can get right. */
const STAMP: i32 = char("P") | (FORMAT_VERSION << 16) | (~FORMAT_VERSION << 24);
export const SETTINGS_STAMP: i32 = STAMP | (char("S") << 8);
export const COUNTER_STAMP: i32 = STAMP | (char("C") << 8);
export const VOLUME_STAMP: i32 = STAMP | (char("V") << 8);
export const STAMP_SIZE = 4;

export let blockSize: i32 = 0;
/** 0 if there is no flash, or none that may be used. */
export let blockCount: i32 = 0;
export let unitSize: i32 = 1;
export let bufferSize: i32 = 0;
/** An operation has failed since `forgetFailure`. No later one changes the flash. */
export let hasFailed: bool = false;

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

export function forgetFailure(): void {
  hasFailed = false;
}

export function readFlash(offset: i32, address: i32, length: i32): Span {
  if (flashRead(offset, address, length) !== 0) hasFailed = true;
  return span(address, length);
}

export function readWord(offset: i32): i32 {
  readFlash(offset, word, 4);
  return load<i32>(word);
}

/** The bytes of a 32-bit value, good until the next word is read or written. */
export function bytesOf(value: i32): Span {
  store<i32>(word, value);
  return span(word, 4);
}

export function eraseBlock(offset: i32): void {
  if (!hasFailed && flashErase(offset) !== 0) hasFailed = true;
}

/** Makes sure of a block whose last program failed. The failure stands. */
export function eraseAfterFailure(offset: i32): void {
  flashErase(offset);
}

/** Gives up the whole flash if a newer format has stamped any block, since that format's layout is unknown. */
export function leaveNewerFormatAlone(): bool {
  for (let block = 0; block < blockCount; block++) {
    const stamp = readWord(block * blockSize);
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

  reserveBuffer(): void {
    this.buffer = reserve(bufferSize);
  }

  seek(offset: i32): void {
    this.offset = offset;
    this.filled = 0;
    this.crc = 0;
  }

  write(data: Span): void {
    this.crc = checksum(this.crc, data);
    while (hasBytes(data)) {
      const count = lengthOf(copyTo(this.buffer + this.filled, first(data, bufferSize - this.filled)));
      data = skip(data, count);
      this.filled += count;
      if (this.filled === bufferSize) this.flush();
    }
  }

  writeWord(value: i32): void {
    this.write(bytesOf(value));
  }

  /** Pads to the end of a unit. */
  flush(): void {
    const length = roundUpToUnit(this.filled);
    memory.fill(this.buffer + this.filled, 0xff, length - this.filled);
    if (length > 0 && !hasFailed && flashProgram(this.offset, this.buffer, length) !== 0) hasFailed = true;
    this.offset += length;
    this.filled = 0;
  }
}

/** Reads through `buffer`, which holds `bufferSize` bytes. */
export function checksumOfFlash(offset: i32, length: i32, buffer: i32): i32 {
  let crc = 0;
  for (let done = 0; done < length; done += bufferSize) {
    crc = checksum(crc, readFlash(offset + done, buffer, least(bufferSize, length - done)));
  }
  return crc;
}
