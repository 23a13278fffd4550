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
import {
  ABSENT,
  entryId,
  entryIsDirectory,
  findEntry,
  flashOutcome,
  prepareVolume,
  selectRoot,
} from "../../storage/volume";
import { MAX_NAME, Volume, volumeAt } from "../../storage/volume-blocks";

export const MAX_PATH = 255;
const MAX_ITEMS = 9;
/** FAT marks a deleted entry with this byte. */
const DELETED_MARK = 0xe5;

/** Where the last pathname led. Its entry is the one that the volume found last, which may be `ABSENT`. */
export let volume: Volume = changetype<Volume>(0);
export let parentId: i32 = 0;
/** The last item; empty for the root. */
export let leafName: Span = EMPTY;
export let endsInSeparator: bool = false;

let rest: Span = EMPTY;
let slashSeparates: bool = false;

function isSeparator(byte: i32): bool {
  return byte === char("\\") || (slashSeparates && byte === char("/"));
}

/** Takes the next item off `rest`. Its length is 0 at the end. */
function nextItem(): Span {
  const end = endOf(rest);
  let start = startOf(rest);
  while (start < end && isSeparator(byteAt(start))) start++;
  let cursor = start;
  while (cursor < end && !isSeparator(byteAt(cursor))) cursor++;
  rest = between(cursor, end);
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

function itemsAreLegal(): bool {
  let count = 0;
  for (let item = nextItem(); hasBytes(item); item = nextItem()) {
    if (++count > MAX_ITEMS || !isLegal(item)) return false;
  }
  return true;
}

function followItems(): Code {
  selectRoot();
  leafName = EMPTY;
  for (let item = nextItem(); hasBytes(item); item = nextItem()) {
    if (entryId === ABSENT) return Code.NoSuchFile;
    if (!entryIsDirectory) return Code.NotDirectory;
    parentId = entryId;
    leafName = item;
    findEntry(volume, parentId, item, 0);
    if (flashOutcome() !== Code.None) return Code.FlashFailed;
  }
  return endsInSeparator && entryId !== ABSENT && !entryIsDirectory ? Code.NotDirectory : Code.None;
}

/** Only the last item may be missing. With `colonIsOptional`, `0` names a volume too. */
export function resolve(path: Span, colonIsOptional: bool): Code {
  const start = startOf(path);
  const end = endOf(path);
  if (start === end) return Code.NameMissing;
  let cursor = start;
  while (cursor < end && isDigit(byteAt(cursor))) cursor++;
  const digits = cursor - start;
  if (cursor < end ? byteAt(cursor++) !== char(":") : !colonIsOptional) return Code.IllegalName;
  slashSeparates = byteAt(cursor) === char("/") && tolerates(Tolerance.SlashPaths);
  if (digits === 0 || lengthOf(path) > MAX_PATH || (cursor < end && !isSeparator(byteAt(cursor))))
    return Code.IllegalName;

  endsInSeparator = isSeparator(byteAt(end - 1));
  rest = between(cursor, end);
  if (!itemsAreLegal()) return Code.IllegalName;
  const number = byteAt(start) - char("0");
  if (digits > 1 || number >= profile(Field.VolumeCount)) return Code.NoSuchVolume;
  if (blockCount === 0) return Code.VolumeUnavailable;
  volume = volumeAt(number);
  rest = between(cursor, end);
  return prepareVolume(volume) === Code.None ? followItems() : Code.FlashFailed;
}

export function resolveExisting(path: Span): Code {
  const code = resolve(path, false);
  return code === Code.None && entryId === ABSENT ? Code.NoSuchFile : code;
}
