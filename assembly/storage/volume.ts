// Files and directories: all that the commands know of a volume. An entry is found by its parent's id and its name.

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { Code } from "../base/codes";
import { greatest, least } from "../base/math";
import { copyTo, EMPTY, equals, first, hasBytes, lengthOf, Span, skip, startOf } from "../base/span";
import { forgetFailure, hasFailed } from "./flash";
import {
  BlockKind,
  blockWriter,
  draft,
  hasSoundPayload,
  isSound,
  look,
  NO_BLOCK,
  openBlock,
  payloadSize,
  readPayloadBytes,
  sealBlock,
  seen,
  tidy,
  Volume,
} from "./volume-blocks";

export const ROOT = 0;
/** The id of an entry that does not exist. */
export const ABSENT = -1;

/** A file or directory, or the place for one. */
@unmanaged
export class Entry {
  volume: Volume = changetype<Volume>(0);
  parent: i32 = 0;
  /** Empty for the root. */
  name: Span = EMPTY;
  id: i32 = ABSENT;
  size: i32 = 0;
  /** Where its head is. */
  block: i32 = 0;
  isDirectory: bool = false;
}

/** The block that was read last, whose checksum need not be checked again. */
let readVolume: Volume | null = null;
let readId: i32 = 0;
let readIndex: i32 = 0;
let readBlock: i32 = 0;
let readLength: i32 = 0;

let writeVolume: Volume | null = null;
/** The flash failed during the write. Other users of the flash reset `hasFailed` between its parts. */
let writeHasFailed: bool = false;

export function flashOutcome(): Code {
  return hasFailed ? Code.FlashFailed : Code.None;
}

/** Call before any other use of a volume. */
export function prepareVolume(volume: Volume): Code {
  forgetFailure();
  if (!volume.isTidy && writeVolume === null) tidy(volume);
  return flashOutcome();
}

/** The size of the largest new file that would fit. */
export function freeBytes(volume: Volume): i32 {
  return greatest(0, volume.freeBlocks - 1) * payloadSize;
}

export function totalBytes(volume: Volume): i32 {
  return (volume.blocks - 1) * payloadSize;
}

/** The first head in a directory from `block` on, which is then in `seen`; with that name, unless it is empty. */
function findHead(volume: Volume, parent: i32, name: Span, block: i32): i32 {
  for (; block < volume.blocks; block++) {
    if (!look(volume, block) || seen.parent !== parent || seen.kind === BlockKind.Data) continue;
    if ((name === EMPTY || equals(seen.name, name)) && isSound(volume, block)) return block;
  }
  return NO_BLOCK;
}

export function hasEntries(volume: Volume, directory: i32): bool {
  return findHead(volume, directory, EMPTY, 0) !== NO_BLOCK;
}

/**
 * Completes an entry of which the volume, parent and name are given, searching from `block` on. With an empty name it
 * takes the first, whose name is good until the volume is used again. Returns whether there is one.
 */
export function findEntry(entry: Entry, block: i32): bool {
  entry.block = findHead(entry.volume, entry.parent, entry.name, block);
  const exists = entry.block !== NO_BLOCK;
  entry.id = exists ? seen.id : ABSENT;
  entry.isDirectory = exists && seen.kind === BlockKind.Directory;
  entry.size = exists ? seen.index * payloadSize + i32(seen.length) : 0;
  if (entry.name === EMPTY) entry.name = seen.name;
  return exists;
}

/** Searches onward from the last block read, because that is where a file's next block usually is. */
function seekBlock(volume: Volume, id: i32, index: i32): bool {
  if (readVolume === volume && readId === id && readIndex === index) return true;
  readVolume = null;
  for (let tried = 0; tried < volume.blocks; tried++) {
    readBlock = (readBlock + 1) % volume.blocks;
    if (!look(volume, readBlock) || seen.id !== id || seen.index !== index || !isSound(volume, readBlock)) continue;
    if (!hasSoundPayload(volume, readBlock) || hasFailed) return false;
    readVolume = volume;
    readId = id;
    readIndex = index;
    readLength = seen.length;
    return true;
  }
  return false;
}

/** Up to `count` bytes of a file, good until the volume is used again. Empty if they cannot be read. */
export function readBytes(volume: Volume, id: i32, position: i32, count: i32): Span {
  const start = position % payloadSize;
  if (seekBlock(volume, id, position / payloadSize) && start < readLength) {
    const bytes = readPayloadBytes(volume, readBlock, start, least(count, readLength - start));
    if (!hasFailed) return bytes;
  }
  if (!hasFailed) notify(Event.StorageNotice, StorageNotice.FileDamaged);
  return EMPTY;
}

export function readFault(): Code {
  return hasFailed ? Code.FlashFailed : Code.VolumeDamaged;
}

export function isWriting(): bool {
  return writeVolume !== null;
}

export function writeBytes(data: Span): void {
  const volume = writeVolume;
  if (volume === null || writeHasFailed) return;
  forgetFailure();
  while (hasBytes(data) && !hasFailed) {
    if (i32(draft.length) === payloadSize) {
      sealBlock(volume, BlockKind.Data);
      draft.index++;
      openBlock(volume);
    }
    const part = first(data, payloadSize - i32(draft.length));
    blockWriter.write(part);
    draft.length += u16(lengthOf(part));
    data = skip(data, lengthOf(part));
  }
  writeHasFailed = hasFailed;
}

/** Commits the write with a head of that kind, or undoes it if the kind is `Data`. */
export function endWrite(kind: BlockKind): Code {
  const volume = writeVolume;
  if (volume === null) return Code.None;
  forgetFailure();
  if (kind !== BlockKind.Data && !writeHasFailed) sealBlock(volume, kind);
  const outcome = writeHasFailed ? Code.FlashFailed : flashOutcome();
  writeVolume = null;
  readVolume = null;
  tidy(volume);
  return outcome;
}

/** An append carries the bytes of the old head over to a new block, because flash is not written twice. */
function copyOldTail(volume: Volume, position: i32, end: i32): Code {
  while (position < end && !writeHasFailed) {
    const bytes = readBytes(volume, draft.id, position, end - position);
    if (bytes === EMPTY) {
      const fault = readFault();
      endWrite(BlockKind.Data);
      return fault;
    }
    writeBytes(bytes);
    position += lengthOf(bytes);
  }
  return Code.None;
}

/** Starts to write `size` bytes in place of the entry, or after it. Nothing changes for a reader until `endWrite`. */
export function beginWrite(entry: Entry, size: i32, appends: bool): Code {
  const volume = entry.volume;
  const exists = entry.id !== ABSENT;
  const oldSize = appends ? entry.size : 0;
  const keptBlocks = greatest(0, oldSize - 1) / payloadSize;
  const keptSize = keptBlocks * payloadSize;
  // The spare block may be used by a write that frees one.
  const usableBlocks = volume.freeBlocks - i32(!exists);
  if (usableBlocks < 1 || size > usableBlocks * payloadSize - (oldSize - keptSize)) return Code.VolumeFull;

  draft.sequence = ++volume.sequence;
  draft.id = exists && appends ? entry.id : draft.sequence;
  draft.index = keptBlocks;
  draft.parent = entry.parent;
  draft.replaces = entry.id;
  draft.volume = u8(volume.number);
  draft.nameLength = lengthOf(copyTo(startOf(draft.name), entry.name));
  writeVolume = volume;
  openBlock(volume);
  writeHasFailed = hasFailed;
  return copyOldTail(volume, keptSize, oldSize);
}
