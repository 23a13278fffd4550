import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openSerial } from "../../host/client/serial.js";
import { buildFirmware, Emulation, PjlClient, runSuite } from "../../host/index.js";
import { pjl } from "../support/device.js";
import { micropjl, readSpool, scratchFolder, startListening, until } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { describeWith } from "../support/system.js";

// An emulator on a busy machine is far slower than its board.
const patient = { timeoutMs: 120_000 };

const BOARDS = [
  { board: "pico", runtime: "wasm3", mustStayFree: 32 * 1024 },
  { board: "pico", runtime: "aot", mustStayFree: 32 * 1024 },
  { board: "microbit", runtime: "aot", mustStayFree: 1024 },
];

async function talk(target, work) {
  const client = await PjlClient.connect(target, patient);
  try {
    return await work(client);
  } finally {
    await client.close();
  }
}

for (const { board, runtime, mustStayFree } of BOARDS) {
  describeWith([board, "pty"], `an emulated ${board} (${runtime})`, () => {
    async function emulate(state) {
      const emulation = await Emulation.start(await buildFirmware(board, { runtime }), {
        pty: join(scratchFolder(), "tty"),
        state,
      });
      onTestFinished(() => emulation.close());
      return emulation;
    }

    test("passes the suite through serialport and a pty, with RAM to spare", async () => {
      const emulation = await emulate();
      // The key is pressed until the board, which may be behind, has asked for it and taken it.
      let pressing: Promise<void> | undefined;
      let isOver = false;
      const pressKey = () => {
        pressing ??= (async () => {
          while (!isOver) await emulation.pressContinue();
        })();
      };
      const allow = ["print", "nvram", "files", "operator"];
      const report = await runSuite(emulation.target, { ...patient, allow, pressKey });
      isOver = true;
      await pressing;
      const free = await emulation.untouchedRam();
      process.stdout.write(
        `emulated ${board} (${runtime}): ${report.counts.passed} cases passed; ${free} bytes of RAM never used\n`,
      );
      expect(report.cases.filter(({ status }) => status === "failed")).toEqual([]);
      expect([report.ok, report.counts.skipped <= 3, free >= mustStayFree]).toEqual([true, true, true]);
      expect((await buildFirmware(board, { runtime })).warnings).toBe("");
    });

    test("keeps a DEFAULT and a file through a reset, and through a new emulator", async () => {
      const [state, data] = [scratchFolder(), randomBytes(9000)];
      const read = (client) => Promise.all([client.inquire("COPIES"), client.files.read("font"), client.status()]);
      const first = await emulate(state);
      await talk(first.target, (client) =>
        Promise.all([
          client.setDefault("COPIES", 5),
          client.files.write("font", data),
          client.setReadyMessage("BEFORE"),
        ]),
      );
      await first.reset();
      expect(await talk(first.target, read)).toMatchObject(["5", data, { display: "00 READY" }]);
      await first.close();
      expect(await talk((await emulate(state)).target, read)).toMatchObject(["5", data, {}]);
    });

    test("gives a host that does not read 10010, and goes on meanwhile", async () => {
      const state = scratchFolder();
      const emulation = await emulate(state);
      const line = await openSerial(emulation.target);
      onTestFinished(() => line.destroy());
      line.write(pjl(...Array(250).fill("INFO VARIABLES"), 'DEFAULT USERNAME="got this far"'));
      await until(() => readFileSync(join(state, "flash.img")).includes("got this far"));
      let received = "";
      line.on("data", (bytes) => {
        received += bytes;
      });
      await until(() => /CODE=10010[^\f]*\f/.test(received));
      const replies = received.split(/(?<=\f)/);
      expect(replies.pop()).toBe('@PJL USTATUS DEVICE\r\nCODE=10010\r\nDISPLAY="00 READY"\r\n\f');
      const lastLine = board === "pico" ? 'USBID="1209:0001"' : "\tWIN30";
      const wholeReply = new RegExp(`^@PJL INFO VARIABLES\r\n[^\f@]*\n${lastLine}\r\n\f$`);
      expect([...new Set(replies)]).toEqual([expect.stringMatching(wholeReply)]);
    });
  });
}

describeWith(["pico"], "micropjl emulate", () => {
  test("puts the UART on a TCP port, and spools what the printer gets", async () => {
    const spool = scratchFolder();
    const emulator = await startListening(["emulate", "pico", "--runtime", "aot", "--port", "0", "--spool", spool]);
    expect(micropjl(["print", emulator.target, "--language", "PCL", "--timeout", "120"], "a\fb\f").stdout).toBe(
      "-: printed, 2 pages\n",
    );
    expect(await talk(emulator.target, (client) => client.id())).toBe("micropjl pico");
    emulator.child.kill("SIGINT");
    expect([(await emulator.done).status, readSpool(spool).map(({ data }) => String(data))]).toEqual([
      0,
      ["a\fb\f\x1bE"],
    ]);
  });
});
