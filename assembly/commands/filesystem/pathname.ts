// Checks a pathname and follows it to its entry.

import { Code } from "../../base/codes";
import { profile, tolerates } from "../../base/profile";
import { Field, Tolerance } from "../../base/profile-format";
import {
  between,
  byteAt,
  EMPTY,
  endOf,
  hasBytes,
  isDigit,
  lengthOf,
  SPACE,
  Span,
  startOf,
  startsWith,
} from "../../base/span";
import { blockCount } from "../../storage/flash";
import { ABSENT, Entry, findEntry } from "../../storage/volume";
import { MAX_NAME, ROOT, volumeAt } from "../../storage/volume-blocks";
import { prepareVolume } from "../../storage/volume-writing";

export const MAX_PATH = 255;
const MAX_ITEMS = 9;
/** FAT marks a deleted entry with this byte. */
const DELETED_MARK = 0xe5;

/** Where a pathname leads. */
@unmanaged
export class Target extends Entry {
  endsInSeparator: bool = false;
}

/** `first` is the byte after the volume's colon. */
function isSeparator(byte: i32, first: i32): bool {
  return byte === char("\\") || (byte === char("/") && byte === first && tolerates(Tolerance.SlashPaths));
}

/** The first of the items from `start` on. Its length is 0 if there is none. */
function itemAt(items: Span, start: i32): Span {
  const first = byteAt(startOf(items));
  const end = endOf(items);
  while (start < end && isSeparator(byteAt(start), first)) start++;
  let cursor = start;
  while (cursor < end && !isSeparator(byteAt(cursor), first)) cursor++;
  return between(start, cursor);
}

function isLegalAtEdge(byte: i32): bool {
  return byte !== SPACE && byte !== DELETED_MARK;
}

function isLegal(item: Span): bool {
  for (let cursor = startOf(item); cursor < endOf(item); cursor++) {
    if (byteAt(cursor) === char('"')) return false;
  }
  if (lengthOf(item) > MAX_NAME || startsWith(ascii(".."), item)) return false;
  return isLegalAtEdge(byteAt(startOf(item))) && isLegalAtEdge(byteAt(endOf(item) - 1));
}

function areLegal(items: Span): bool {
  let count = 0;
  for (let item = itemAt(items, startOf(items)); hasBytes(item); item = itemAt(items, endOf(item))) {
    if (++count > MAX_ITEMS || !isLegal(item) || startOf(item) === startOf(items)) return false;
  }
  return true;
}

function follow(items: Span, target: Target): Code {
  target.id = ROOT;
  target.isDirectory = true;
  target.name = EMPTY;
  target.endsInSeparator = true;
  for (let item = itemAt(items, startOf(items)); hasBytes(item); item = itemAt(items, endOf(item))) {
    if (target.id === ABSENT) return Code.NoSuchFile;
    if (!target.isDirectory) return Code.NotDirectory;
    target.parent = target.id;
    target.name = item;
    target.endsInSeparator = endOf(item) !== endOf(items);
    if (findEntry(target, 0) === Code.FlashFailed) return Code.FlashFailed;
  }
  return target.endsInSeparator && target.id !== ABSENT && !target.isDirectory ? Code.NotDirectory : Code.None;
}

/** Fills in `target`. Only the last item may be missing. With `colonIsOptional`, `0` names a volume too. */
export function resolve(path: Span, colonIsOptional: bool, target: Target): Code {
  const start = startOf(path);
  const end = endOf(path);
  if (start === end) return Code.NameMissing;
  let cursor = start;
  while (cursor < end && isDigit(byteAt(cursor))) cursor++;
  const digits = cursor - start;
  if (cursor < end ? byteAt(cursor++) !== char(":") : !colonIsOptional) return Code.IllegalName;
  const items = between(cursor, end);
  if (digits === 0 || lengthOf(path) > MAX_PATH || !areLegal(items)) return Code.IllegalName;

  const number = byteAt(start) - char("0");
  if (digits > 1 || number >= profile(Field.VolumeCount)) return Code.NoSuchVolume;
  if (blockCount === 0) return Code.VolumeUnavailable;
  target.volume = volumeAt(number);
  prepareVolume(target.volume);
  return follow(items, target);
}

export function resolveExisting(path: Span, target: Target): Code {
  const code = resolve(path, false, target);
  return code === Code.None && target.id === ABSENT ? Code.NoSuchFile : code;
}
