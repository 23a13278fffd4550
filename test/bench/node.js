// Ratios within one run, since the clock of a shared machine is good for nothing else.

import { Device, ManualClock, UEL } from "../../dist/host/index.js";
import { randomBytes } from "../support/random.js";
import { enter } from "./inputs.js";

const MIB = 1 << 20;
const TRIALS = 31;

function timed(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

const median = (values) => values.toSorted((left, right) => left - right)[values.length >> 1];

function printingDevice() {
  const profile = { extends: "generic", engine: { countsPages: false } };
  const device = new Device({
    profile,
    clock: new ManualClock(),
    flash: null,
    engine: { write: (data) => data.length },
  });
  device.feed(Buffer.from(enter("PCL")));
  return device;
}

/** The speed of `Device.feed` over that of `Buffer.indexOf(UEL)`, on the same data in alternating trials. */
export function speedAgainstIndexOf() {
  const [data, uel, device] = [randomBytes(16 * MIB), Buffer.from(UEL), printingDevice()];
  return median(Array.from({ length: TRIALS }, () => timed(() => data.indexOf(uel)) / timed(() => device.feed(data))));
}

/** How much longer ten times the input takes, and how many more MiB are resident after it. */
export function scaling() {
  const [data, device] = [randomBytes(MIB), printingDevice()];
  const feed = (mebibytes) => {
    const times = Array.from({ length: 5 }, () =>
      timed(() => Array.from({ length: mebibytes }, () => device.feed(data))),
    );
    return { ms: median(times), resident: process.memoryUsage.rss() / MIB };
  };
  feed(500);
  const [small, large] = [feed(100), feed(1000)];
  return { time: large.ms / small.ms, moreMemory: large.resident - small.resident };
}
