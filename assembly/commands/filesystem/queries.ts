// Reading a volume: FSQUERY, FSDIRLIST, FSUPLOAD, INFO FILESYS, and the engine's own reads.

import { Event } from "../../abi";
import { notify } from "../../base/application";
import { Code } from "../../base/codes";
import { least } from "../../base/math";
import { volumeTable } from "../../base/profile";
import { Command, MAX_LABEL, VOLUME_SIZE } from "../../base/profile-format";
import { copyTo, first, lengthOf, Span, startOf } from "../../base/span";
import { wordAt } from "../../base/words";
import { isVolumeLocked } from "../../environment/security";
import { beginMessage, message, put, putBoth, putText } from "../../status/message";
import { beginLongReply, LongReply, MAX_PIECE, Port, send } from "../../status/response-buffer";
import { sender } from "../../status/unsolicited";
import { checkBytes, findEntryIn, freeBytes, readBytes, totalBytes } from "../../storage/volume";
import { volumeAt, volumeCount } from "../../storage/volume-blocks";
import { allowedOptions, COMMAND_NAMES, Option } from "../../syntax/grammar";
import { optionValue, usableOptions } from "../../syntax/options";
import { MAX_PATH, resolveExisting, Target } from "./pathname";

const FIRST_FILE_ERROR = 32000;
/** A listing's position counts up to block 0 through the entries `.` and `..`. */
const FIRST_LISTING_POSITION = -2;
const FILLER: Span = ascii("?READ ERROR?");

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
  sender.fault = Code.None;
  return true;
}

/** Composes a listing's next line. Returns false if there is none. */
function composeEntry(port: Port): bool {
  if (port.position < 0) {
    put(ascii("%s TYPE=DIR\n"), first(ascii(".."), 3 + port.position++));
    return true;
  }
  if (findEntryIn(volumeAt(port.item), port.source, port.position, target) !== Code.None) return false;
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

function checkOffset(offset: i32): Code {
  if (target.isDirectory) return Code.IsDirectory;
  return u32(offset) > u32(target.size) ? Code.SeekFailed : Code.None;
}

/** The header promises a length, so every byte is checked before it goes. */
function beginUpload(path: Span): Code {
  const offset = optionValue(Option.Offset);
  const size = least(optionValue(Option.Size), target.size - offset);
  let code = checkOffset(offset);
  if (code === Code.None) code = checkBytes(target.volume, target.id, offset, offset + size);
  if (code !== Code.None) return code;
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

/** If the file is lost after all, text that says so fills the promised length. */
function composeFileData(port: Port): void {
  const count = least(port.remaining, MAX_PIECE);
  if (port.fault === Code.None) {
    const bytes = readBytes(volumeAt(port.item), port.source, port.position, count);
    if (bytes < 0) port.fault = -bytes;
    else putText(bytes);
  }
  if (port.fault !== Code.None) putText(first(FILLER, count));
  port.position += lengthOf(message());
  port.remaining -= lengthOf(message());
}

/** Composes the next piece of a listing or an upload, and returns whether the reply is over. */
export function composeFilePiece(port: Port): bool {
  if (port.remaining !== 0 && port.longReply === LongReply.File) {
    composeFileData(port);
    return false;
  }
  if (port.remaining-- !== 0 && composeEntry(port)) return false;
  if (port.longReply === LongReply.Directory && volumeAt(port.item).unreadableBlocks !== 0)
    port.fault = Code.FlashFailed;
  if (port.fault === Code.None) return true;
  // The host must not take the reply for a good one, so this follows it whatever USTATUS says.
  notify(Event.Diagnostic, port.fault);
  put(ascii("\f@PJL USTATUS DEVICE\nCODE=%d\n"), port.fault);
  return true;
}

export function composeVolumeTable(): void {
  const count = volumeCount();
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
  if (code === Code.None) code = checkOffset(offset);
  if (code !== Code.None) return -code;
  const total = least(lengthOf(destination), target.size - offset);
  for (let done = 0; done < total; ) {
    const bytes = readBytes(target.volume, target.id, offset + done, total - done);
    if (bytes < 0) return bytes;
    done += lengthOf(copyTo(startOf(destination) + done, bytes));
  }
  return total;
}
