// Saves a file whole or not at all.

import { createReadStream, createWriteStream, type Stats } from "node:fs";
import { chmod, chown, readlink, realpath, rename, rm, stat } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { errorCode, reasonOf, UsageError } from "../common/errors.js";

const OWNER_ONLY = 0o600;

/** Where a chain of links ends, even if nothing is there yet. */
async function destinationOf(file: string): Promise<string> {
  const link = await readlink(file).catch(() => undefined);
  return link === undefined ? file : destinationOf(resolve(await realpath(dirname(file)), link));
}

async function replace(file: string, parts: AsyncIterable<Buffer>, old: Stats | undefined): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(parts, createWriteStream(draft, { mode: old && OWNER_ONLY }));
    // Renaming would part the file from its other names.
    if (old && old.nlink > 1) return await pipeline(createReadStream(draft), createWriteStream(file));
    if (old) {
      await chown(draft, old.uid, old.gid).catch(() => undefined);
      await chmod(draft, old.mode);
    }
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

/** A transfer that fails leaves a file of that name as it was. One that succeeds keeps its mode and its links. */
export async function saveWhole(parts: AsyncIterable<Buffer>, file: string): Promise<void> {
  try {
    const old = await stat(file).catch((error) => (errorCode(error) === "ENOENT" ? undefined : Promise.reject(error)));
    if (old && !old.isFile()) await pipeline(parts, createWriteStream(file));
    else await replace(await destinationOf(file), parts, old);
  } catch (error) {
    throw typeof errorCode(error) === "string" ? new UsageError(`${file}: ${reasonOf(error)}`) : error;
  }
}
