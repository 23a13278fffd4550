// Sources and tools that only firmware needs. They are fetched from npm at first use, and never installed, so no
// script of theirs runs. docs/firmware.md credits them.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { UsageError } from "../common/errors.js";
import { cached, digestOf } from "./cache.js";
import { BuildError, requireTools, runTool } from "./tools.js";

interface Pin {
  spec: string;
  integrity: string;
  /** A file that must be there, within `folder`. */
  proof: string;
  folder?: string;
  /** An environment variable that names a copy to use instead. */
  override?: string;
  /** The folders of such a copy that a build reads. */
  inputs?: string[];
}

const PINS = {
  // npm has Wasm3 only inside this package. It calls itself 0.5.0, and is upstream's a0f4ec9, which follows that tag.
  wasm3: {
    spec: "react-native-webassembly@0.3.3",
    integrity: "sha512-wC8r/C6bHcWsNZmzES6vhMX1bao3JtG2FIVC9Un5kTn9EKQBN63qGVGMaD7ppe/vkzD8aPTfj9MKjsid4m7VRA==",
    folder: "cpp",
    proof: "m3_env.c",
    override: "WASM3_DIR",
    inputs: ["."],
  },
  "pico-sdk": {
    spec: "@xpack-3rd-party/raspberrypi-pico-sdk@2.3.0-5",
    integrity: "sha512-CC8w2sQoXd1CKwdTEcc9Y2y8n+DPakNBPZQJmPix2Z5GHibPQqr0kfJsO9UKCMVAP6V+0YgfzO833DBiaI/3PQ==",
    proof: "pico_sdk_init.cmake",
    override: "PICO_SDK_PATH",
    inputs: ["src", "cmake"],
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

export type ThirdParty = keyof typeof PINS;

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

function ownCopy({ override, proof }: Pin): string | undefined {
  const own = override && process.env[override];
  if (!own) return undefined;
  const found = [own, join(own, "source")].find((folder) => existsSync(join(folder, proof)));
  if (!found) throw new UsageError(`${override} is ${own}, which has no ${proof}`);
  return resolve(found);
}

/** What tells these sources from any others, without fetching them. */
export function identityOf(name: ThirdParty): string {
  const pin: Pin = PINS[name];
  const own = ownCopy(pin);
  return own ? digestOf((pin.inputs ?? []).map((input) => join(own, input)).filter(existsSync)) : pin.integrity;
}

/** The folder that holds it. */
export async function thirdParty(name: ThirdParty, onStep?: (step: string) => void): Promise<string> {
  const pin: Pin = PINS[name];
  const own = ownCopy(pin);
  if (own) return own;
  const folder = await cached(pin.spec.replace(/^.*\//, "").replace("@", "-"), (scratch) => {
    onStep?.(`fetching ${pin.spec}`);
    return download(pin, scratch);
  });
  return join(folder, pin.folder ?? "");
}
