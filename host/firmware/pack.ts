// Run by `npm pack`: puts the boards' compiled programs into dist/, so that the tarball needs no compiler. Without
// an ARM toolchain it packs none, because some package managers also run this to install from a git URL.

import { cpSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { loadBoard, shippedBoards } from "./board.js";
import { buildFirmware } from "./build.js";
import { BUILD_TOOLS, PACKED_IMAGES } from "./compile.js";
import { missingPackages } from "./tools.js";

rmSync(PACKED_IMAGES, { recursive: true, force: true });
// An image from other sources than the pinned ones would be of no use where those are not set.
delete process.env.WASM3_DIR;
delete process.env.PICO_SDK_PATH;

for (const board of shippedBoards().map(loadBoard)) {
  if (board.image === "executable" || !board.profileRegion) continue;
  const missing = missingPackages({ tools: { ...board.tools, ...BUILD_TOOLS }, libraries: board.libraries });
  if (missing.length > 0) {
    console.error(`warning: the package will have no image for ${board.name}; that needs ${missing.join(" ")}`);
    continue;
  }
  for (const runtime of board.runtimes) {
    const program = dirname((await buildFirmware(board.name, { runtime, onStep: console.error })).notices);
    cpSync(program, join(PACKED_IMAGES, basename(program)), { recursive: true });
  }
}
