// rp2040js's ARMv6-M core and its clock, without the RP2040 around them.

import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Logger, RP2040, Simulator } from "rp2040js";
import { thirdParty } from "../../firmware/third-party.js";

export type Core = RP2040["core"];
export type EmulatedClock = Simulator["clock"];
export type Alarm = ReturnType<EmulatedClock["createAlarm"]>;

/** All that the core asks of its chip. */
export interface Bus
  extends Pick<RP2040, "readUint8" | "readUint16" | "readUint32" | "writeUint8" | "writeUint16" | "writeUint32"> {
  logger: Logger;
  onBreak(code: number): void;
}

export interface CoreLibrary {
  CortexM0Core: new (bus: Bus) => Core;
  SimulationClock: new () => EmulatedClock;
}

export async function loadCore(): Promise<CoreLibrary> {
  const folder = await thirdParty("rp2040js");
  const load = (file: string): Promise<CoreLibrary> => import(pathToFileURL(join(folder, "dist/esm", file)).href);
  const { CortexM0Core } = await load("cortex-m0-core.js");
  const { SimulationClock } = await load("clock/simulation-clock.js");
  return { CortexM0Core, SimulationClock };
}
