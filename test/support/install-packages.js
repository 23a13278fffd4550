// Runs once before the tests: installs the Debian packages that they need, if that takes no prompt.

import { spawnSync } from "node:child_process";
import { findTool } from "../../dist/host/common/programs.js";
import { NEEDS } from "./needs.js";

const missing = () => [...new Set(Object.values(NEEDS).flatMap((need) => need()))];

export default function installPackages() {
  const packages = missing();
  if (packages.length === 0) return;
  const asRoot = process.getuid?.() === 0 ? ["env"] : ["sudo", "-n", "env"];
  const run = (...command) =>
    spawnSync(asRoot[0], [...asRoot.slice(1), "DEBIAN_FRONTEND=noninteractive", ...command], {
      stdio: ["ignore", "ignore", "inherit"],
    });
  if (findTool("apt-get") && !process.env.MICROPJL_NO_INSTALL && run("true").status === 0) {
    console.log(`Installing Debian packages that some suites need: ${packages.join(" ")}`);
    run("apt-get", "update", "-qq");
    run("apt-get", "install", "-y", "-qq", "-o", "DPkg::Lock::Timeout=300", "--no-install-recommends", ...packages);
  }
  if (missing().length > 0) console.log(`Some suites cannot run without: sudo apt-get install ${missing().join(" ")}`);
}
