import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { buildFirmware, UEL } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { render, sampleDocument } from "../support/ghostscript.js";
import { randomBytes } from "../support/random.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";
import { bench } from "./bench.js";

const PARALLEL = { printer: "parallel", flow: "xonxoff" };

/** Each job's bytes, and what of them must reach the printer. */
function jobs() {
  const generated = [
    ["ljet4", "PCL"],
    ["pxlmono", "PCLXL"],
  ].map(([device, language]) => {
    const output = render(device, sampleDocument(1), ["-r75"]);
    const payload =
      language === "PCL" ? output : output.subarray(output.indexOf(") HP-PCL XL"), output.lastIndexOf(UEL));
    return { bytes: Buffer.concat([output, bytesOf(UEL)]), printed: payload };
  });
  const short = realJobs.filter(({ file }) =>
    ["hpcups-oj8100.prn", "kyocera-ps.prn", "ricoh-pxl.prn", "splix-ml3471.prn"].includes(file),
  );
  const real = short.map(({ bytes, payload, other }) => {
    const ranges = [...payload, ...other.filter(({ kind }) => kind !== "padding")].sort(
      (left, right) => left.offset - right.offset,
    );
    return {
      bytes,
      printed: Buffer.concat(ranges.map(({ offset, length }) => bytes.subarray(offset, offset + length))),
    };
  });
  return [...generated, ...real];
}

/** A loop in RAM that only sleeps. */
function hang({ chip }) {
  chip.sram.set([0x30, 0xbf, 0xfd, 0xe7], 0x30000);
  Object.assign(chip.core, { PC: 0x20030000, waiting: false });
}

/** Overwrites the module's variable table, which lies before the profile's text, with addresses beyond its memory. */
function corruptModule({ chip }) {
  const text = Buffer.from(chip.sram).indexOf("COPIESLETTER");
  chip.sram.fill(0xf0, text - 900, text);
}

describeWith(["pico", "ghostscript"], "an emulated Pico", () => {
  describe.each(["wasm3", "aot"])("under %s", (runtime) => {
    test.each([
      ["serial port, paced by CTS", {}, false],
      ["serial port, paced by XOFF", {}, true],
      ["parallel port", PARALLEL, false],
    ])(
      "passes jobs to its %s byte for byte, while the printer stalls and runs out of paper",
      async (_port, settings, usesXoff) => {
        const made = await bench(runtime, { ...settings, printerLanguage: "raw" });
        const all = jobs();
        made.board.printer.change({ usesXoff });
        made.uart.cable.send(
          Buffer.concat([
            bytesOf(pjl("USTATUS DEVICE=ON", "USTATUS JOB=ON", "JOB") + UEL),
            ...all.map(({ bytes }) => bytes),
            bytesOf(pjl('EOJ NAME="last"')),
          ]),
        );
        const lights = new Set();
        made.runUntil(
          () => made.uart.replies.includes('END\r\nNAME="last"'),
          (ms) => {
            made.board.printer.change({ stalled: ms % 1500 > 700 && ms < 3000, paperOut: ms > 200 && ms < 900 });
            lights.add(made.board.isOnline);
          },
        );
        expect(Buffer.from(made.board.printed).equals(Buffer.concat(all.map(({ printed }) => printed)))).toBe(true);
        expect(made.uart.replies).toMatch(/CODE=41000\r\nDISPLAY="PAPER OUT"\r\nONLINE=FALSE.*ONLINE=TRUE/s);
        expect([
          made.uart.replies.includes("30018"),
          made.board.printer.violations,
          lights.size,
          made.board.boots,
        ]).toEqual([false, [], 2, 1]);
        expect(Math.abs(made.uart.cable.boardBaud / 115200 - 1)).toBeLessThan(0.001);
      },
    );

    test.each([{}, PARALLEL])("loses no byte of a download while it erases, with %j", async (settings) => {
      const made = await bench(runtime, settings);
      const text = randomBytes(6000).toString("hex");
      expect(
        made.uart
          .ask(
            pjl("USTATUS DEVICE=VERBOSE") + download("0:\\a", text) + pjl('FSUPLOAD NAME="0:\\a" OFFSET=0 SIZE=12000'),
          )
          .split("\r\n")[1],
      ).toBe(`${text}\f`);
    });
  });

  test("holds END back until the printer has the last byte, answers meanwhile, and a long press gives the job up", async () => {
    const made = await bench("aot");
    made.board.printer.change({ stalled: true });
    made.uart.ask(`${pjl("JOB", "USTATUS JOB=ON")}${"page".repeat(30)}\f${UEL}${pjl("EOJ", "ECHO")}`);
    made.board.run(10_100);
    expect(made.uart.replies).toBe("@PJL ECHO\r\n\f");
    expect(made.uart.ask(pjl("INFO STATUS") + UEL)).toContain('CODE=10024\r\nDISPLAY="PRINTER BUSY"');
    made.press(2100);
    expect(made.uart.replies).toMatch(/CANCELED.*END\r\nPAGES=0/s);
  });

  test("reports an overrun, cancels that job, and takes the next", async () => {
    const made = await bench("aot");
    made.uart.ask(pjl("USTATUS DEVICE=ON", "USTATUS JOB=ON", "JOB"));
    made.uart.cable.obeysRts = false;
    made.board.printer.change({ stalled: true });
    made.uart.cable.send(Buffer.alloc(12000, "x"));
    made.runUntil(() => made.uart.cable.unsentBytes === 0);
    made.board.printer.change({ stalled: false });
    made.runUntil(() => made.uart.replies.includes("RESOURCE_CANCELED"));
    expect(made.uart.replies).toContain('CODE=30018\r\nDISPLAY="INPUT LOST"');
    expect(made.uart.ask(`${UEL}${pjl("EOJ", "JOB")}a\f${UEL}${pjl('EOJ NAME="next"')}`, 'NAME="next"')).not.toContain(
      "CANCELED",
    );
    expect(Buffer.from(made.board.printed).toString()).toMatch(/^x+\fa\f$/);
  });

  test("reports line noise, and stores no file that it fell in", async () => {
    const made = await bench("aot");
    const input = bytesOf(download("0:\\a", "x".repeat(100)));
    made.uart.cable.send(input.subarray(0, 100));
    made.runUntil(() => made.uart.cable.unsentBytes === 0);
    made.uart.cable.sendNoise();
    expect(
      made.uart.ask(
        Buffer.concat([input.subarray(100), bytesOf(pjl('FSQUERY NAME="0:\\a"', "INFO STATUS"))]),
        "ONLINE",
      ),
    ).toMatch(/FILEERROR=3.*CODE=30018/s);
  });

  test.each([
    ["a hang", hang],
    ["a trap", corruptModule],
  ])("restarts after %s, with its settings", async (_what, harm) => {
    const made = await bench("aot");
    made.uart.ask(pjl("DEFAULT COPIES=5", "ECHO"));
    harm(made.board.rp2040);
    made.uart.cable.send(bytesOf(pjl("INQUIRE COPIES")));
    made.runUntil(() => made.board.boots === 2 && made.board.isOnline);
    expect(made.uart.ask(UEL + pjl("DINQUIRE COPIES"), "DINQUIRE COPIES\r\n5\r\n\f")).toContain("5");
  });

  test.each(["wasm3", "aot"])(
    "its UF2 (%s) is what the boot ROM takes, and leaves the storage alone",
    async (runtime) => {
      const file = readFileSync((await buildFirmware("pico", { runtime })).image);
      const count = file.length / 512;
      for (let number = 0; number < count; number++) {
        const words = [0, 4, 8, 12, 16, 20, 24, 28, 508].map((at) => file.readUInt32LE(number * 512 + at));
        expect(words).toEqual([
          0x0a324655,
          0x9e5d5157,
          0x2000,
          0x10000000 + number * 256,
          256,
          number,
          count,
          0xe48bff56,
          0x0ab16f30,
        ]);
      }
      expect(count * 256).toBeLessThan(1 << 20);

      // The datasheet, 2.8.1.3.1: polynomial 0x04c11db7, all ones at first, no reflection and no final inversion.
      let crc = -1;
      for (const byte of file.subarray(32, 32 + 252)) {
        crc ^= byte << 24;
        for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
      }
      expect(crc).toBe(file.readInt32LE(32 + 252));
    },
  );
});
