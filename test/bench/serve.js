import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packageFile } from "../../dist/host/common/package-files.js";
import { PjlClient } from "../../dist/host/index.js";
import { randomBytes } from "../support/random.js";

/** The most MiB that `micropjl serve` ever has resident, when it spools one job of that many MB. Linux only. */
export async function peakMemoryOfServe(megabytes) {
  const spool = mkdtempSync(join(tmpdir(), "micropjl-bench-"));
  const server = spawn(process.execPath, [
    packageFile("dist/host/cli/main.js"),
    "serve",
    "--port",
    "0",
    "--json",
    "--spool",
    spool,
  ]);
  try {
    const { port } = JSON.parse((await once(server.stdout, "data"))[0]);
    const client = await PjlClient.connect(`tcp://127.0.0.1:${port}`);
    await client.print(Array(megabytes).fill(randomBytes(1e6)), { language: "PCL" });
    await client.close();
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "utf8"))[1]) / 1024;
  } finally {
    server.kill();
    rmSync(spool, { recursive: true });
  }
}
