import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../../host/common/package-files.js";
import { scratchFolder, start, until } from "../support/processes.js";
import { describeWith } from "../support/system.js";

const TYPED_PROGRAM = `
import { Device, PjlClient, type PrintResult, Simulator } from "micropjl";
const printer: Simulator = await Simulator.start();
const client = await PjlClient.connect(printer.url);
const result: PrintResult = await client.print("page\\f");
// @ts-expect-error
const wrong: string = new Device().pageCount;
console.log(result.pages, import.meta.resolve("micropjl/pjl.wasm").endsWith("pjl.wasm"));
await client.close();
await printer.close();
`;

// The variables that `npm test` sets would make npm take each folder below for this project.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)|^NODE_ENV$/.test(name),
  ),
);
const runIn = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: ["ignore", "pipe", "pipe"] });

/** The files as they stand, committed to a new repository: what a clone would have. */
function freshClone() {
  const clone = scratchFolder();
  const left = ["node_modules", "dist", ".git"].map((name) => packageFile(name));
  cpSync(packageFile(), clone, { recursive: true, filter: (path) => !left.includes(path) });
  for (const step of [
    ["init"],
    ["add", "."],
    ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "test"],
  ])
    runIn(clone, "git", ...step);
  return clone;
}

const SOURCES = {
  "a tarball": () => {
    const clone = freshClone();
    expect(runIn(clone, "npm", "start")).toContain("PAGES=2");
    return join(clone, runIn(clone, "npm", "pack").trim().split("\n").at(-1));
  },
  "a git URL": () => `git+file://${freshClone()}`,
};

describeWith(["git", "microbit"], "installed in an empty folder", () => {
  test.each(Object.keys(SOURCES))(
    "from %s, the commands and the typed imports work, and no compiler or emulator comes along",
    async (source) => {
      const folder = scratchFolder();
      writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
      runIn(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", SOURCES[source]());
      const installed = readdirSync(join(folder, "node_modules"));
      expect(
        installed.filter((name) =>
          ["assemblyscript", "binaryen", "typescript", "wabt", "rp2040js", "vitest"].includes(name),
        ),
      ).toEqual([]);

      const micropjl = join(folder, "node_modules/.bin/micropjl");
      expect(runIn(folder, micropjl, "run", "node_modules/micropjl/docs/examples/hello.pjl")).toContain("PAGES=2");
      const server = start(micropjl, ["serve", "--port", "0", "--panel", "0", "--json"], { cwd: folder });
      await until(() => server.stdout);
      const { port, panel } = JSON.parse(server.stdout);
      for (const path of ["", "main.js", "panel.css"]) expect((await fetch(panel + path)).status).toBe(200);
      expect(runIn(folder, micropjl, "test", `tcp://127.0.0.1:${port}`, "--only", "kernel")).toMatch(
        /\d+ passed, 0 failed/,
      );
      execFileSync(micropjl, ["firmware", "microbit"], {
        cwd: folder,
        env: { ...env, MICROPJL_CACHE: join(folder, "cache") },
        stdio: "pipe",
      });
      expect(statSync(join(folder, "micropjl-microbit.hex")).size).toBeGreaterThan(100_000);

      writeFileSync(join(folder, "program.ts"), TYPED_PROGRAM);
      runIn(
        folder,
        packageFile("node_modules/.bin/tsc"),
        "--strict",
        "--module",
        "nodenext",
        "--target",
        "es2022",
        "--types",
        "node",
        "program.ts",
      );
      expect(runIn(folder, process.execPath, "program.js")).toBe("1 true\n");
    },
  );
});
