// Reading a volume: FSQUERY, FSDIRLIST, FSUPLOAD, INFO FILESYS, and the engine's own reads.

import { Code } from "../../base/codes";
import { least } from "../../base/math";
import { profile, volumeTable } from "../../base/profile";
import { Command, Field, MAX_LABEL, VOLUME_SIZE } from "../../base/profile-format";
import { copyTo, EMPTY, first, lengthOf, Span, startOf } from "../../base/span";
import { wordAt } from "../../base/words";
import { isVolumeLocked } from "../../environment/security";
import { beginMessage, clearMessage, put, putBoth, putByte, putText } from "../../status/message";
import { beginLongReply, LongReply, MAX_PIECE, Port, send } from "../../status/ports";
import { reportTo, sender } from "../../status/unsolicited";
import { blockCount, forgetFailure } from "../../storage/flash";
import { ABSENT, findEntry, flashOutcome, freeBytes, readBytes, readFault, totalBytes } from "../../storage/volume";
import { volumeAt } from "../../storage/volume-blocks";
import { allowedOptions, COMMAND_NAMES, Option } from "../../syntax/grammar";
import { optionValue, usableOptions } from "../../syntax/options";
import { MAX_PATH, resolveExisting, Target } from "./pathname";

const FIRST_FILE_ERROR = 32000;
/** A listing's position counts up to block 0 through the entries `.` and `..`. */
const FIRST_LISTING_POSITION = -2;

const target: Target = changetype<Target>(memory.data(WITH_VOLUME ? i32(offsetof<Target>()) : 1, 4));

function putEntryType(): void {
  put(target.isDirectory ? ascii(" TYPE=DIR\n") : ascii(" TYPE=FILE SIZE=%d\n"), target.size);
}

/** In a long reply, `item` is the volume and `source` the id of the file or directory. */
function beginReading(kind: LongReply, position: i32, remaining: i32): bool {
  if (!beginLongReply(sender, kind)) return false;
  sender.item = target.volume.number;
  sender.source = target.id;
  sender.position = position;
  sender.remaining = remaining;
  return true;
}

/** Composes a listing's next line. Returns false if there is none. */
function composeEntry(port: Port): bool {
  if (port.position < 0) {
    put(ascii("%s TYPE=DIR\n"), first(ascii(".."), 3 + port.position++));
    return true;
  }
  target.volume = volumeAt(port.item);
  target.parent = port.source;
  target.name = EMPTY;
  if (!findEntry(target, port.position)) return false;
  port.position = target.block + 1;
  putText(target.name);
  putEntryType();
  return true;
}

function beginListing(path: Span): Code {
  if (!target.isDirectory) return Code.NotDirectory;
  let entry = optionValue(Option.Entry);
  beginMessage(ascii('FSDIRLIST NAME="%s"'), path);
  put(ascii(" ENTRY=%d\n"), entry);
  if (beginReading(LongReply.Directory, FIRST_LISTING_POSITION, optionValue(Option.Count))) {
    while (--entry > 0 && composeEntry(sender));
  }
  return Code.None;
}

function checkReadable(offset: i32): Code {
  if (target.isDirectory) return Code.IsDirectory;
  if (u32(offset) > u32(target.size)) return Code.SeekFailed;
  return offset < target.size && readBytes(target.volume, target.id, offset, 1) === EMPTY ? readFault() : Code.None;
}

function beginUpload(path: Span): Code {
  const offset = optionValue(Option.Offset);
  const code = checkReadable(offset);
  if (code !== Code.None) return code;
  const size = least(optionValue(Option.Size), target.size - offset);
  beginMessage(ascii('FSUPLOAD FORMAT:BINARY NAME="%s"'), path);
  putBoth(ascii(" OFFSET=%d SIZE=%d\n"), offset, size);
  if (beginReading(LongReply.File, offset, size)) sender.holdsFileData = true;
  return Code.None;
}

export function runFileQuery(command: Command): void {
  const path = optionValue(Option.Name);
  let code = usableOptions === allowedOptions(command) ? resolveExisting(path, target) : Code.InvalidParameter;
  if (code === Code.None && command !== Command.FsQuery) {
    code = command === Command.FsUpload ? beginUpload(path) : beginListing(path);
    if (code === Code.None) return;
  }
  beginMessage(wordAt(COMMAND_NAMES, command));
  put(ascii(' NAME="%s"'), first(path, MAX_PATH));
  if (code === Code.None) putEntryType();
  else put(ascii("\nFILEERROR=%d\n"), code - FIRST_FILE_ERROR);
  send(sender);
}

/** The header has promised a length, so a file that cannot be read is padded, and the fault is reported after it. */
function composeFileData(port: Port): void {
  let count = least(port.remaining, MAX_PIECE);
  const bytes = port.source === ABSENT ? EMPTY : readBytes(volumeAt(port.item), port.source, port.position, count);
  if (bytes !== EMPTY) {
    putText(bytes);
    count = lengthOf(bytes);
  } else {
    if (port.source !== ABSENT) reportTo(port, Code.FlashFailed);
    port.source = ABSENT;
    clearMessage();
    for (let index = 0; index < count; index++) putByte(0);
  }
  port.position += count;
  port.remaining -= count;
}

/** Composes the next piece of a listing or an upload, and returns whether the reply is over. */
export function composeFilePiece(port: Port): bool {
  if (port.remaining === 0) return true;
  forgetFailure();
  if (port.longReply === LongReply.File) {
    composeFileData(port);
    return false;
  }
  port.remaining--;
  const hasEntry = composeEntry(port);
  if (flashOutcome() === Code.None) return !hasEntry;
  reportTo(port, Code.FlashFailed);
  clearMessage();
  return true;
}

export function composeVolumeTable(): void {
  const count = blockCount !== 0 ? profile(Field.VolumeCount) : 0;
  beginMessage(
    ascii("INFO FILESYS [%d TABLE]\n\tVOLUME\tTOTAL SIZE\tFREE SPACE\tLOCATION\tLABEL\tSTATUS\n"),
    count + 1,
  );
  for (let number = 0; number < count; number++) {
    const declaration = volumeTable + number * VOLUME_SIZE;
    putBoth(ascii("\t%d:\t%d"), number, totalBytes(volumeAt(number)));
    putBoth(ascii("\t%d\t%s"), freeBytes(volumeAt(number)), first(load<Span>(declaration), MAX_LABEL));
    put(
      isVolumeLocked(number) ? ascii("\t%s\tREAD-ONLY\n") : ascii("\t%s\tREAD-WRITE\n"),
      first(load<Span>(declaration + 4), MAX_LABEL),
    );
  }
}

/** Fills `destination` as far as the file goes. Returns the count, or a 32xxx code negated. */
export function readFileForEngine(path: Span, offset: i32, destination: Span): i32 {
  let code = resolveExisting(path, target);
  if (code === Code.None) code = checkReadable(offset);
  if (code !== Code.None) return -code;
  const total = least(lengthOf(destination), target.size - offset);
  for (let done = 0; done < total; ) {
    const bytes = readBytes(target.volume, target.id, offset + done, total - done);
    if (bytes === EMPTY) return -readFault();
    done += lengthOf(copyTo(startOf(destination) + done, bytes));
  }
  return total;
}
