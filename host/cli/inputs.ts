import { isAscii } from "node:buffer";
import { accessSync, constants, createReadStream, openSync, statSync } from "node:fs";
import { Socket } from "node:net";
import { addAbortSignal, type Readable } from "node:stream";
import { attempt, reasonOf, UsageError } from "../common/errors.js";
import { withScriptRepaired } from "../common/typed-text.js";

export const STANDARD_INPUT = "-";

/** So that a mistyped name stops the command before anything has been printed. */
export function requireReadable(files: string[]): void {
  for (const file of files.filter((name) => name !== STANDARD_INPUT)) {
    attempt(file, () => {
      accessSync(file, constants.R_OK);
      if (statSync(file).isDirectory()) throw new Error("it is a directory");
    });
  }
}

export function labelOf(file: string): string {
  return file === STANDARD_INPUT ? "(standard input)" : file;
}

/** Whether it knows its size, and can be read twice. */
export function isRegularFile(file: string): boolean {
  return file !== STANDARD_INPUT && statSync(file).isFile();
}

function streamOf(file: string): Readable {
  if (file === STANDARD_INPUT) return process.stdin;
  if (process.platform !== "linux" || !statSync(file).isFIFO()) return createReadStream(file);
  // Read as a file, an idle pipe would hold a thread that nothing can stop.
  return new Socket({ fd: openSync(file, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

/** An abort lets go of the input, so that the process can end. */
export async function* readBytes(file: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  try {
    yield* signal ? addAbortSignal(signal, streamOf(file)) : streamOf(file);
  } catch (error) {
    signal?.throwIfAborted();
    throw new UsageError(`${labelOf(file)}: ${reasonOf(error)}`);
  }
}

export function readJob(file: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  return withScriptRepaired(readBytes(file, signal), labelOf(file));
}

/** So that a line with 7 data bits refuses a file before any of it is printed. */
export async function requireSevenBits(files: string[]): Promise<void> {
  for (const file of files.filter(isRegularFile)) {
    for await (const chunk of readJob(file)) {
      if (!isAscii(chunk)) throw new UsageError(`${file}: it has a byte above 127, which 7 data bits cannot carry`);
    }
  }
}
