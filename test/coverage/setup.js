// Under `npm run coverage`, each instance of the full module is one of the probed build instead.

import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll } from "vitest";
import { moduleFile } from "../../host/device/module.js";

const folder = process.env.MICROPJL_COVERAGE;
const [full, probed] = [moduleFile("full"), join(folder, "probed.wasm")].map((file) => readFileSync(file));
const reached = new Uint8Array(1 << 16);
const { Instance, Module } = WebAssembly;

WebAssembly.Module = new Proxy(Module, {
  construct: (_target, [bytes]) => new Module(full.equals(bytes) ? probed : bytes),
});
WebAssembly.Instance = new Proxy(Instance, {
  construct(_target, [module, imports]) {
    const note = (place) => {
      reached[place] = 1;
    };
    return new Instance(module, { ...imports, coverage: { reached: note } });
  },
});

afterAll(() =>
  writeFileSync(
    join(folder, `${randomUUID()}.json`),
    JSON.stringify([...reached.keys()].filter((place) => reached[place])),
  ),
);
