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

/** The entry that was found last. */
export let entryId: i32 = ROOT;
export let entryIsDirectory: bool = false;
export let entrySize: i32 = 0;
/** Good until the volume is used again. */
export let entryName: Span = EMPTY;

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

export function selectRoot(): void {
  entryId = ROOT;
  entryIsDirectory = true;
}

/**
 * Finds a directory's first entry from `block` on; only the one with that name, unless `name` is empty. Returns the
 * block to go on from, or `NO_BLOCK`.
 */
export function findEntry(volume: Volume, parent: i32, name: Span, block: i32): i32 {
  for (; block < volume.blocks; block++) {
    if (!look(volume, block) || seen.parent !== parent || seen.kind === BlockKind.Data) continue;
    if ((name !== EMPTY && !equals(seen.name, name)) || !isSound(volume, block)) continue;
    entryId = seen.id;
    entryIsDirectory = seen.kind === BlockKind.Directory;
    entrySize = seen.index * payloadSize + i32(seen.length);
    entryName = seen.name;
    return block + 1;
  }
  entryId = ABSENT;
  entryIsDirectory = false;
  entrySize = 0;
  return NO_BLOCK;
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

/**
 * Starts to write `size` bytes in place of the entry found last, or after it if `appends`. Nothing changes for a
 * reader until `endWrite`.
 */
export function beginWrite(volume: Volume, parent: i32, name: Span, size: i32, appends: bool): Code {
  const exists = entryId !== ABSENT;
  const oldSize = appends ? entrySize : 0;
  const keptBlocks = greatest(0, oldSize - 1) / payloadSize;
  const keptSize = keptBlocks * payloadSize;
  // The spare block may be used by a write that frees one.
  const usableBlocks = volume.freeBlocks - i32(!exists);
  if (usableBlocks < 1 || size > usableBlocks * payloadSize - (oldSize - keptSize)) return Code.VolumeFull;

  draft.sequence = ++volume.sequence;
  draft.id = exists && appends ? entryId : draft.sequence;
  draft.index = keptBlocks;
  draft.parent = parent;
  draft.replaces = entryId;
  draft.volume = u8(volume.number);
  draft.nameLength = lengthOf(copyTo(startOf(draft.name), name));
  writeVolume = volume;
  openBlock(volume);
  writeHasFailed = hasFailed;
  return copyOldTail(volume, keptSize, oldSize);
}
