// Changes a volume, one operation at a time. Nothing changes for a reader until the operation's head is sealed.

import { Code } from "../base/codes";
import { greatest } from "../base/math";
import { copyTo, first, hasBytes, lengthOf, Span, skip, span, startOf } from "../base/span";
import { checksum } from "./checksum";
import { Match, startsUsed, VOLUME_STAMP } from "./flash";
import { ABSENT, Entry, readBytes } from "./volume";
import {
  BlockKind,
  blockWriter,
  comparePayload,
  descriptorAt,
  draft,
  eraseVolumeBlock,
  MARK_SIZE,
  NAME_AT,
  noteNewestOperation,
  offsetOf,
  payloadSize,
  Standing,
  standingOf,
  Tidiness,
  Volume,
  volumeAt,
} from "./volume-blocks";
import { isFree, killHead, tidy } from "./volume-tidying";

/** Blocks that erase but take no program. Each costs an erase's time, so one write passes over only a few. */
const MAX_RESTARTS = 8;

enum Writing {
  None,
  Going,
  /** The rest of the data goes nowhere. */
  Failed,
}

let writing: Writing = Writing.None;
let restarts: i32 = 0;

export function isWriting(): bool {
  return writing !== Writing.None;
}

/** Call before a volume is read. What an earlier failure left undone is tried again. */
export function prepareVolume(volume: Volume): void {
  if (!isWriting()) tidy(volume);
}

/** Erases the next free block that will be erased, and points `blockWriter` at it. */
function takeBlock(volume: Volume): bool {
  for (let tried = 0; tried < volume.blocks; tried++) {
    volume.cursor = (volume.cursor + 1) % volume.blocks;
    if (!isFree(volume, volume.cursor) || !eraseVolumeBlock(volume, volume.cursor)) continue;
    blockWriter.offset = offsetOf(volume, volume.cursor);
    blockWriter.hasFailed = false;
    return true;
  }
  return false;
}

function openBlock(volume: Volume): bool {
  blockWriter.seek(0);
  blockWriter.writeWord(VOLUME_STAMP);
  draft.length = 0;
  return takeBlock(volume);
}

/** If a block's first program fails, its bytes are all still in the buffer, and can go to another block. */
function restartBlock(volume: Volume): bool {
  return blockWriter.offset === offsetOf(volume, volume.cursor) && restarts++ < MAX_RESTARTS && takeBlock(volume);
}

/** Ends the open block with `draft`, which makes it live. Returns whether it reads back sound. */
function sealBlock(volume: Volume, kind: BlockKind): bool {
  draft.kind = u8(kind);
  draft.payloadCrc = blockWriter.crc;
  draft.crc = checksum(0, draft.checkedBytes);
  while (!blockWriter.flush()) {
    if (!restartBlock(volume)) return false;
  }
  if (comparePayload(volume, volume.cursor, draft) !== Match.Same) return false;
  blockWriter.seek(offsetOf(volume, volume.cursor) + descriptorAt);
  blockWriter.write(span(changetype<i32>(draft) + MARK_SIZE, NAME_AT - MARK_SIZE + draft.nameLength));
  return blockWriter.flush() && standingOf(volume, volume.cursor) === Standing.Live;
}

function append(volume: Volume, data: Span): bool {
  while (hasBytes(data)) {
    if (i32(draft.length) === payloadSize) {
      if (!sealBlock(volume, BlockKind.Data) || !openBlock(volume)) return false;
      draft.index++;
    }
    const part = first(data, payloadSize - i32(draft.length));
    const taken = lengthOf(part) - lengthOf(blockWriter.write(part));
    if (blockWriter.hasFailed && !restartBlock(volume)) return false;
    draft.length += u16(taken);
    data = skip(data, taken);
  }
  return true;
}

/** Data for a write that was refused, or has failed, goes nowhere. */
export function writeBytes(data: Span): void {
  if (writing === Writing.Going && !append(volumeAt(draft.volume), data)) writing = Writing.Failed;
}

/** Makes `draft` the newest operation, and does what follows from it. Returns whether the volume is then tidy. */
function conclude(volume: Volume, kind: BlockKind): bool {
  writing = Writing.None;
  noteNewestOperation(volume, draft, kind);
  volume.tidiness = Tidiness.Untidy;
  volume.readLength = 0;
  return tidy(volume, kind === BlockKind.Format);
}

function commit(volume: Volume, kind: BlockKind): bool {
  return writing === Writing.Going && sealBlock(volume, kind);
}

/** Commits the write with a head of that kind, or undoes it if the kind is `Data`. */
export function endWrite(kind: BlockKind): Code {
  const volume = volumeAt(draft.volume);
  const isCommitted = kind !== BlockKind.Data && commit(volume, kind);
  conclude(volume, isCommitted ? kind : BlockKind.Data);
  return isCommitted ? Code.None : Code.FlashFailed;
}

function beginOperation(entry: Entry): void {
  const volume = entry.volume;
  draft.sequence = ++volume.sequence;
  draft.id = draft.sequence;
  draft.index = 0;
  draft.parent = entry.parent;
  draft.replaces = entry.id;
  draft.volume = u8(volume.number);
  draft.nameLength = lengthOf(copyTo(startOf(draft.name), entry.name));
  restarts = 0;
  writing = openBlock(volume) ? Writing.Going : Writing.Failed;
}

/** An append carries the bytes of the old head over to a new block, because flash is not written twice. */
function copyOldTail(volume: Volume, position: i32, end: i32): Code {
  while (position < end && writing === Writing.Going) {
    const bytes = readBytes(volume, draft.id, position, end - position);
    if (bytes < 0) {
      endWrite(BlockKind.Data);
      return -bytes;
    }
    writeBytes(bytes);
    position += lengthOf(bytes);
  }
  return Code.None;
}

/** Starts to write `size` bytes in place of the entry, or after it. The volume must be tidy. */
export function beginWrite(entry: Entry, size: i32, appends: bool): Code {
  const exists = entry.id !== ABSENT;
  const oldSize = appends ? entry.size : 0;
  const keptBlocks = greatest(0, oldSize - 1) / payloadSize;
  const keptSize = keptBlocks * payloadSize;
  // The spare block may be used by a write that frees one.
  const usableBlocks = entry.volume.freeBlocks - i32(!exists);
  if (usableBlocks < 1 || size > usableBlocks * payloadSize - (oldSize - keptSize)) return Code.VolumeFull;

  beginOperation(entry);
  if (exists && appends) draft.id = entry.id;
  draft.index = keptBlocks;
  return copyOldTail(entry.volume, keptSize, oldSize);
}

/**
 * Deletes an entry of a tidy volume, or with the root formats any volume. Where no free block takes a head, an entry is
 * deleted by killing its own, and a format is done block by block.
 */
export function remove(entry: Entry, kind: BlockKind): Code {
  const volume = entry.volume;
  beginOperation(entry);
  const isCommitted = commit(volume, kind) || (kind === BlockKind.Deletion && killHead(volume, entry.block));
  const isTidy = conclude(volume, isCommitted || kind === BlockKind.Format ? kind : BlockKind.Data);
  return isCommitted || (kind === BlockKind.Format && isTidy) ? Code.None : Code.FlashFailed;
}

/** Erases the next free block that needs it. The one taken last is kept, since a mount goes on from there. */
export function eraseAheadInVolume(volume: Volume): bool {
  for (let step = 1; step < volume.blocks && volume.tidiness === Tidiness.Tidy && !isWriting(); step++) {
    const block = (volume.cursor + step) % volume.blocks;
    if (startsUsed(offsetOf(volume, block)) && isFree(volume, block) && eraseVolumeBlock(volume, block)) return true;
  }
  return false;
}
