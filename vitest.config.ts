import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/install-packages.js"],
    setupFiles: process.env.MICROPJL_COVERAGE ? ["test/coverage/setup.js"] : [],
    maxWorkers: 2,
    // Tests of mock printers mostly wait.
    maxConcurrency: 64,
    chaiConfig: { truncateThreshold: 200 },
    // No test measures time. These limits only end one that hangs, and C builds and emulators are slow.
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
