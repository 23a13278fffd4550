// The file system commands that change a volume. They have no reply, and report failure under DEVICE=VERBOSE.

import { Code } from "../../base/codes";
import { Command } from "../../base/profile-format";
import { EMPTY, Span } from "../../base/span";
import { isVolumeLocked, mayChangeDefaults } from "../../environment/security";
import { report } from "../../status/unsolicited";
import {
  ABSENT,
  beginWrite,
  endWrite,
  entryId,
  entryIsDirectory,
  findEntry,
  flashOutcome,
  isWriting,
  writeBytes,
} from "../../storage/volume";
import { BlockKind, NO_BLOCK } from "../../storage/volume-blocks";
import { carriesFileData, Option } from "../../syntax/grammar";
import { optionValue } from "../../syntax/options";
import { endsInSeparator, leafName, parentId, resolve, volume } from "./pathname";
import { runFileQuery } from "./queries";

function writeEmptyHead(kind: BlockKind): Code {
  const code = beginWrite(volume, parentId, leafName, 0, false);
  return code === Code.None ? endWrite(kind) : code;
}

function beginDownload(appends: bool): Code {
  if (entryIsDirectory) return Code.IsDirectory;
  if (endsInSeparator) return Code.IllegalName;
  const size = optionValue(Option.Size);
  if (appends && size === 0 && entryId !== ABSENT) return Code.None;
  return beginWrite(volume, parentId, leafName, size, appends);
}

function deleteEntry(): Code {
  if (entryId === ABSENT) return Code.NoSuchFile;
  if (leafName === EMPTY) return Code.RootNotDeletable;
  if (entryIsDirectory) {
    if (findEntry(volume, entryId, EMPTY, 0) !== NO_BLOCK) return Code.DirectoryNotEmpty;
    findEntry(volume, parentId, leafName, 0);
    if (flashOutcome() !== Code.None) return Code.FlashFailed;
  }
  return writeEmptyHead(BlockKind.Deletion);
}

function changeVolume(command: Command): Code {
  const formats = command === Command.FsInit;
  const code = resolve(optionValue(formats ? Option.Volume : Option.Name), formats);
  if (code !== Code.None) return code;
  if (formats && !mayChangeDefaults()) return Code.Protected;
  if (isVolumeLocked(volume.number)) return Code.WriteProtected;

  if (carriesFileData(command)) return beginDownload(command === Command.FsAppend);
  if (command === Command.FsDelete) return deleteEntry();
  if (formats) return leafName === EMPTY ? writeEmptyHead(BlockKind.Format) : Code.IllegalName;
  return entryId === ABSENT ? writeEmptyHead(BlockKind.Directory) : Code.NameExists;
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
