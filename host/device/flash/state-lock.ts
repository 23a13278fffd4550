// One process at a time in a state folder. The lock is the system's, on the folder itself; the empty file `lock.PID`
// only says who has it. The posix board follows the same steps.

import { closeSync, constants, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { UsageError } from "../../common/errors.js";
import { openLocked } from "../../common/system-lock.js";

const NOTE_PREFIX = "lock.";

function notesIn(folder: string): string[] {
  return readdirSync(folder).filter((name) => /^lock\.\d+$/.test(name));
}

function takeLock(folder: string): number | undefined {
  // Windows cannot lock a folder.
  return process.platform === "win32"
    ? openLocked(join(folder, "lock"), constants.O_RDWR | constants.O_CREAT)
    : openLocked(folder, constants.O_RDONLY);
}

/** Returns the function that lets go. */
export function lockFolder(folder: string): () => void {
  const descriptor = takeLock(folder);
  if (descriptor === undefined) {
    const holder = notesIn(folder)[0]?.slice(NOTE_PREFIX.length);
    throw new UsageError(`state ${folder} is in use by ${holder ? `process ${holder}` : "another process"}`);
  }
  const note = resolve(folder, `${NOTE_PREFIX}${process.pid}`);
  try {
    for (const stale of notesIn(folder)) rmSync(join(folder, stale), { force: true });
    writeFileSync(note, "");
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
  return () => {
    try {
      rmSync(note, { force: true });
    } finally {
      closeSync(descriptor);
    }
  };
}
