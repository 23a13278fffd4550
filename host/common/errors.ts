import { getSystemErrorMap } from "node:util";

/** Wrong usage, or a file, profile or port that cannot be used. The message is one line, meant for the user. */
export class UsageError extends Error {
  override name = "UsageError";
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Why something failed, without the system call and path that Node adds. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { errno } = error as NodeJS.ErrnoException;
  return (errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1]) ?? error.message;
}

/** Runs a file operation, and turns its failure into a `UsageError` that starts with `what`. */
export function attempt<T>(what: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    throw error instanceof UsageError ? error : new UsageError(`${what}: ${reasonOf(error)}`, { cause: error });
  }
}
