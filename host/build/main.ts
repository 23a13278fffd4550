// The second half of `npm run build`, after tsc: the modules and the files that are derived from the source.

import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { packageFile } from "../common/package-files.js";
import { profileJsonSchema } from "../device/profile/schema.js";
import { abiHeader } from "./abi-header.js";

/** Compiling takes seconds, so it is skipped while nothing that goes into the modules has changed. */
function digestOfInputs(): string {
  const hash = createHash("sha256");
  const files = ["assembly", "host/build"].flatMap((folder) =>
    readdirSync(packageFile(folder), { recursive: true, encoding: "utf8" }).map((name) => join(folder, name)),
  );
  for (const file of [...files.filter((name) => name.endsWith(".ts")).sort(), "asconfig.json", "package.json"]) {
    hash.update(readFileSync(packageFile(file)));
  }
  return hash.digest("hex");
}

writeFileSync(packageFile("dist/profile.schema.json"), JSON.stringify(profileJsonSchema(), null, 2));

chmodSync(packageFile("dist/host/cli/main.js"), 0o755);

writeFileSync(packageFile("dist/micropjl_abi.h"), abiHeader());

const stampFile = packageFile("dist/modules.tsbuildinfo");
const outputs = { full: packageFile("dist/pjl.wasm"), lean: packageFile("dist/pjl-lean.wasm") };
const digest = digestOfInputs();
if (![stampFile, outputs.full, outputs.lean].every(existsSync) || readFileSync(stampFile, "utf8") !== digest) {
  const { compileModule } = await import("./module.js");
  await compileModule("full", outputs.full);
  await compileModule("lean", outputs.lean);
  const { interfaceOf } = await import("./interface.js");
  writeFileSync(packageFile("dist/interface.json"), JSON.stringify(interfaceOf(readFileSync(outputs.full))));
  writeFileSync(stampFile, digest);
}
