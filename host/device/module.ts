// The module's raw interface. assembly/index.ts and assembly/env.ts document each call.

import { readFileSync } from "node:fs";
import { instantiateSync } from "@assemblyscript/loader";
import { ABI_VERSION, StartError } from "../../assembly/abi.js";
import { attempt, UsageError } from "../common/errors.js";
import { packageFile } from "../common/package-files.js";
import type { FlashGeometry } from "./flash/flash.js";

/** `lean` has no file volume, no page counters and no printer languages. */
export type Build = "full" | "lean";

export const MEMORY_SIZE = 0x10000;

export interface ModuleImports {
  writePrintData(address: number, length: number): number;
  onEvent(event: number, value: number, textAddress: number, textLength: number): number;
  onUnknown(kind: number, lineAddress: number, lineLength: number, replyAddress: number, replyCapacity: number): number;
  flashRead(offset: number, address: number, length: number): number;
  flashProgram(offset: number, address: number, length: number): number;
  flashErase(offset: number): number;
}

export interface ModuleExports {
  memory: { buffer: ArrayBuffer };
  abiVersion(): number;
  profileAddress(): number;
  start(profileLength: number, memorySize: number, blockSize: number, blockCount: number, unitSize: number): number;
  windowAddress(): number;
  windowSize(): number;
  feed(port: number, length: number): number;
  endStream(port: number): number;
  read(port: number, capacity: number): number;
  queuedBytes(port: number): number;
  resetPort(port: number): void;
  tick(elapsedMs: number): void;
  resume(): void;
  activity(): number;
  pageCount(): number;
  eraseAhead(): number;
  formatSheet(sides: number, copies: number): number;
  printerCopies(copies: number): number;
  declareDropped(): void;
  readDeviceId(): number;
  deliverSheet(): number;
  raiseStatus(code: number, severity: number, textLength: number): number;
  clearStatus(code: number): void;
  cancelJob(target: number, result: number): number;
  pressKey(key: number): void;
  resetLanguage(): void;
  exitLanguage(): void;
  declareBinary(count: number): void;
  declarePartialPage(isPartial: number): void;
  setFontCount(source: number, count: number): void;
  readFile(pathLength: number, offset: number, capacity: number): number;
  findSetting(nameLength: number): number;
  readSetting(environment: number, index: number): number;
  writeSetting(writer: number, index: number, valueLength: number): number;
}

export interface Signature {
  name: string;
  parameters: number;
  results: number;
}

export type Instantiate = (imports: ModuleImports) => ModuleExports;

const compiled = new Map<Build, WebAssembly.Module>();

export function moduleFile(build: Build): string {
  return packageFile("dist", build === "lean" ? "pjl-lean.wasm" : "pjl.wasm");
}

export function instantiateModule(imports: ModuleImports, build: Build = "full"): ModuleExports {
  let module = compiled.get(build);
  if (!module) {
    module = new WebAssembly.Module(
      attempt("the module is not built; run npm run build", () => readFileSync(moduleFile(build))),
    );
    compiled.set(build, module);
  }
  const env: Record<string, unknown> = { ...imports };
  return instantiateSync(module, { env }).instance.exports as unknown as ModuleExports;
}

const START_ERRORS: Record<StartError, string> = {
  [StartError.ProfileVersion]: "the profile was compiled for another version of the module",
  [StartError.ProfileDamaged]: "the compiled profile is damaged",
  [StartError.OutOfMemory]: "the profile does not fit in memory; reduce limits.window, ports or variables",
  [StartError.FlashGeometry]:
    "the flash is too small for NVRAM and the profile's volumes, or its geometry is unsupported",
  [StartError.AlreadyStarted]: "the module has been started already",
};

/** Returns the bytes of linear memory in use. */
export function startModule(wasm: ModuleExports, table: Uint8Array, geometry?: FlashGeometry): number {
  if (wasm.abiVersion() !== ABI_VERSION) throw new UsageError("the module is of another version; run npm run build");
  const address = wasm.profileAddress();
  new Uint8Array(wasm.memory.buffer).set(table.subarray(0, MEMORY_SIZE - address), address);
  const { blockSize = 0, blockCount = 0, unitSize = 0 } = geometry ?? {};
  const result = wasm.start(table.length, MEMORY_SIZE, blockSize, blockCount, unitSize);
  if (result < 0) throw new UsageError(START_ERRORS[result as StartError]);
  return result;
}
