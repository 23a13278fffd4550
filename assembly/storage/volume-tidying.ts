// Marks dead what the newest operation has made obsolete: what its head replaced, or, if it has no head, what it had
// written. It is the same after a power cut. A block that can be neither marked nor erased is retired.

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { blockCount, ERASED, roundUpToUnit } from "./flash";
import { isRetired, reinstate, retire, saveRetirements } from "./ledger";
import { ledgerRing } from "./nvram";
import {
  BlockKind,
  blockWriter,
  confirm,
  descriptorAt,
  eraseVolumeBlock,
  firstVolumeBlock,
  isUnmarked,
  look,
  MARK_SIZE,
  NO_BLOCK,
  noteNewestOperation,
  offsetOf,
  ROOT,
  Standing,
  SUPERSEDED_MARK,
  seen,
  standingOf,
  Tidiness,
  Volume,
  volumeAt,
  volumeCount,
} from "./volume-blocks";

/** More unreadable blocks than this are taken for an outage, and waited out. */
const MAX_BAD_AT_ONCE = 2;
const LOOKS_BEFORE_RETIRING = 3;

/** What a sweep takes out of use. */
enum Reach {
  Obsolete,
  AllReadable,
  All,
}

enum Swept {
  Unfinished,
  Clean,
  /** The root is empty, so the blocks that are still live have lost their head or their directory. */
  OnlyOrphans,
}

/**
 * Returns whether it could read every block. Those beyond the volume count towards the sequence too, so that no id
 * is in use twice if the volume grows back over them.
 */
function findNewestOperation(volume: Volume): bool {
  let isComplete = true;
  volume.newestSequence = 0;
  for (let block = firstVolumeBlock - volume.firstBlock; block < blockCount - volume.firstBlock; block++) {
    const isInside = u32(block) < u32(volume.blocks);
    let standing = look(volume, block);
    const isCandidate = isInside && isUnmarked(standing) && seen.sequence >= volume.newestSequence;
    if (standing < Standing.Retired) {
      if (!isCandidate && seen.sequence <= volume.sequence) continue;
      standing = confirm(volume, block, Standing.Live);
    }
    if (isInside && standing === Standing.Unreadable) isComplete = false;
    if (standing !== Standing.Live) continue;
    if (seen.sequence > volume.sequence) {
      volume.sequence = seen.sequence;
      if (isInside) volume.cursor = block;
    }
    if (isCandidate && (seen.sequence > volume.newestSequence || seen.kind !== BlockKind.Data)) {
      noteNewestOperation(volume, seen, seen.kind);
    }
  }
  return isComplete;
}

export function isFree(volume: Volume, block: i32): bool {
  return standingOf(volume, block) <= Standing.Superseded;
}

function markDead(volume: Volume, block: i32, mark: i32): bool {
  const markSize = roundUpToUnit(MARK_SIZE);
  blockWriter.seek(offsetOf(volume, block) + descriptorAt - markSize);
  // The rest of the unit stays erased, so that a torn mark either counts or has changed nothing.
  for (let filled = MARK_SIZE; filled < markSize; filled += MARK_SIZE) blockWriter.writeWord(ERASED);
  blockWriter.writeWord(mark);
  return blockWriter.flush() && isFree(volume, block);
}

/** Returns the block's new standing. */
function eraseOrRetire(volume: Volume, block: i32, reach: Reach): Standing {
  if (eraseVolumeBlock(volume, block) && isFree(volume, block)) return Standing.Free;
  // A format keeps nothing, so it can spare good blocks to make the list of retired ones shorter.
  const isListed = retire(volume.firstBlock + block, volume.firstBlock + (reach === Reach.All ? 0 : block));
  return isListed ? Standing.Retired : Standing.Obsolete;
}

/** Returns whether the block is out of use for good. */
export function killHead(volume: Volume, block: i32): bool {
  if (markDead(volume, block, SUPERSEDED_MARK)) return true;
  return eraseOrRetire(volume, block, Reach.Obsolete) !== Standing.Obsolete && saveRetirements();
}

/** Kills the obsolete blocks, and counts the free and the unreadable ones. */
function sweep(volume: Volume, reach: Reach): Swept {
  const isUndoing = volume.newestKind === BlockKind.Data;
  // A block that has not been read may be the head that commits what seems to have none.
  const mayKill = !isUndoing || volume.tidiness !== Tidiness.Unread;
  let lastToGo = NO_BLOCK;
  let unreadable = 0;
  let isFinished = true;
  let hasLiveBlock = false;
  let hasEntryInRoot = false;
  volume.freeBlocks = 0;
  for (let block = 0; block < volume.blocks; block++) {
    let standing = standingOf(volume, block);
    if (reach !== Reach.Obsolete && standing === Standing.Live) standing = Standing.Obsolete;
    if (standing === Standing.Obsolete && mayKill) {
      // The head of a deletion is what keeps the rest obsolete through a power cut.
      if (seen.sequence === volume.newestSequence && i32(seen.kind) >= BlockKind.Deletion) {
        lastToGo = block;
        continue;
      }
      const isMarked = markDead(volume, block, isUndoing ? 0 : SUPERSEDED_MARK);
      standing = isMarked ? Standing.Free : eraseOrRetire(volume, block, reach);
    } else if (standing === Standing.Unreadable && reach === Reach.All) {
      standing = eraseOrRetire(volume, block, reach);
    }
    if (standing <= Standing.Superseded) volume.freeBlocks++;
    if (standing === Standing.Unreadable) unreadable++;
    if (standing === Standing.Unreadable || standing === Standing.Obsolete) isFinished = false;
    if (standing !== Standing.Live) continue;
    hasLiveBlock = true;
    if (seen.parent === ROOT && seen.kind !== BlockKind.Data) hasEntryInRoot = true;
  }
  volume.unreadableBlocks = unreadable;
  if (!saveRetirements() || !isFinished || volume.tidiness === Tidiness.Unread) return Swept.Unfinished;
  if (lastToGo !== NO_BLOCK) {
    if (!isRetired(volume.firstBlock + lastToGo) && !killHead(volume, lastToGo)) return Swept.Unfinished;
    volume.freeBlocks += i32(isFree(volume, lastToGo));
  }
  return hasLiveBlock && !hasEntryInRoot ? Swept.OnlyOrphans : Swept.Clean;
}

/** No write may be under way. `isFormatting`: FSINIT is the newest operation, and it gives retired blocks a new try. */
export function tidy(volume: Volume, isFormatting: bool = false): bool {
  if (volume.tidiness === Tidiness.Unread && findNewestOperation(volume) && ledgerRing.isKnown) {
    volume.tidiness = Tidiness.Untidy;
  }
  if (isFormatting) reinstate(volume.firstBlock, volume.firstBlock + volume.blocks);
  for (let reach = isFormatting ? Reach.All : Reach.Obsolete; volume.tidiness !== Tidiness.Tidy; ) {
    const swept = sweep(volume, reach);
    if (swept === Swept.Unfinished) return false;
    if (swept === Swept.Clean) volume.tidiness = Tidiness.Tidy;
    reach = Reach.AllReadable;
  }
  return true;
}

export function mountVolumes(): void {
  for (let number = 0; number < volumeCount(); number++) tidy(volumeAt(number));
}

/** Gives up a block or two that stay unreadable, and what is on them. Returns whether the volume may be written. */
export function mend(volume: Volume): bool {
  if (tidy(volume)) return true;
  if (volume.unreadableBlocks > MAX_BAD_AT_ONCE) return false;
  for (let block = 0; block < volume.blocks; block++) {
    let looks = 0;
    while (looks < LOOKS_BEFORE_RETIRING && standingOf(volume, block) === Standing.Unreadable) looks++;
    if (looks === LOOKS_BEFORE_RETIRING && retire(volume.firstBlock + block, volume.firstBlock + block)) {
      notify(Event.StorageNotice, StorageNotice.FileDamaged);
    }
  }
  return tidy(volume);
}
