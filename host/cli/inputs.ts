import { accessSync, constants, createReadStream, statSync } from "node:fs";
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

export async function* readBytes(file: string): AsyncGenerator<Buffer> {
  try {
    yield* file === STANDARD_INPUT ? process.stdin : createReadStream(file);
  } catch (error) {
    throw new UsageError(`${labelOf(file)}: ${reasonOf(error)}`);
  }
}

export function readJob(file: string): AsyncGenerator<Buffer> {
  return withScriptRepaired(readBytes(file), labelOf(file));
}
