import { defineConfig } from "vitest/config";

export default defineConfig({
  // No test measures time. These limits only end one that hangs, and C builds and emulators are slow.
  test: { include: ["test/**/*.test.ts"], testTimeout: 300_000, hookTimeout: 900_000 },
});
