// The blocks of a volume. Each describes itself, so nothing in RAM grows with the volume.
//
//   block:  stamp | payload | dead mark (the end of a unit) | descriptor
//
// A file is some data blocks and one head, which holds its name and its last bytes. All blocks that one operation
// writes share a sequence number, and its head comes last: sealing the head commits it. `tidy` then marks dead what
// the head replaced, or, if there is no head, what the operation had written. It is the same after a power cut.

import { reserve } from "../base/layout";
import { least } from "../base/math";
import { profile, volumeTable } from "../base/profile";
import { Field, VOLUME_SIZE } from "../base/profile-format";
import { Span, span } from "../base/span";
import { checksum } from "./checksum";
import {
  blockCount,
  blockSize,
  bufferSize,
  checksumOfFlash,
  ERASED,
  eraseAfterFailure,
  eraseBlock,
  FlashWriter,
  forgetFailure,
  hasFailed,
  readFlash,
  readWord,
  roundUpToUnit,
  STAMP_SIZE,
  VOLUME_STAMP,
} from "./flash";

export const MAX_NAME = 100;
export const NO_BLOCK = -1;
/** One for an entry, and one that is kept free so that a deletion can always be committed. */
const MIN_BLOCKS = 2;

export enum BlockKind {
  Data,
  File,
  Directory,
  /** A head that only deletes what it replaces. */
  Deletion,
  /** A head that deletes everything. */
  Format,
}

/** As it lies in flash, with the dead mark before it. The name follows it in memory. */
@unmanaged
export class Descriptor {
  deadMark: i32 = 0;
  crc: i32 = 0;
  sequence: i32 = 0;
  /** The sequence of the operation that created the file or directory. The root is 0. */
  id: i32 = 0;
  /** The payload's place in the file, in blocks. */
  index: i32 = 0;
  parent: i32 = 0;
  /** The id that this head supersedes; its own when it appends. */
  replaces: i32 = 0;
  /** Of the stamp and the payload. */
  payloadCrc: i32 = 0;
  length: u16 = 0;
  volume: u8 = 0;
  kind: u8 = 0;
  nameLength: i32 = 0;

  get name(): Span {
    return span(changetype<i32>(this) + NAME_AT, this.nameLength);
  }

  /** From the sequence to the end of the name. */
  get checkedBytes(): Span {
    return span(changetype<i32>(this) + CHECKED_AT, NAME_AT - CHECKED_AT + this.nameLength);
  }
}

const MARK_SIZE = 4;
const CHECKED_AT = 8;
const NAME_AT = 40;
const DESCRIPTOR_SIZE = NAME_AT + MAX_NAME;

/** One write, deletion or format. Its kind is that of its head, or `Data` if it has none. */
@unmanaged
class Operation {
  sequence: i32 = 0;
  kind: BlockKind = BlockKind.Data;
  head: i32 = 0;
  id: i32 = 0;
  replaces: i32 = 0;
}

/** Its newest operation follows it in memory. */
@unmanaged
export class Volume {
  number: i32 = 0;
  firstBlock: i32 = 0;
  blocks: i32 = 0;
  freeBlocks: i32 = 0;
  /** The highest ever seen, in dead blocks too, so that no id is used twice. */
  sequence: i32 = 0;
  /** The block taken last. Taking them in turn spreads the wear. */
  cursor: i32 = 0;
  /** No block is left over from an earlier operation. */
  isTidy: bool = false;

  get newest(): Operation {
    return changetype<Operation>(changetype<i32>(this) + OPERATION_AT);
  }
}

const OPERATION_AT = 28;
const VOLUME_STATE_SIZE: i32 = OPERATION_AT + i32(offsetof<Operation>());

let volumes: i32 = 0;
let descriptorAt: i32 = 0;
let readBuffer: i32 = 0;

export let payloadSize: i32 = 0;
/** What `look` saw last. */
export let seen: Descriptor = changetype<Descriptor>(0);
/** The descriptor of the block being written. */
export let draft: Descriptor = changetype<Descriptor>(0);
export let blockWriter: FlashWriter = changetype<FlashWriter>(0);

export function volumeAt(number: i32): Volume {
  return changetype<Volume>(volumes + number * VOLUME_STATE_SIZE);
}

/** Returns whether the profile's volumes fit in the blocks from `firstBlock` on. */
export function layOutVolumes(firstBlock: i32): bool {
  if (profile(Field.VolumeCount) === 0) return true;
  descriptorAt = blockSize - roundUpToUnit(DESCRIPTOR_SIZE - MARK_SIZE);
  payloadSize = descriptorAt - roundUpToUnit(MARK_SIZE) - STAMP_SIZE;
  volumes = reserve(profile(Field.VolumeCount) * VOLUME_STATE_SIZE);
  seen = changetype<Descriptor>(reserve(DESCRIPTOR_SIZE));
  draft = changetype<Descriptor>(reserve(DESCRIPTOR_SIZE));
  blockWriter = changetype<FlashWriter>(reserve(i32(offsetof<FlashWriter>())));
  readBuffer = reserve(bufferSize * 2);
  return placeVolumes(firstBlock, false);
}

let firstVolumeBlock: i32 = 0;

function placeVolumes(firstBlock: i32, record: bool): bool {
  firstVolumeBlock = firstBlock;
  for (let number = 0; number < profile(Field.VolumeCount); number++) {
    const declared = load<i32>(volumeTable + number * VOLUME_SIZE + 8);
    const blocks = declared === 0 ? blockCount - firstBlock : declared;
    if (blocks < MIN_BLOCKS || blocks > blockCount - firstBlock) return false;
    if (record) {
      const volume = volumeAt(number);
      volume.number = number;
      volume.firstBlock = firstBlock;
      volume.blocks = blocks;
      tidy(volume);
    }
    firstBlock += blocks;
  }
  return true;
}

export function mountVolumes(): void {
  if (blockCount === 0 || volumes === 0) return;
  blockWriter.buffer = readBuffer + bufferSize;
  placeVolumes(firstVolumeBlock, true);
}

export function offsetOf(volume: Volume, block: i32): i32 {
  return (volume.firstBlock + block) * blockSize;
}

/** Reads a block's descriptor into `seen`, unchecked. Returns whether it is there and not marked dead. */
export function look(volume: Volume, block: i32): bool {
  readFlash(offsetOf(volume, block) + descriptorAt - MARK_SIZE, changetype<i32>(seen), DESCRIPTOR_SIZE);
  return seen.deadMark === ERASED && i32(seen.volume) === volume.number;
}

/**
 * Whether `seen` is whole. The stamp and the descriptor lie on either side of the dead mark, so an erase that is cut
 * short cannot clear the mark and leave both.
 */
export function isSound(volume: Volume, block: i32): bool {
  return (
    u32(seen.nameLength) <= u32(MAX_NAME) &&
    u32(seen.index) < u32(blockCount) &&
    i32(seen.length) <= payloadSize &&
    checksum(0, seen.checkedBytes) === seen.crc &&
    readWord(offsetOf(volume, block)) === VOLUME_STAMP
  );
}

export function isLive(volume: Volume, block: i32): bool {
  return look(volume, block) && isSound(volume, block);
}

/** Whether the payload of the block in `seen` matches its checksum. */
export function hasSoundPayload(volume: Volume, block: i32): bool {
  return checksumOfFlash(offsetOf(volume, block), STAMP_SIZE + i32(seen.length), readBuffer) === seen.payloadCrc;
}

/** Good until the next read. At most `bufferSize` bytes. */
export function readPayloadBytes(volume: Volume, block: i32, start: i32, length: i32): Span {
  return readFlash(offsetOf(volume, block) + STAMP_SIZE + start, readBuffer, least(length, bufferSize));
}

/** Erases the next free block, and starts its payload in `blockWriter`. There must be a free one. */
export function openBlock(volume: Volume): void {
  for (let tried = 0; tried < volume.blocks; tried++) {
    volume.cursor = (volume.cursor + 1) % volume.blocks;
    if (isLive(volume, volume.cursor)) continue;
    eraseBlock(offsetOf(volume, volume.cursor));
    blockWriter.seek(offsetOf(volume, volume.cursor));
    blockWriter.writeWord(VOLUME_STAMP);
    draft.length = 0;
    return;
  }
}

/** Ends the open block with `draft`, which makes it live. */
export function sealBlock(volume: Volume, kind: BlockKind): void {
  draft.kind = u8(kind);
  draft.payloadCrc = blockWriter.crc;
  draft.crc = checksum(0, draft.checkedBytes);
  blockWriter.flush();
  if (hasFailed) return;
  const offset = offsetOf(volume, volume.cursor);
  blockWriter.seek(offset + descriptorAt);
  blockWriter.write(span(changetype<i32>(draft) + MARK_SIZE, NAME_AT - MARK_SIZE + draft.nameLength));
  blockWriter.flush();
  // A program that reports failure may still have worked, and must not commit anything.
  if (hasFailed) eraseAfterFailure(offset);
}

function markDead(volume: Volume, block: i32): void {
  const markSize = roundUpToUnit(MARK_SIZE);
  if (hasFailed) return;
  blockWriter.seek(offsetOf(volume, block) + descriptorAt - markSize);
  // The rest of the unit stays erased, so that a torn mark either counts or has changed nothing.
  for (let filled = MARK_SIZE; filled < markSize; filled += MARK_SIZE) blockWriter.writeWord(ERASED);
  blockWriter.writeWord(0);
  blockWriter.flush();
  if (hasFailed) eraseAfterFailure(offsetOf(volume, block));
}

/** Finds the newest operation that has a live block. */
function findNewest(volume: Volume): void {
  const newest = volume.newest;
  newest.sequence = 0;
  newest.kind = BlockKind.Data;
  for (let block = 0; block < volume.blocks; block++) {
    const isUnmarked = look(volume, block);
    const lowestOfInterest = isUnmarked ? newest.sequence : volume.sequence + 1;
    if (seen.sequence < lowestOfInterest || !isSound(volume, block)) continue;
    if (seen.sequence > volume.sequence) {
      volume.sequence = seen.sequence;
      volume.cursor = block;
    }
    if (!isUnmarked || (seen.sequence === newest.sequence && seen.kind === BlockKind.Data)) continue;
    newest.sequence = seen.sequence;
    newest.kind = seen.kind;
    newest.head = block;
    newest.id = seen.id;
    newest.replaces = seen.replaces;
  }
}

/** Whether the operation leaves no use for the block in `seen`. */
function isObsolete(operation: Operation): bool {
  const isCommitted = operation.kind !== BlockKind.Data;
  if (seen.sequence === operation.sequence) return !isCommitted;
  if (operation.kind === BlockKind.Format) return true;
  const isKeptByAppend = operation.id === operation.replaces && seen.kind === BlockKind.Data;
  return isCommitted && seen.id === operation.replaces && !isKeptByAppend;
}

/** Finishes or undoes the newest operation, and counts the free blocks. */
export function tidy(volume: Volume): void {
  forgetFailure();
  findNewest(volume);
  volume.freeBlocks = volume.blocks;
  for (let block = 0; block < volume.blocks; block++) {
    if (!isLive(volume, block)) continue;
    if (isObsolete(volume.newest)) markDead(volume, block);
    else volume.freeBlocks--;
  }
  if (volume.newest.kind >= BlockKind.Deletion) {
    markDead(volume, volume.newest.head);
    volume.freeBlocks++;
  }
  volume.isTidy = !hasFailed;
}
