// Every command and flag. Each command's code is loaded only when it runs.

import { readFileSync } from "node:fs";
import { Command, Option } from "commander";
import { LOOPBACK } from "../common/listen.js";
import { packageFile } from "../common/package-files.js";
import { integer, portNumber, repeated, seconds, withJson, withProfile, withSerial, withStorage } from "./options.js";

const DEFAULT_MS_PER_PAGE = 25;

function addSimulatorCommands(program: Command): void {
  withJson(withStorage(withProfile(program.command("run"))))
    .description("feed each file, or standard input, to a simulated printer as one connection")
    .argument("[file...]")
    .option("--chunk <bytes>", "feed this many bytes at a time", integer(1))
    .option("--unread", "read no reply until the input has ended")
    .option("--transcript", "show a transcript instead of the reply bytes, as on a terminal")
    .action(async (files, flags) => (await import("./run.js")).run(files, flags));

  withJson(withProfile(program.command("check")))
    .description("list each PJL fault with its line, code and explanation")
    .argument("<file...>", "- is standard input")
    .action(async (files, flags) => (await import("./check.js")).check(files, flags));

  withJson(withSerial(withStorage(withProfile(program.command("serve")))))
    .description("be a printer on a TCP port, a serial port or both")
    .option("--port <number>", "the raw TCP port; 9100 unless only --serial is given, and 0 takes any", portNumber)
    .option("--serial <path>", "a serial device")
    .option("--panel <number>", "the front panel's HTTP port", portNumber)
    .option("--host <address>", "the address to bind", LOOPBACK)
    .option("--ms-per-page <ms>", "the engine's speed", integer(0, 600_000), DEFAULT_MS_PER_PAGE)
    .option("--idle-timeout <seconds>", "how long a client may stall a job while others wait (default: 90)", seconds)
    .option("--spool-limit <MiB>", "cancel jobs that would make the spool larger (default: 8192)", integer(1))
    .option("--transcript", "show all that is said")
    .action(async (flags) => (await import("./serve.js")).serve(flags));
}

function clientCommand(program: Command, name: string, description: string): Command {
  return withJson(withSerial(program.command(name)))
    .description(description)
    .argument("<target>", "tcp://host:port, or a serial device's path")
    .option("--timeout <seconds>", "how long the device may take to answer (default: 5)", seconds);
}

function addClientCommands(program: Command): void {
  const general = () => import("./client.js");
  const files = () => import("./client-files.js");
  clientCommand(program, "query", "ask a printer; by default for its model, status and page count")
    .argument("[command...]", 'such as "INFO CONFIG"; or just a category or a variable, such as status or COPIES')
    .action(async (target, commands, flags) => (await general()).query(target, commands, flags));
  clientCommand(program, "print", "print each file, or standard input, and wait for its last page")
    .argument("[file...]")
    .option("--name <text>", "the job's name (default: the file's)")
    .option("--language <name>", "send ENTER LANGUAGE, for data that has no PJL of its own")
    .option("--set <name=value>", "SET a variable; may be repeated", repeated)
    .option("--start <page>", "resume at this page", integer(1))
    .option("--job-timeout <seconds>", "how long the job may make no progress (default: 300)", seconds)
    .action(async (target, names, flags) => (await general()).printFiles(target, names, flags));
  clientCommand(program, "watch", "show a printer's status, jobs and pages as they happen")
    .option("--timed <seconds>", "also ask for the status this often", integer(5, 300))
    .action(async (target, flags) => (await general()).watch(target, flags));
  clientCommand(program, "ls", "list a directory on a printer")
    .argument("[path]", "such as 0:/fonts", "0:\\")
    .action(async (target, path, flags) => (await files()).ls(target, path, flags));
  clientCommand(program, "get", "copy a file from a printer")
    .argument("<path>")
    .argument("[file]", "standard output by default")
    .action(async (target, path, file, flags) => (await files()).get(target, path, file, flags));
  clientCommand(program, "put", "copy a file to a printer")
    .argument("<file>", "- is standard input")
    .argument("[path]", "by default the file's name, in the root of volume 0")
    .option("--append", "add to the end of the printer's file")
    .action(async (target, file, path, flags) => (await files()).put(target, file, path, flags));
  clientCommand(program, "rm", "delete files or empty directories on a printer")
    .argument("<path...>")
    .option("-r, --recursive", "and all that is in a directory")
    .action(async (target, paths, flags) => (await files()).rm(target, paths, flags));
  clientCommand(program, "mkdir", "make directories on a printer")
    .argument("<path...>")
    .action(async (target, paths, flags) => (await files()).mkdir(target, paths, flags));
  withJson(program.command("ports"))
    .description("list this computer's serial ports")
    .action(async (flags) => (await general()).ports(flags));

  clientCommand(program, "test", "run the conformance suite against a device")
    .argument("[transcript...]", "files or folders of your own cases, in place of the shipped ones")
    .option("--allow <list>", "what the cases may use or change: print,nvram,files,operator")
    .option("--only <text>", "only the cases whose name contains this")
    .option("--junit <file>", "write a JUnit report")
    .option("--soak <seconds>", "repeat for this long, or until a case fails", seconds)
    .option("--panel <url>", "press keys on this simulator's front panel instead of asking")
    .option("--own-choices", "fail another maker's device where it differs from micropjl")
    .action(async (target, transcripts, flags) => (await import("./test.js")).test(target, transcripts, flags));
}

function addFirmwareCommands(program: Command): void {
  const boardCommand = (name: string): Command =>
    withJson(withProfile(program.command(name)))
      .argument("<board>", "pico, microbit or posix")
      .addOption(new Option("--runtime <kind>", "how the module runs (default: the board's)").choices(["wasm3", "aot"]))
      .option("--lean", "leave out the file volume and the page counters")
      .option("--set <name=value>", "a setting of the board, such as printer=parallel; may be repeated", repeated);
  boardCommand("firmware")
    .description("build an image for a board")
    .option("--out <file>", "where to put it (default: here, named after the board)")
    .action(async (board, flags) => (await import("./firmware.js")).firmware(board, flags));
  withStorage(boardCommand("emulate"))
    .description("build a board's image and boot it in an emulator")
    .option("--port <number>", "put its UART on this TCP port (default: 9100; 0 takes any)", portNumber)
    .option("--pty <link>", "put its UART on a pseudo-terminal, and link to that")
    .action(async (board, flags) => (await import("./firmware.js")).emulate(board, flags));
}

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
