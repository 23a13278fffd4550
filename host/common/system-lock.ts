// Locks that the system holds, and so lets go of however the process ends.

import { closeSync, constants, openSync } from "node:fs";
import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";
import type Koffi from "koffi";
import { errorCode } from "./errors.js";

const LOCK_EXCLUSIVE = 2;
const LOCK_WITHOUT_WAITING = 4;
/** libuv's flag for a file that Windows shares with nobody. */
const OPEN_UNSHARED = 0x10000000;

let flock: ((descriptor: number) => number) | undefined;

/** Node has no flock. The result gives 0, or the error's number. */
function loadFlock(): (descriptor: number) => number {
  const koffi: typeof Koffi = createRequire(import.meta.url)("koffi");
  const call = koffi.load(null).func("int flock(int descriptor, int operation)");
  return (descriptor) => (call(descriptor, LOCK_EXCLUSIVE | LOCK_WITHOUT_WAITING) === 0 ? 0 : koffi.errno());
}

function openAndLock(path: string, flags: number): number {
  if (process.platform === "win32") return openSync(path, flags | OPEN_UNSHARED);
  flock ??= loadFlock();
  const descriptor = openSync(path, flags | constants.O_NOCTTY | constants.O_NONBLOCK);
  const errno = -flock(descriptor);
  if (errno === 0) return descriptor;
  closeSync(descriptor);
  throw Object.assign(new Error("it cannot be locked"), { errno, code: getSystemErrorName(errno) });
}

/** Returns a descriptor that holds the lock until it is closed, or nothing if another has the lock. */
export function openLocked(path: string, flags: number): number | undefined {
  try {
    return openAndLock(path, flags);
  } catch (error) {
    if (errorCode(error) === "EAGAIN" || errorCode(error) === "EBUSY") return undefined;
    throw error;
  }
}
