// Exact counts: instructions under callgrind, and cycles in rp2040js.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadRp2040js, Rp2040 } from "../../dist/host/emulator/pico/rp2040.js";
import { buildFirmware } from "../../dist/host/index.js";

const LED = 25;
const INPUT_OFFSET = 0x100000;

/** With `profileFile`, callgrind's profile is kept there. */
export async function instructionsPerByte({ preamble, bytes, counts }, { wasmFile, profileFile } = {}) {
  const profile = { extends: "generic", engine: { countsPages: counts } };
  const { image } = await buildFirmware(join(import.meta.dirname, "native"), { profile, wasmFile });
  const folder = mkdtempSync(join(tmpdir(), "micropjl-bench-"));
  const rounds = bytes.length < 1000 ? 100 : 1;
  try {
    writeFileSync(join(folder, "input"), bytes);
    const flags = [
      "--tool=callgrind",
      "--toggle-collect=measured_feed",
      `--callgrind-out-file=${profileFile ?? join(folder, "out")}`,
    ];
    const { stderr, status } = spawnSync(
      "valgrind",
      [...flags, image, preamble, join(folder, "input"), String(rounds)],
      { encoding: "utf8" },
    );
    if (status !== 0) throw new Error(`callgrind failed: ${stderr}`);
    return Number(/Collected : (\d+)/.exec(stderr)[1]) / rounds / bytes.length;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export async function cyclesPerByte({ preamble, bytes, counts }, runtime) {
  // A bridge reads the data to know how to end it, which is the same work as counting.
  const variables = { PRINTERLANGUAGE: { default: counts ? "AUTO" : "RAW" } };
  const profile = { extends: "pico", engine: { countsPages: counts }, variables };
  const { image } = await buildFirmware(join(import.meta.dirname, "pico"), { profile, runtime });
  const board = new Rp2040(await loadRp2040js(), image);
  const head = Buffer.alloc(64);
  head.write(preamble);
  head.writeUInt32LE(bytes.length, 60);
  board.chip.flash.set(Buffer.concat([head, bytes]), INPUT_OFFSET);

  const led = board.chip.gpio[LED];
  let start;
  let end;
  led.addListener(() => {
    if (led.outputValue) start = board.chip.core.cycles;
    else if (start !== undefined) end = board.chip.core.cycles;
  });
  while (end === undefined) board.runUntil(board.clock.nanos + 1e6);
  return (end - start) / bytes.length;
}
