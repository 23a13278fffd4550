// One process at a time in a state folder. Each announces itself with a file `lock.PID`, and then looks for others,
// so two cannot both miss each other. The posix board follows the same steps.

import { readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorCode, UsageError } from "../../common/errors.js";

const heldHere = new Set<string>();

/** Tells a process from a later one with the same id, and from its own remains. Empty where there is no /proc. */
function identityOf(pid: number): string {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, "latin1");
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields[0] === "Z" ? "ended" : (fields[19] ?? "");
  } catch {
    return "";
  }
}

function isStillHeld(file: string, pid: number): boolean {
  try {
    process.kill(pid, 0);
    const [recorded, actual] = [readFileSync(file, "latin1"), identityOf(pid)];
    return actual !== "ended" && (recorded === "" || actual === "" || recorded === actual);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** Returns the function that lets go. */
export function lockFolder(folder: string): () => void {
  const key = realpathSync(folder);
  const refusal = (pid: number): UsageError => new UsageError(`state ${folder} is in use by process ${pid}`);
  if (heldHere.has(key)) throw refusal(process.pid);
  const own = join(key, `lock.${process.pid}`);
  writeFileSync(own, identityOf(process.pid));
  heldHere.add(key);
  const release = (): void => {
    if (heldHere.delete(key)) rmSync(own, { force: true });
  };

  for (const name of readdirSync(key)) {
    const pid = Number(/^lock\.([1-9]\d{0,8})$/.exec(name)?.[1] ?? process.pid);
    if (pid === process.pid) continue;
    if (isStillHeld(join(key, name), pid)) {
      release();
      throw refusal(pid);
    }
    rmSync(join(key, name), { force: true });
  }
  return release;
}
