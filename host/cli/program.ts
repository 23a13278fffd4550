// The command line. commands/ declares every command and flag; a command's code is loaded only when it runs.

import { readFileSync } from "node:fs";
import { Command } from "commander";
import { packageFile } from "../common/package-files.js";
import { addClientCommands } from "./commands/client.js";
import { addFirmwareCommands } from "./commands/firmware.js";
import { addSimulatorCommands } from "./commands/simulator.js";

export function createProgram(): Command {
  const { version, description } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
  const program = new Command("micropjl")
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({
      outputError: (text, write) =>
        write(
          `micropjl: ${text
            .trim()
            .replace(/^error: /, "")
            .replaceAll("\n", " ")}\n`,
        ),
    });
  addSimulatorCommands(program);
  addClientCommands(program);
  addFirmwareCommands(program);
  return program;
}
