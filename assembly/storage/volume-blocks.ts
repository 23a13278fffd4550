// The blocks of a volume. Each describes itself, so nothing in RAM grows with the volume.
//
//   block:  stamp | payload | dead mark (the end of a unit) | descriptor
//
// A file is some data blocks and one head, which holds its name and its last bytes. All blocks that one operation
// writes share a sequence number, and its head comes last: sealing the head commits it.

import { memoryInUse, reserve } from "../base/layout";
import { greatest, least } from "../base/math";
import { profile, volumeTable } from "../base/profile";
import { Field, VOLUME_SIZE } from "../base/profile-format";
import { EMPTY, Span, span } from "../base/span";
import { checksum } from "./checksum";
import {
  blockCount,
  blockSize,
  bufferSize,
  compareChecksum,
  compareWord,
  ERASED,
  eraseBlock,
  FlashWriter,
  Match,
  readFlash,
  roundUpToUnit,
  STAMP_SIZE,
  VOLUME_STAMP,
} from "./flash";
import { isRetired } from "./ledger";

export const MAX_NAME = 100;
export const NO_BLOCK = -1;
/** The id of the root directory. */
export const ROOT = 0;
/** One for an entry, and one that is kept free so that a deletion can be committed in one step. */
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

export const MARK_SIZE = 4;
/** The dead mark of a block whose bytes were once part of their file. An upload that has begun may still read them. */
export const SUPERSEDED_MARK: i32 = 0x2d4b6953;
const CHECKED_AT = 8;
export const NAME_AT = 40;
const DESCRIPTOR_SIZE = NAME_AT + MAX_NAME;

export enum Standing {
  /** Erased, torn, undone, or another volume's. */
  Free,
  /** Free, and marked with `SUPERSEDED_MARK`. */
  Superseded,
  /** Not marked, but the newest operation leaves no use for it. */
  Obsolete,
  Live,
  /** Never to be read or written, until a format. */
  Retired,
  Unreadable,
}

export enum Tidiness {
  /** Not every block has been read yet, so a newer operation may have been missed. */
  Unread,
  /** Some block may be obsolete, or unreadable. */
  Untidy,
  Tidy,
}

@unmanaged
export class Volume {
  number: i32 = 0;
  firstBlock: i32 = 0;
  blocks: i32 = 0;
  freeBlocks: i32 = 0;
  /** As the last sweep counted them, and at least 1 if a read has failed since. */
  unreadableBlocks: i32 = 0;
  /** The highest ever seen, in dead blocks too, so that no id is used twice. */
  sequence: i32 = 0;
  /** The block taken last. Taking them in turn spreads the wear. */
  cursor: i32 = 0;
  tidiness: Tidiness = Tidiness.Unread;
  /** The block that was read last, the part of a file that it holds, and how many bytes; none if it may have changed. */
  readBlock: i32 = 0;
  readId: i32 = 0;
  readIndex: i32 = 0;
  readLength: i32 = 0;
  /** The newest operation that is over. Its kind is that of its head, or `Data` if it has none and so is undone. */
  newestSequence: i32 = 0;
  newestKind: BlockKind = BlockKind.Data;
  newestReplaces: i32 = 0;
  newestAppends: bool = false;
}

const VOLUME_STATE_SIZE: i32 = (i32(offsetof<Volume>()) + 3) & ~3;

let volumes: i32 = 0;
let readBuffer: i32 = 0;

export let descriptorAt: i32 = 0;
export let payloadSize: i32 = 0;
export let firstVolumeBlock: i32 = 0;
/** What `look` saw last. */
export let seen: Descriptor = changetype<Descriptor>(0);
/** The descriptor of the block being written. */
export let draft: Descriptor = changetype<Descriptor>(0);
export let blockWriter: FlashWriter = changetype<FlashWriter>(0);

export function volumeAt(number: i32): Volume {
  return changetype<Volume>(volumes + number * VOLUME_STATE_SIZE);
}

export function volumeCount(): i32 {
  return blockCount !== 0 ? profile(Field.VolumeCount) : 0;
}

/** Returns whether the profile's volumes fit in the blocks from `firstBlock` on. */
export function layOutVolumes(firstBlock: i32, memorySize: i32): bool {
  if (volumeCount() === 0) return true;
  firstVolumeBlock = firstBlock;
  descriptorAt = blockSize - roundUpToUnit(DESCRIPTOR_SIZE - MARK_SIZE);
  payloadSize = descriptorAt - roundUpToUnit(MARK_SIZE) - STAMP_SIZE;
  volumes = reserve(volumeCount() * VOLUME_STATE_SIZE);
  seen = changetype<Descriptor>(reserve(DESCRIPTOR_SIZE));
  draft = changetype<Descriptor>(reserve(DESCRIPTOR_SIZE));
  blockWriter = changetype<FlashWriter>(reserve(i32(offsetof<FlashWriter>())));
  readBuffer = reserve(bufferSize * 2);
  // `start` is about to refuse.
  if (memoryInUse > memorySize) return true;

  blockWriter.buffer = readBuffer + bufferSize;
  for (let number = 0; number < volumeCount(); number++) {
    const volume = volumeAt(number);
    const declared = load<i32>(volumeTable + number * VOLUME_SIZE + 8);
    volume.number = number;
    volume.firstBlock = firstBlock;
    volume.blocks = declared === 0 ? blockCount - firstBlock : declared;
    if (volume.blocks < MIN_BLOCKS || volume.blocks > blockCount - firstBlock) return false;
    firstBlock += volume.blocks;
  }
  return true;
}

export function offsetOf(volume: Volume, block: i32): i32 {
  return (volume.firstBlock + block) * blockSize;
}

export function noteNewestOperation(volume: Volume, head: Descriptor, kind: BlockKind): void {
  volume.newestSequence = head.sequence;
  volume.newestKind = kind;
  volume.newestReplaces = head.replaces;
  volume.newestAppends = head.replaces === head.id;
}

function noteMisread(volume: Volume): Standing {
  volume.unreadableBlocks = greatest(volume.unreadableBlocks, 1);
  if (volume.tidiness === Tidiness.Tidy) volume.tidiness = Tidiness.Untidy;
  return Standing.Unreadable;
}

/** Whether the newest operation leaves no use for the block in `seen`. */
function isObsolete(volume: Volume): bool {
  const kind = volume.newestKind;
  if (seen.sequence === volume.newestSequence) return kind === BlockKind.Data || kind >= BlockKind.Deletion;
  if (seen.sequence > volume.newestSequence || kind === BlockKind.Data) return false;
  const isKeptByAppend = volume.newestAppends && seen.kind === BlockKind.Data;
  return kind === BlockKind.Format || (seen.id === volume.newestReplaces && !isKeptByAppend);
}

/** Reads a block's descriptor into `seen`. Returns what that claims, which `confirm` has yet to check. */
export function look(volume: Volume, block: i32): Standing {
  if (isRetired(volume.firstBlock + block)) return Standing.Retired;
  if (!readFlash(offsetOf(volume, block) + descriptorAt - MARK_SIZE, changetype<i32>(seen), DESCRIPTOR_SIZE)) {
    return noteMisread(volume);
  }
  if (i32(seen.volume) !== volume.number) return Standing.Free;
  if (seen.deadMark !== ERASED) return seen.deadMark === SUPERSEDED_MARK ? Standing.Superseded : Standing.Free;
  return isObsolete(volume) ? Standing.Obsolete : Standing.Live;
}

/**
 * The claim if `seen` is whole. The stamp and the descriptor lie on either side of the dead mark, so an erase that is
 * cut short cannot clear the mark and leave both.
 */
export function confirm(volume: Volume, block: i32, claim: Standing): Standing {
  const isWhole =
    u32(seen.nameLength) <= u32(MAX_NAME) &&
    u32(seen.index) < u32(blockCount) &&
    i32(seen.length) <= payloadSize &&
    checksum(0, seen.checkedBytes) === seen.crc;
  const stamp = isWhole ? compareWord(offsetOf(volume, block), VOLUME_STAMP) : Match.Different;
  if (stamp === Match.Unreadable) return noteMisread(volume);
  return stamp === Match.Same ? claim : Standing.Free;
}

export function isUnmarked(standing: Standing): bool {
  return standing === Standing.Live || standing === Standing.Obsolete;
}

export function standingOf(volume: Volume, block: i32): Standing {
  const claim = look(volume, block);
  return isUnmarked(claim) ? confirm(volume, block, claim) : claim;
}

export function comparePayload(volume: Volume, block: i32, descriptor: Descriptor): Match {
  return compareChecksum(
    offsetOf(volume, block),
    STAMP_SIZE + i32(descriptor.length),
    readBuffer,
    descriptor.payloadCrc,
  );
}

/** At most `bufferSize` bytes, good until the next read; `EMPTY` if they cannot be read. */
export function readPayloadBytes(volume: Volume, block: i32, start: i32, length: i32): Span {
  length = least(length, bufferSize);
  return readFlash(offsetOf(volume, block) + STAMP_SIZE + start, readBuffer, length) ? span(readBuffer, length) : EMPTY;
}

export function eraseVolumeBlock(volume: Volume, block: i32): bool {
  volume.readLength = 0;
  return eraseBlock(offsetOf(volume, block));
}
