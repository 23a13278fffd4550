import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildFirmware } from "../../host/index.js";
import { scratchFolder } from "../support/processes.js";
import { describeWith } from "../support/system.js";

describeWith(["c", "fuzzer"], "the fuzz targets", () => {
  test.each(["stream", "pages", "profile", "flash"])(
    "%s passes its regression inputs and a short seeded run",
    async (target) => {
      const { image } = await buildFirmware(import.meta.dirname);
      const kept = join(import.meta.dirname, "regressions", target);
      const folders = [scratchFolder(), ...(existsSync(kept) ? [kept] : [])];
      const flags = ["-seed=1", "-runs=2000", "-timeout=60", "-detect_leaks=0"];
      const { status, stderr } = spawnSync(image, [...flags, ...folders], {
        cwd: folders[0],
        env: { ...process.env, FUZZ_TARGET: target },
        encoding: "utf8",
      });
      expect([status, stderr]).toEqual([0, expect.stringContaining("Done 2000 runs")]);
    },
  );
});
