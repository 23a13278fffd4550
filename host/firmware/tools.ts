// Programs that come from the system.

import { execFile, spawnSync } from "node:child_process";
import { isAbsolute } from "node:path";
import { promisify } from "node:util";
import { reasonOf, UsageError } from "../common/errors.js";
import { findTool } from "../common/programs.js";
import type { Board } from "./board.js";

const SHOWN_LINES = 25;

/** A tool has failed. Its message is one line, and `output` is the end of what the tool said. */
export class BuildError extends Error {
  override name = "BuildError";

  constructor(
    message: string,
    readonly output = "",
  ) {
    super(message);
  }
}

function hasLibrary(compiler: string, library: string): boolean {
  return isAbsolute(spawnSync(compiler, [`-print-file-name=${library}`], { encoding: "utf8" }).stdout?.trim() ?? "");
}

/** The Debian packages that a board's build lacks here. Its libraries are those of its first tool. */
export function missingPackages({ tools, libraries }: Pick<Board, "tools" | "libraries">): string[] {
  const [compiler = ""] = Object.keys(tools);
  const lacking = [
    ...Object.entries(tools).filter(([tool]) => !findTool(tool)),
    ...Object.entries(libraries).filter(([library]) => !hasLibrary(compiler, library)),
  ];
  return [...new Set(lacking.map(([, name]) => name))];
}

/** `tools` maps each program to its Debian package. */
export function requireTools(
  purpose: string,
  tools: Record<string, string>,
  libraries: Record<string, string> = {},
): void {
  const missing = missingPackages({ tools, libraries });
  if (missing.length > 0)
    throw new UsageError(`${purpose} needs more tools; on Debian or Ubuntu: sudo apt-get install ${missing.join(" ")}`);
}

export async function runTool(purpose: string, command: string, args: string[], cwd?: string): Promise<string> {
  try {
    const { stdout, stderr } = await promisify(execFile)(command, args, { cwd, maxBuffer: 64 * 1024 * 1024 });
    return stdout + stderr;
  } catch (error) {
    const { stdout = "", stderr = "" } = error as { stdout?: string; stderr?: string };
    throw new BuildError(
      `${purpose} failed`,
      (stderr || stdout || reasonOf(error)).split("\n").slice(-SHOWN_LINES).join("\n"),
    );
  }
}
