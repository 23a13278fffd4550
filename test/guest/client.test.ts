// The command line itself, inside Linux, on usblp's /dev/usb/lp0.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packageFile } from "../../host/common/package-files.js";
import { until } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { describeWith } from "../support/system.js";
import { PRINTER, startGuest } from "./guest.js";

/** Node is slow to start here, so one process runs many command lines. Each ends with a line of its status. */
const RUNNER = `
import { readFileSync } from "node:fs";
import { createProgram } from "/app/dist/host/cli/program.js";
process.setMaxListeners(0);
for (const line of readFileSync(process.argv[2], "utf8").split("\\n")) {
  await createProgram().parseAsync(line.split(" "), { from: "user" }).catch((error) => console.log(error.message));
  console.log("status", process.exitCode ?? 0);
  process.exitCode = 0;
}`;

/** The built package and its dependencies, by their paths in the guest. */
function installedFiles() {
  const { packages } = JSON.parse(readFileSync(packageFile("package-lock.json"), "utf8"));
  const needed = Object.keys(packages).filter((path) => path && !packages[path].dev && !/pdf|@types/.test(path));
  const paths = ["dist/host", "dist/assembly", "host/harness/transcripts", ...needed]
    .filter((folder) => existsSync(packageFile(folder)))
    .flatMap((folder) => readdirSync(packageFile(folder), { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => /\.([cm]?js|json|transcript)$|linux-x64.*\.node$/.test(path));
  return Object.fromEntries(["package.json", ...paths].map((path) => [`/app/${path}`, packageFile(path)]));
}

describeWith(["pico", "guest"], "in a Linux guest", () => {
  test("every client command works on usblp, through a paper-out too", async () => {
    const on = (command, rest) => `${command} ${PRINTER} --timeout 120 ${rest}`;
    const [font, job] = [randomBytes(3000), Buffer.from(`${"x".repeat(1999)}\f`.repeat(10))];
    const script = [
      "ports",
      on("print", "/job --raw"),
      on("query", "id"),
      on("set", "paper=a4"),
      on("mkdir", "fonts"),
      on("put", "/font fonts/"),
      on("ls", "fonts"),
      on("get", "fonts/font /copy"),
      on("rm", "-r fonts"),
      on("print", "/page"),
      on("test", "--only kernel"),
    ];
    const texts = { "/script": script.join("\n"), "/run.mjs": RUNNER, "/page": "page\f", "/font": font, "/job": job };
    const files = Object.fromEntries(Object.entries(texts).map(([path, text]) => [path, Buffer.from(text)]));
    const guest = await startGuest({
      programs: [
        process.execPath,
        packageFile("node_modules/@serialport/bindings-cpp/prebuilds/linux-x64/@serialport+bindings-cpp.glibc.node"),
      ],
      files: { ...installedFiles(), ...files },
      memoryMib: 768,
    });
    const { board } = guest.pico;

    // An earlier program leaves its replies unread.
    await guest.run(`printf '@PJL INFO VARIABLES\\n@PJL INFO ID\\n' > ${PRINTER}`);
    board.printer.change({ paperOut: true });
    const running = guest.run(`${process.execPath} /run.mjs /script 2>&1 | cat && cmp /font /copy && echo same`);
    await until(() => guest.qemu.stdout.includes("status"));
    const stoppedAt = board.rp2040.clock.nanos;
    await until(() => board.rp2040.clock.nanos > stoppedAt + 1e9);
    expect([guest.printed().length, guest.qemu.stdout.includes("sent")]).toEqual([0, false]);
    board.printer.change({ paperOut: false });

    expect((await running).output.replaceAll("\r", "").split(/status 0\n/)).toEqual([
      expect.stringContaining(`${PRINTER}  micropjl pico\n`),
      "/job: sent 20000 bytes, unconfirmed\n",
      '@PJL INFO ID\n"micropjl pico"\n',
      "PAPER=A4\n",
      "",
      "",
      "      3000  font\n",
      "",
      "",
      "micropjl: page 1 is out\n/page: printed, 1 page\n",
      expect.stringMatching(/\n\d+ passed, 0 failed, \d+ skipped\n$/),
      "same\n",
    ]);
    expect([String(guest.printed()) === `${job}page\f`, board.violations]).toEqual([true, []]);
  });
});
