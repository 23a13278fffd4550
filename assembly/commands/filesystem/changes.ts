// The file system commands that change a volume. They have no reply, and report failure under DEVICE=VERBOSE.

import { Code } from "../../base/codes";
import { Command } from "../../base/profile-format";
import { EMPTY, Span } from "../../base/span";
import { isVolumeLocked, mayChangeDefaults } from "../../environment/security";
import { report } from "../../status/unsolicited";
import { ABSENT, beginWrite, endWrite, flashOutcome, hasEntries, isWriting, writeBytes } from "../../storage/volume";
import { BlockKind } from "../../storage/volume-blocks";
import { carriesFileData, Option } from "../../syntax/grammar";
import { optionValue } from "../../syntax/options";
import { resolve, Target } from "./pathname";
import { runFileQuery } from "./queries";

const target: Target = changetype<Target>(memory.data(WITH_VOLUME ? i32(offsetof<Target>()) : 1, 4));

function writeEmptyHead(kind: BlockKind): Code {
  const code = beginWrite(target, 0, false);
  return code === Code.None ? endWrite(kind) : code;
}

function beginDownload(appends: bool): Code {
  if (target.isDirectory) return Code.IsDirectory;
  if (target.endsInSeparator) return Code.IllegalName;
  const size = optionValue(Option.Size);
  if (appends && size === 0 && target.id !== ABSENT) return Code.None;
  return beginWrite(target, size, appends);
}

function deleteEntry(): Code {
  if (target.id === ABSENT) return Code.NoSuchFile;
  if (target.name === EMPTY) return Code.RootNotDeletable;
  if (target.isDirectory) {
    if (hasEntries(target.volume, target.id)) return Code.DirectoryNotEmpty;
    if (flashOutcome() !== Code.None) return Code.FlashFailed;
  }
  return writeEmptyHead(BlockKind.Deletion);
}

function changeVolume(command: Command): Code {
  const formats = command === Command.FsInit;
  const code = resolve(optionValue(formats ? Option.Volume : Option.Name), formats, target);
  if (code !== Code.None) return code;
  if (formats && !mayChangeDefaults()) return Code.Protected;
  if (isVolumeLocked(target.volume.number)) return Code.WriteProtected;

  if (carriesFileData(command)) return beginDownload(command === Command.FsAppend);
  if (command === Command.FsDelete) return deleteEntry();
  if (formats) return target.name === EMPTY ? writeEmptyHead(BlockKind.Format) : Code.IllegalName;
  return target.id === ABSENT ? writeEmptyHead(BlockKind.Directory) : Code.NameExists;
}

export function runFileCommand(command: Command): void {
  if (command >= Command.FsUpload && command <= Command.FsQuery) runFileQuery(command);
  else report(changeVolume(command));
}

/** Data for a refused download goes nowhere. */
export function receiveFileData(data: Span): void {
  writeBytes(data);
}

export function endFileData(isComplete: bool): void {
  if (!isWriting()) return;
  const code = endWrite(isComplete ? BlockKind.File : BlockKind.Data);
  report(isComplete ? code : Code.BadByteCount);
}
