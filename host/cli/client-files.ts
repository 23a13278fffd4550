// The commands about a printer's files.

import { statSync } from "node:fs";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { PjlError } from "../client/errors.js";
import { type Files, pathname } from "../client/files.js";
import type { FileEntry } from "../client/replies.js";
import { visible } from "../common/text.js";
import { type ClientFlags, withClient } from "./client.js";
import { isRegularFile, readBytes, requireReadable, requireSevenBits } from "./inputs.js";
import { Progress } from "./progress.js";
import { saveWhole } from "./saving.js";
import { print, printBytes, printJson } from "./terminal.js";

/** Printers list a file as empty, or refuse to; only then is it asked whether the path is one. */
async function entriesAt(files: Files, path: string, signal: AbortSignal): Promise<FileEntry[]> {
  const listing = files.list(path, { signal });
  const listed = await listing.catch((error: unknown) => {
    if (error instanceof PjlError && error.code !== undefined) return [];
    throw error;
  });
  if (listed.length > 0) return listed;
  const entry = await files.stat(path, { signal });
  return entry?.type === "file" ? [entry] : listing;
}

export function ls(target: string, path: string, flags: ClientFlags): Promise<void> {
  return withClient(target, flags, async ({ files }, signal) => {
    const entries = await entriesAt(files, path, signal);
    entries.sort((left, right) => left.name.localeCompare(right.name));
    if (flags.json) return printJson(entries);
    for (const { name, type, size = "?" } of entries)
      print(`${String(type === "file" ? size : "dir").padStart(10)}  ${visible(name)}`);
  });
}

export function get(target: string, path: string, file: string | undefined, flags: ClientFlags): Promise<void> {
  const toOutput = file === undefined || file === "-";
  return withClient(target, flags, async ({ files }, signal) => {
    const progress = new Progress();
    const parts = files.stream(path, { signal, onProgress: progress.update });
    try {
      if (!toOutput) await saveWhole(parts, file);
      else if (flags.json) printJson({ path: pathname(path), data: (await buffer(parts)).toString("base64") });
      else if (process.stdout.isTTY) print((await buffer(parts)).toString().split(/\r?\n/).map(visible).join("\n"));
      else for await (const part of parts) await printBytes(part);
    } finally {
      progress.stop();
    }
    if (flags.json && !toOutput) printJson({ path: pathname(path), file, bytes: statSync(file).size });
  });
}

export async function put(
  target: string,
  file: string,
  named: string | undefined,
  flags: ClientFlags & { append?: boolean },
): Promise<void> {
  requireReadable([file]);
  const path =
    named === undefined || /[\\/:]$/.test(named) ? `${(named ?? "").replace(/:$/, ":/")}${basename(file)}` : named;
  // The size goes first, and only a regular file knows its own.
  const whole = isRegularFile(file) ? undefined : await buffer(readBytes(file));
  if (flags.dataBits === 7) await requireSevenBits([file]);
  const size = whole?.length ?? statSync(file).size;
  await withClient(target, flags, async ({ files }, signal) => {
    const progress = new Progress();
    await files
      .write(path, whole ?? readBytes(file), { size, signal, append: flags.append, onProgress: progress.update })
      .finally(() => progress.stop());
    if (flags.json) printJson({ path: pathname(path), file, bytes: size });
  });
}

export function rm(target: string, paths: string[], flags: ClientFlags & { recursive?: boolean }): Promise<void> {
  return withClient(target, flags, async ({ files }, signal) => {
    for (const path of paths) await files.remove(path, { signal, recursive: flags.recursive });
    if (flags.json) printJson({ removed: paths.map(pathname) });
  });
}

export function mkdir(target: string, paths: string[], flags: ClientFlags): Promise<void> {
  return withClient(target, flags, async ({ files }, signal) => {
    for (const path of paths) await files.mkdir(path, { signal });
    if (flags.json) printJson({ created: paths.map(pathname) });
  });
}
