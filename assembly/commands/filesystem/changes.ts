// The file system commands that change a volume. They have no reply, and report failure under DEVICE=VERBOSE.

import { Code } from "../../base/codes";
import { Command } from "../../base/profile-format";
import { EMPTY } from "../../base/span";
import { isVolumeLocked, mayChangeDefaults } from "../../environment/security";
import { report } from "../../status/unsolicited";
import { ABSENT, Entry, findEntryIn } from "../../storage/volume";
import { BlockKind, Tidiness } from "../../storage/volume-blocks";
import { mend } from "../../storage/volume-tidying";
import { beginWrite, endWrite, isWriting, remove } from "../../storage/volume-writing";
import { carriesFileData, isFileQuery, Option } from "../../syntax/grammar";
import { optionValue } from "../../syntax/options";
import { resolve, Target } from "./pathname";
import { runFileQuery } from "./queries";

const target: Target = changetype<Target>(memory.data(WITH_VOLUME ? i32(offsetof<Target>()) : 1, 4));
const child: Entry = changetype<Entry>(memory.data(WITH_VOLUME ? i32(offsetof<Entry>()) : 1, 4));

function makeDirectory(): Code {
  if (target.id !== ABSENT) return Code.NameExists;
  const code = beginWrite(target, 0, false);
  return code === Code.None ? endWrite(BlockKind.Directory) : code;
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
    const code = findEntryIn(target.volume, target.id, 0, child);
    if (code !== Code.NoSuchFile) return code === Code.None ? Code.DirectoryNotEmpty : code;
  }
  return remove(target, BlockKind.Deletion);
}

function format(): Code {
  const code = resolve(optionValue(Option.Volume), true, target);
  if (code !== Code.None) return code;
  if (!mayChangeDefaults()) return Code.Protected;
  if (isVolumeLocked(target.volume.number)) return Code.WriteProtected;
  return target.name === EMPTY ? remove(target, BlockKind.Format) : Code.IllegalName;
}

function changeEntry(command: Command): Code {
  const path = optionValue(Option.Name);
  let code = resolve(path, false, target);
  if (code !== Code.None && code !== Code.FlashFailed) return code;
  if (isVolumeLocked(target.volume.number)) return Code.WriteProtected;
  if (target.volume.tidiness !== Tidiness.Tidy && mend(target.volume)) code = resolve(path, false, target);
  if (target.volume.tidiness !== Tidiness.Tidy) return Code.FlashFailed;
  if (code !== Code.None) return code;
  if (carriesFileData(command)) return beginDownload(command === Command.FsAppend);
  return command === Command.FsDelete ? deleteEntry() : makeDirectory();
}

export function runFileCommand(command: Command): void {
  if (isFileQuery(command)) runFileQuery(command);
  else report(command === Command.FsInit ? format() : changeEntry(command));
}

export function endFileData(isComplete: bool): void {
  if (!isWriting()) return;
  const code = endWrite(isComplete ? BlockKind.File : BlockKind.Data);
  report(isComplete ? code : Code.BadByteCount);
}
