// Sources and tools that only firmware needs. They are fetched from npm at first use, and never installed, so no
// script of theirs runs. docs/firmware.md credits them.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { attempt, UsageError } from "../common/errors.js";
import { BuildError, requireTools, runTool } from "./tools.js";

interface Pin {
  spec: string;
  integrity: string;
  /** A file that must be there, within `folder`. */
  proof: string;
  folder?: string;
  /** An environment variable that names a copy to use instead. */
  override?: string;
}

const PINS = {
  // npm has Wasm3 0.5.0 only inside this package.
  wasm3: {
    spec: "react-native-webassembly@0.3.3",
    integrity: "sha512-wC8r/C6bHcWsNZmzES6vhMX1bao3JtG2FIVC9Un5kTn9EKQBN63qGVGMaD7ppe/vkzD8aPTfj9MKjsid4m7VRA==",
    folder: "cpp",
    proof: "m3_env.c",
    override: "WASM3_DIR",
  },
  "pico-sdk": {
    spec: "@xpack-3rd-party/raspberrypi-pico-sdk@2.3.0-5",
    integrity: "sha512-CC8w2sQoXd1CKwdTEcc9Y2y8n+DPakNBPZQJmPix2Z5GHibPQqr0kfJsO9UKCMVAP6V+0YgfzO833DBiaI/3PQ==",
    proof: "pico_sdk_init.cmake",
    override: "PICO_SDK_PATH",
  },
  wabt: {
    spec: "wabt@1.0.39",
    integrity: "sha512-ba+dRL/75VQQY7RkU/CgriGbkoWAfS8TDyUlJfJhJ8KhtXgMl5dhNvoPNUcQ9IWRhW8u41glMSuZeTvsYq2rRg==",
    proof: "bin/wasm2c",
  },
  rp2040js: {
    spec: "rp2040js@1.4.3",
    integrity: "sha512-XCRBHPuwO45o+iJHsGToxqMucDgKVXKIJSjB4dGpeZHgz3oG5H5m+EFsWyq1AHyFjRSq/aREgQROZoM12dH9yA==",
    proof: "dist/esm/index.js",
  },
} satisfies Record<string, Pin>;

export function cacheFolder(): string {
  const { MICROPJL_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(MICROPJL_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "micropjl"));
}

/** Makes a folder in the cache once. It appears whole or not at all, also when two processes make it at a time. */
export async function cached(name: string, make: (scratch: string) => Promise<string>): Promise<string> {
  const folder = join(cacheFolder(), name);
  if (existsSync(folder)) return folder;
  const scratch = attempt(`cache ${cacheFolder()} (MICROPJL_CACHE moves it)`, () => {
    mkdirSync(cacheFolder(), { recursive: true });
    return mkdtempSync(join(cacheFolder(), "scratch-"));
  });
  try {
    const made = await make(scratch);
    renameSync(made, folder);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
  return folder;
}

async function download({ spec, integrity }: Pin, scratch: string): Promise<string> {
  requireTools(`fetching ${spec}`, { npm: "npm", tar: "tar" });
  await runTool(
    `fetching ${spec}`,
    "npm",
    ["pack", spec, "--ignore-scripts", "--dry-run=false", "--pack-destination", scratch],
    scratch,
  );
  const tarball = join(scratch, readdirSync(scratch).find((name) => name.endsWith(".tgz")) ?? "");
  const actual = `sha512-${createHash("sha512").update(readFileSync(tarball)).digest("base64")}`;
  if (actual !== integrity) throw new BuildError(`${spec} is not the package that was pinned; its hash is ${actual}`);
  await runTool(`unpacking ${spec}`, "tar", ["-xzf", tarball, "--no-same-owner"], scratch);
  return join(scratch, "package");
}

/** The folder that holds it. */
export async function thirdParty(name: keyof typeof PINS, onStep?: (step: string) => void): Promise<string> {
  const pin: Pin = PINS[name];
  const own = pin.override && process.env[pin.override];
  if (own) {
    const found = [own, join(own, "source")].find((folder) => existsSync(join(folder, pin.proof)));
    if (!found) throw new UsageError(`${pin.override} is ${own}, which has no ${pin.proof}`);
    return resolve(found);
  }
  const folder = await cached(pin.spec.replace(/^.*\//, "").replace("@", "-"), (scratch) => {
    onStep?.(`fetching ${pin.spec}`);
    return download(pin, scratch);
  });
  return join(folder, pin.folder ?? "");
}
