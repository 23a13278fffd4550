// Suites that need Debian packages.

import { describe, test } from "vitest";
import { NEEDS } from "./needs.js";

/** Runs a suite if its packages are there. Otherwise it is skipped, and under CI it fails. */
export function describeWith(needs, title, suite) {
  const missing = [...new Set(needs.flatMap((need) => NEEDS[need]()))];
  if (missing.length === 0) return describe(title, suite);
  const advice = `needs: sudo apt-get install ${missing.join(" ")}`;
  if (!process.env.CI) return describe.skip(`${title} (${advice})`, suite);
  test(title, () => {
    throw new Error(`This suite ${advice}`);
  });
}
