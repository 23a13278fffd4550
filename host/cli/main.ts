#!/usr/bin/env node

import { CommanderError } from "commander";
import { errorCode, reasonOf, UsageError } from "../common/errors.js";
import { BuildError } from "../firmware/tools.js";
import { createProgram } from "./program.js";
import { EXIT_REFUSED, EXIT_USAGE, tell } from "./terminal.js";

/** Their output is all that they are for. The others finish without it, so that nothing is left half done. */
const STREAMING_COMMANDS = ["run", "get", "watch", "serve", "emulate"];

let isStreaming = false;
let hasLostOutput = false;

process.stderr.on("error", () => undefined);
process.stdout.on("error", (error) => {
  // With EPIPE the reader of a pipe, such as `head`, has only had enough.
  if (errorCode(error) !== "EPIPE" && !hasLostOutput) {
    hasLostOutput = true;
    tell(`standard output: ${reasonOf(error)}`);
    process.once("exit", () => {
      process.exitCode = EXIT_USAGE;
    });
  }
  if (isStreaming) process.exit();
});

try {
  await createProgram()
    .hook("preAction", (_program, command) => {
      isStreaming = STREAMING_COMMANDS.includes(command.name());
    })
    .parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else {
    tell(reasonOf(error));
    if (error instanceof BuildError) process.stderr.write(error.output);
    if (process.env.MICROPJL_DEBUG) console.error(error);
    process.exitCode = error instanceof UsageError ? EXIT_USAGE : EXIT_REFUSED;
  }
}
