// Prints the table of docs/performance.md.

import { statSync } from "node:fs";
import { moduleFile } from "../../dist/host/device/module.js";
import { loadBoard } from "../../dist/host/firmware/board.js";
import { requireTools } from "../../dist/host/firmware/tools.js";
import { Device, ManualClock, NorFlash } from "../../dist/host/index.js";
import { parallelToUsb, usbToParallel } from "./bridge.js";
import { cyclesPerByte, instructionsPerByte } from "./counts.js";
import { workloads } from "./inputs.js";
import { scaling, speedAgainstIndexOf } from "./node.js";
import { peakMemoryOfServe } from "./serve.js";
import { storageRows } from "./storage.js";

const COUNTERS = [
  ["AOT on x86-64, instructions a byte", instructionsPerByte, { header: 68, "print data": 2.4 }],
  [
    "emulated Pico, AOT, cycles a byte",
    (workload) => cyclesPerByte(workload, "aot"),
    { header: 250, "print data": 15, counted: 60 },
  ],
  [
    "emulated Pico, Wasm3, cycles a byte",
    (workload) => cyclesPerByte(workload, "wasm3"),
    { header: 3000, "print data": 100, counted: 800 },
  ],
];
const ROUTES = [
  ["emulated bridge, AOT, USB to parallel", (workload) => usbToParallel(workload, "aot"), 200_000],
  ["emulated bridge, Wasm3, USB to parallel", (workload) => usbToParallel(workload, "wasm3")],
  ["emulated capture board, AOT, parallel to USB", (workload) => parallelToUsb(workload, "aot"), 150_000],
];
const BUDGETS = { full: [56832, 12288], lean: [24576, 8192] };

const figure = (value) =>
  (Number.isInteger(value) ? value : Number(value.toPrecision(value < 1000 ? 3 : 4))).toLocaleString("en");
const row = (measure, result, target = "") => console.log(`| ${measure} | ${result} | ${target} |`);
const atMost = (measure, value, limit) =>
  row(measure, figure(value), limit && `at most ${figure(limit)}${value > limit ? ": MISSED" : ""}`);

requireTools("the benchmark", { valgrind: "valgrind", gs: "ghostscript" });
console.log("| Measure | Result | Target |\n|---|---|---|");
for (const [build, [size, memory]] of Object.entries(BUDGETS)) {
  atMost(`${build} module, bytes`, statSync(moduleFile(build)).size, size);
  for (const profile of ["pico", "microbit"]) {
    const device = new Device({
      profile,
      build,
      flash: new NorFlash(loadBoard(profile).flash),
      clock: new ManualClock(),
    });
    const hasOnePort = device.profile.ports.length === 1;
    atMost(`${build} module, linear memory for ${profile}, bytes`, device.memoryInUse, hasOnePort ? memory : undefined);
  }
}

const ratio = speedAgainstIndexOf();
row(
  "Node API, speed of print data over that of `Buffer.indexOf(UEL)`",
  figure(ratio),
  `at least 0.8${ratio < 0.8 ? ": MISSED" : ""}`,
);
const { time, moreMemory } = scaling();
row(
  "Node API, ten times the input",
  `${figure(time)} times as long, ${moreMemory.toFixed(1)} MiB more`,
  "10 times, no more",
);
row(
  "`serve`, peak MiB resident for a job of 100 MB and of 1 GB",
  `${figure(await peakMemoryOfServe(100))} and ${figure(await peakMemoryOfServe(1000))}`,
  "the same",
);

const all = workloads(65536);
for (const [unit, count, targets] of COUNTERS) {
  for (const workload of all)
    atMost(
      `${unit}: ${workload.label}`,
      await count(workload),
      targets[workload.isDocument ? "counted" : workload.label],
    );
}
for (const [unit, speedOf, target] of ROUTES) {
  for (const workload of all.filter(({ label }) => label.includes("Ghostscript"))) {
    const speed = Math.round(await speedOf(workload));
    const aim = target && `at least ${figure(target)}${speed < target ? ": MISSED" : ""}`;
    row(`${unit}, bytes a second: ${workload.label}`, figure(speed), aim);
  }
}
for (const [measure, result] of storageRows()) row(measure, result);
