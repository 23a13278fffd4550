// The folder that keeps fetched sources and built images.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { attempt } from "../common/errors.js";

export function cacheFolder(): string {
  const { MICROPJL_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(MICROPJL_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "micropjl"));
}

/** Makes a folder in the cache once. It appears whole or not at all, also when two processes make it at a time. */
export async function cached(name: string, make: (scratch: string) => Promise<string>): Promise<string> {
  const folder = join(cacheFolder(), name);
  if (existsSync(folder)) return folder;
  const scratch = attempt(`cache ${cacheFolder()} (MICROPJL_CACHE moves it)`, () => {
    mkdirSync(cacheFolder(), { recursive: true });
    return mkdtempSync(join(cacheFolder(), "scratch-"));
  });
  try {
    const made = await make(scratch);
    renameSync(made, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

/** Of the values, and of each file's name and content. It is the same wherever the folders lie. */
export function digestOf(folders: string[], values: unknown[] = [], leftOut?: RegExp): string {
  const hash = createHash("sha256").update(JSON.stringify(values));
  for (const folder of folders) {
    const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => name.replaceAll("\\", "/"));
    for (const name of names.sort()) {
      const file = join(folder, name);
      if (leftOut?.test(name) || !statSync(file).isFile()) continue;
      const content = readFileSync(file);
      hash.update(`${name}\0${content.length}\0`).update(content);
    }
  }
  return hash.digest("hex").slice(0, 16);
}
