// Finding and reading files and directories. An entry is found by its parent's id and its name.

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { Code } from "../base/codes";
import { greatest, least } from "../base/math";
import { EMPTY, equals, Span } from "../base/span";
import { Match } from "./flash";
import {
  BlockKind,
  comparePayload,
  confirm,
  look,
  payloadSize,
  readPayloadBytes,
  Standing,
  seen,
  Volume,
} from "./volume-blocks";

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

/** The size of the largest new file that would fit. */
export function freeBytes(volume: Volume): i32 {
  return greatest(0, volume.freeBlocks - 1) * payloadSize;
}

export function totalBytes(volume: Volume): i32 {
  return (volume.blocks - 1) * payloadSize;
}

/**
 * Completes an entry of which the volume, parent and name are given, searching from `block` on. With an empty name it
 * takes the first, whose name is good until the volume is used again. Returns `None` or `NoSuchFile`; or
 * `FlashFailed` if it may lie in a block that cannot be read.
 */
export function findEntry(entry: Entry, block: i32): Code {
  const volume = entry.volume;
  for (; block < volume.blocks; block++) {
    if (look(volume, block) !== Standing.Live || seen.parent !== entry.parent || seen.kind === BlockKind.Data) continue;
    if (entry.name !== EMPTY && !equals(seen.name, entry.name)) continue;
    if (confirm(volume, block, Standing.Live) === Standing.Live) break;
  }
  const exists = block < volume.blocks;
  entry.block = block;
  entry.id = exists ? seen.id : ABSENT;
  entry.isDirectory = exists && seen.kind === BlockKind.Directory;
  entry.size = exists ? seen.index * payloadSize + i32(seen.length) : 0;
  if (entry.name === EMPTY) entry.name = seen.name;
  if (exists) return Code.None;
  return volume.unreadableBlocks === 0 ? Code.NoSuchFile : Code.FlashFailed;
}

/** Fills in `entry` with a directory's first from `block` on. Returns as `findEntry` does. */
export function findEntryIn(volume: Volume, directory: i32, block: i32, entry: Entry): Code {
  entry.volume = volume;
  entry.parent = directory;
  entry.name = EMPTY;
  return findEntry(entry, block);
}

/**
 * Makes `readBlock` a sound block that holds the file's byte at `position`. It searches onward from the last one read,
 * because that is where a file's next block usually is.
 */
function seek(volume: Volume, id: i32, position: i32): Code {
  const index = position / payloadSize;
  const start = position % payloadSize;
  if (volume.readId === id && volume.readIndex === index && start < volume.readLength) return Code.None;
  let fault = Code.VolumeDamaged;
  for (let tried = 1; tried <= volume.blocks; tried++) {
    const block = (volume.readBlock + tried) % volume.blocks;
    const claim = look(volume, block);
    const isUndone = claim === Standing.Obsolete && volume.newestKind === BlockKind.Data;
    if (claim === Standing.Free || claim > Standing.Live || isUndone) continue;
    if (seen.id !== id || seen.index !== index || start >= i32(seen.length)) continue;
    const match = confirm(volume, block, claim) === claim ? comparePayload(volume, block, seen) : Match.Different;
    if (match === Match.Unreadable) fault = Code.FlashFailed;
    if (match !== Match.Same) continue;
    volume.readBlock = block;
    volume.readId = id;
    volume.readIndex = index;
    volume.readLength = seen.length;
    return Code.None;
  }
  if (volume.unreadableBlocks !== 0) fault = Code.FlashFailed;
  if (fault === Code.VolumeDamaged) notify(Event.StorageNotice, StorageNotice.FileDamaged);
  return fault;
}

/** Checks every block that holds one of the file's bytes from `position` up to `end`. */
export function checkBytes(volume: Volume, id: i32, position: i32, end: i32): Code {
  let code = Code.None;
  volume.readLength = 0;
  for (; position < end && code === Code.None; position += volume.readLength - (position % payloadSize)) {
    code = seek(volume, id, position);
  }
  return code;
}

/** Returns a span of up to `count` bytes of a file, good until the volume is used again; or a 32xxx code negated. */
export function readBytes(volume: Volume, id: i32, position: i32, count: i32): i32 {
  const code = seek(volume, id, position);
  if (code !== Code.None) return -code;
  const start = position % payloadSize;
  const bytes = readPayloadBytes(volume, volume.readBlock, start, least(count, volume.readLength - start));
  return bytes !== EMPTY ? bytes : -Code.FlashFailed;
}
