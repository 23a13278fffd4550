// Builds a board's image with CMake. Images are cached by a hash of all that goes into them.

import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { ManualClock } from "../common/clock.js";
import { UsageError } from "../common/errors.js";
import { packageFile } from "../common/package-files.js";
import { Device } from "../device/device.js";
import { NorFlash } from "../device/flash/nor-flash.js";
import { type Build, MEMORY_SIZE, moduleFile } from "../device/module.js";
import { compileProfile } from "../device/profile/compile.js";
import { loadProfile } from "../device/profile/load.js";
import type { Profile, ProfileSource } from "../device/profile/schema.js";
import { type Board, type BoardSettings, loadBoard, type Runtime, settingsOf } from "./board.js";
import { generatedFiles } from "./generated.js";
import { cached, thirdParty } from "./third-party.js";
import { BuildError, requireTools, runTool } from "./tools.js";
import { toUf2 } from "./uf2.js";

export const BUILD_TOOLS = { cmake: "cmake", make: "make" };

export interface FirmwareOptions {
  /** By default the board's first. */
  runtime?: Runtime;
  /** By default the board's own. */
  profile?: string | ProfileSource;
  strict?: boolean;
  /** Leaves out the file volume and the page counters. */
  lean?: boolean;
  settings?: BoardSettings;
  /** Another build of the module, such as one that keeps its function names. */
  wasmFile?: string;
  /** Told of each slow step. */
  onStep?(step: string): void;
}

export interface Firmware {
  board: Board;
  runtime: Runtime;
  settings: BoardSettings;
  /** The UF2, the HEX or the executable, in the cache. */
  image: string;
  /** With symbols, for a debugger. */
  elf: string;
  /** Bytes of the module's linear memory in use. */
  memoryInUse: number;
  /** What the compiler said; empty if it had no warnings. */
  warnings: string;
}

function memoryNeeded(board: Board, profile: Profile, build: Build): number {
  const flash = board.flash ? new NorFlash(board.flash) : null;
  const { memoryInUse } = new Device({ profile, build, flash, clock: new ManualClock() });
  if (memoryInUse <= board.memoryLimit) return memoryInUse;
  throw new UsageError(
    `the profile needs ${memoryInUse} bytes of the module's memory, and ${board.name} has ${board.memoryLimit}; extend the profile ${board.name} instead, or cut limits.window, ports or variables`,
  );
}

function digestOf(folders: string[], others: unknown[]): string {
  const hash = createHash("sha256").update(JSON.stringify(others));
  for (const folder of folders) {
    const files = readdirSync(folder, { recursive: true, encoding: "utf8" }).map((name) => join(folder, name));
    for (const file of files.sort().filter((path) => statSync(path).isFile())) hash.update(readFileSync(file));
  }
  return hash.digest("hex").slice(0, 16);
}

/** boards/common/aot_memory.h goes in after wasm2c's own loads and stores are defined, and before any is used. */
async function translateToC(wasmFile: string, folder: string, wabt: string): Promise<void> {
  const file = join(folder, "pjl_aot.c");
  await runTool("wasm2c", process.execPath, [join(wabt, "bin/wasm2c"), wasmFile, "--module-name", "pjl", "-o", file]);
  writeFileSync(
    file,
    readFileSync(file, "utf8").replace("\nstatic void init_globals(", '\n#include "aot_memory.h"\n$&'),
  );
}

function collectImage(board: Board, objects: string, result: string): void {
  const elf = ["firmware.elf", "firmware"].map((name) => join(objects, name)).find(existsSync);
  if (!elf) throw new BuildError(`${board.name}'s CMakeLists.txt made no target named firmware`);
  copyFileSync(elf, join(result, "firmware.elf"));
  if (board.image !== "uf2") {
    copyFileSync(board.image === "hex" ? join(objects, "firmware.hex") : elf, join(result, "image"));
    return;
  }
  const { family = "", address = 0 } = board.uf2 ?? {};
  const binary = readFileSync(join(objects, "firmware.bin"));
  const room = (board.flash?.address ?? Number.POSITIVE_INFINITY) - address;
  if (binary.length > room)
    throw new BuildError(`the image is ${binary.length} bytes, and only ${room} lie below the storage`);
  writeFileSync(join(result, "image"), toUf2(binary, family, address));
}

export async function buildFirmware(boardName: string, options: FirmwareOptions = {}): Promise<Firmware> {
  const board = loadBoard(boardName);
  const { runtime = board.runtimes[0] as Runtime, onStep } = options;
  if (!board.runtimes.includes(runtime))
    throw new UsageError(`${board.name} takes only --runtime ${board.runtimes.join(" or ")}`);
  const settings = settingsOf(board, options.settings);
  const build = options.lean ? "lean" : "full";
  const profile = loadProfile(options.profile ?? join(board.folder, "profile.json"));
  const memoryInUse = memoryNeeded(board, profile, build);
  requireTools(`building for ${board.name}`, { ...board.tools, ...BUILD_TOOLS }, board.libraries);

  const wasmFile = options.wasmFile ?? moduleFile(build);
  const memorySize = board.memoryLimit === MEMORY_SIZE ? MEMORY_SIZE : memoryInUse;
  const files = generatedFiles({
    board,
    settings,
    memorySize,
    wasm: readFileSync(wasmFile),
    profile: compileProfile(profile, options.strict),
  });
  const translator = await thirdParty(runtime === "aot" ? "wabt" : "wasm3", onStep);
  const sdk = board.sources.includes("pico-sdk") ? await thirdParty("pico-sdk", onStep) : "";
  const digest = digestOf([packageFile("boards"), board.folder], [files, runtime, translator, sdk]);

  const folder = await cached(`${board.name}-${runtime}-${digest}`, async (scratch) => {
    const [generated = "", objects = "", result = ""] = ["generated", "objects", "result"].map((name) =>
      join(scratch, name),
    );
    for (const made of [generated, result]) mkdirSync(made);
    onStep?.(`compiling for ${board.name} (${runtime})`);
    for (const [name, content] of Object.entries(files)) writeFileSync(join(generated, name), content);
    if (runtime === "aot") await translateToC(wasmFile, generated, translator);
    const variables = {
      CMAKE_BUILD_TYPE: "MinSizeRel",
      MICROPJL_CMAKE: packageFile("boards/common/micropjl.cmake"),
      MICROPJL_GENERATED: generated,
      MICROPJL_RUNTIME: runtime,
      WASM3_DIR: runtime === "wasm3" ? translator : "",
      PICO_SDK_PATH: sdk,
    };
    const definitions = Object.entries(variables).map(([name, value]) => `-D${name}=${value}`);
    await runTool(`configuring ${board.name}`, "cmake", [
      "-S",
      board.folder,
      "-B",
      objects,
      "-G",
      "Unix Makefiles",
      ...definitions,
    ]);
    const output = await runTool(`building for ${board.name}`, "cmake", [
      "--build",
      objects,
      "-j",
      String(availableParallelism()),
    ]);
    writeFileSync(join(result, "warnings.txt"), output.match(/^.*warning:.*$/gm)?.join("\n") ?? "");
    collectImage(board, objects, result);
    return result;
  });
  const warnings = readFileSync(join(folder, "warnings.txt"), "utf8");
  return {
    board,
    runtime,
    settings,
    image: join(folder, "image"),
    elf: join(folder, "firmware.elf"),
    memoryInUse,
    warnings,
  };
}
