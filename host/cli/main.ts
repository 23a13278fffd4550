#!/usr/bin/env node

import { CommanderError } from "commander";
import { errorCode, reasonOf, UsageError } from "../common/errors.js";
import { BuildError } from "../firmware/tools.js";
import { createProgram } from "./program.js";
import { EXIT_REFUSED, EXIT_USAGE, tell } from "./terminal.js";

process.stdout.on("error", (error) => {
  // The reader of a pipe, such as `head`, has had enough.
  if (errorCode(error) === "EPIPE") process.exit();
  tell(`standard output: ${reasonOf(error)}`);
  process.exit(EXIT_USAGE);
});

try {
  await createProgram().parseAsync();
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
