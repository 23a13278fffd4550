// The capture board, against models of hosts, and against the bridge's own parallel port.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { DEVICE_ID, NIBBLE_MODE } from "../../host/emulator/pico-capture/ieee1284.js";
import { IDLE } from "../../host/emulator/pico-capture/lines.js";
import { loadBoard } from "../../host/firmware/board.js";
import { profileFor } from "../../host/firmware/board-profile.js";
import { buildFirmware, Printer, UEL } from "../../host/index.js";
import { pjl } from "../support/device.js";
import { micropjl, readSpool, scratchFolder, startListening, until } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { describeWith } from "../support/system.js";
import { bench, job, pages } from "./bench.js";

const RAW = { printerLanguage: "raw" };
const MS = 1e6;
const binary = (length) => `JZJZ${randomBytes(length).toString("latin1")}`;

/** Its reader has had the USB port open for long enough. */
async function capture(settings = RAW, runtime = "aot") {
  const made = await bench(runtime, settings, "pico-capture");
  made.board.run(600);
  const { cable } = made.parallel;
  const perform = (steps) => {
    let result = null;
    cable.perform(
      (function* () {
        result = { value: yield* steps };
      })(),
    );
    made.runUntil(() => result);
    return result.value;
  };
  const expectPrinted = (data) => {
    made.runUntil(() => made.board.printed.length >= data.length);
    made.board.run(10);
    expect(made.printed === data, JSON.stringify(made.printed.slice(0, 60))).toBe(true);
  };
  return Object.assign(made, { cable, lines: cable.lines, host: cable.host, perform, expectPrinted });
}

function* pulseInit(lines) {
  lines.setControl({ init: false });
  yield 50_000;
  lines.setControl({ init: true });
}

test("another profile on the capture board still puts bare data in PJL", () => {
  const { profile } = profileFor(loadBoard("pico-capture"), "laserjet4");
  const printer = join(scratchFolder(), "usb");
  const simulated = new Printer({ profile, printer });
  simulated.device.feed(Buffer.from("text"));
  simulated.device.endStream();
  simulated.close();
  expect(readFileSync(printer, "latin1")).toBe(`${UEL}${pjl("ENTER LANGUAGE=PCL")}text${UEL}`);
});

describeWith(["pico"], "an emulated capture board", () => {
  test.each([
    ["aot", "both", 12_000],
    ["aot", "busy", 12_000],
    ["aot", "ack", 12_000],
    ["wasm3", "busy", 8000],
  ])("under %s loses nothing from the fastest host, paced by %s", async (runtime, pacing, length) => {
    const made = await capture(RAW, runtime);
    made.host.pacing = pacing;
    // A host that ignores BUSY is older than nibble mode.
    made.cable.isHostReading = pacing !== "ack";
    // The first page's count erases a block.
    made.parallel.send(job("first", "a\f") + job("second", binary(length), "ENTER LANGUAGE=ZJS"));
    made.expectPrinted(`a\f${binary(length)}`);
    expect((await buildFirmware("pico-capture", { runtime })).warnings).toBe("");
  });

  test("holds the host while nobody reads, and reports no page until somebody has", async () => {
    const made = await capture();
    made.board.reader.close();
    made.parallel.send(job("a", pages(60)));
    made.board.run(1000);
    expect([made.printed, made.lines.level("busy"), made.cable.unsentBytes > 0]).toEqual(["", true, true]);
    expect(made.parallel.replies).not.toContain("END");
    made.board.reader.staysOpen = true;
    made.board.run(400);
    expect(made.printed).toBe("");
    made.parallel.waitFor("PAGES=60");
    made.expectPrinted(pages(60));
  });

  test("loses nothing when its USB is reset, or suspended, in the middle of a document", async () => {
    const made = await capture();
    const { usbHost } = made.board;
    made.parallel.send(job("a", binary(20_000), "ENTER LANGUAGE=ZJS"));
    made.runUntil(() => made.printed.length > 3000);
    usbHost.reset();
    made.runUntil(() => made.printed.length > 12_000);
    usbHost.suspend();
    made.board.run(20);
    usbHost.resume();
    made.expectPrinted(binary(20_000));
  });

  test("puts each document in PJL that has its name, language and settings", async () => {
    const made = await capture({});
    made.usb.ask(pjl("DEFAULT PAPER=A4", "ECHO") + UEL);
    made.parallel.print("memo", "text\f", "SET COPIES=2", "INFO ID", 'RDYMSG DISPLAY="mine"', "ENTER LANGUAGE=PCL");
    made.parallel.send("%!\nshowpage\n");
    made.runUntil(() => made.printed.endsWith("showpage\n"));
    made.perform(pulseInit(made.lines));
    made.uart.send("\x1b*b9Wcut");
    made.runUntil(() => made.printed.endsWith("cut"));
    made.board.run(15_200);
    expect(made.printed).not.toMatch(/INFO|DEFAULT|RDYMSG|USTATUS/);

    const spool = scratchFolder();
    micropjl(["run", "--spool", spool], made.printed);
    const records = readSpool(spool).map(({ data, jobName, language, explicit, settings: { PAPER, COPIES } }) =>
      [data.toString("latin1"), jobName, language, explicit, PAPER, COPIES].join(),
    );
    expect(records).toEqual([
      "text\f,memo,PCL,true,A4,2",
      "%!\nshowpage\n,,POSTSCRIPT,true,A4,1",
      "\x1b*b9Wcut,,PCL,true,A4,1",
    ]);
    expect(made.printed.endsWith(`cut${UEL}`)).toBe(true);
  });

  test("ends a job at /INIT, after all that came before it", async () => {
    const made = await capture({});
    made.board.reader.close();
    made.host.pacing = "busy";
    made.parallel.send(binary(9000));
    made.board.run(300);
    const sent = binary(9000).length - made.cable.unsentBytes;
    made.perform(pulseInit(made.lines));
    made.board.reader.staysOpen = true;
    made.runUntil(() => made.cable.unsentBytes === 0);
    made.board.run(200);
    const documents = made.printed.split(UEL).map((part) => part.replace(/^@PJL ENTER.*\r\n/, ""));
    expect(documents.filter(Boolean)).toEqual([binary(9000).slice(0, sent), binary(9000).slice(sent)]);
  });

  test("gives its device ID in nibble mode, also during a flash erase", async () => {
    const made = await capture();
    made.parallel.send(job("a", "a\f"));
    made.runUntil(() => made.board.rp2040.isWritingFlash);
    const id = Buffer.from(made.perform(made.host.read(DEVICE_ID)));
    expect([id.readUInt16BE(), made.board.rp2040.isWritingFlash]).toEqual([id.length, true]);
    expect(id.toString("latin1", 2)).toMatch(/^MFG:micropjl;MDL:micropjl capture;CLS:PRINTER;CMD:PJL,PCL,.*;$/);
  });

  test("shows its status on the error and select lines", async () => {
    const made = await capture();
    made.cable.isHostReading = false;
    const levels = () => ["busy", "paperEnd", "error", "select"].map((name) => made.lines.level(name));
    made.uart.send(pjl('OPMSG DISPLAY="wait"'));
    made.board.run(50);
    expect(levels()).toEqual([true, false, false, false]);
    made.press(100);
    expect(levels()).toEqual([false, false, true, true]);
  });

  test("tells a host that rests in nibble mode when there is a reply", async () => {
    const made = await capture();
    const { host, lines } = made;
    made.cable.isHostReading = false;
    made.parallel.send(pjl("USTATUS DEVICE=ON") + UEL);
    made.board.run(20);
    made.perform(host.negotiate(NIBBLE_MODE));
    lines.setControl({ autoFeed: false });
    made.board.run(20);
    expect(lines.level("error")).toBe(true);
    made.uart.send(pjl('RDYMSG DISPLAY="new"') + UEL);
    made.runUntil(() => !lines.level("error"));
    lines.setControl({ autoFeed: true });
    made.board.run(1);
    expect(made.perform(host.readNibble()) | (made.perform(host.readNibble()) << 4)).toBe("@".charCodeAt(0));
  });

  describe("prints afterwards for a host that", () => {
    const HABITS = {
      *"asks for byte mode, ECP and EPP"({ host }) {
        for (const mode of [0x01, 0x10, 0x14, 0x30, 0x40, 0x80]) {
          expect(yield* host.negotiate(mode)).toBe(false);
          yield* host.terminate();
        }
      },
      *"abandons a negotiation before its strobe"({ lines }) {
        lines.setControl({ selectIn: true, autoFeed: false });
        yield 1100 * MS;
      },
      *"abandons one after its strobe"({ host, lines }) {
        lines.setControl({ selectIn: true, autoFeed: false });
        yield* host.strobe(DEVICE_ID);
        yield 3200 * MS;
      },
      *"never terminates"({ host }) {
        yield* host.negotiate(DEVICE_ID);
        yield 5100 * MS;
      },
      *"stops between two nibbles"({ host }) {
        yield* host.negotiate(DEVICE_ID);
        yield* host.readNibble();
        yield 1100 * MS;
      },
      *"is switched on after it"({ lines }) {
        lines.setData(0);
        lines.setControl({ strobe: false, autoFeed: false, init: false });
        yield 100 * MS;
        lines.setData(0xff);
        for (const line of ["strobe", "selectIn", "init", "autoFeed"]) {
          lines.setControl({ [line]: true });
          yield MS;
        }
        lines.setControl(IDLE);
      },
      *"sends a stray byte, and then /INIT"({ host, lines }) {
        yield* host.write(0x55);
        yield* pulseInit(lines);
      },
      *"sends a stray byte, and then nothing"({ host }) {
        yield* host.write(0xff);
        yield 2100 * MS;
      },
      *"has a glitch on /STROBE"({ lines }) {
        for (const strobe of [false, true, false, true]) {
          lines.setControl({ strobe });
          yield strobe ? 5000 : 60;
        }
      },
    };
    test.each(Object.keys(HABITS))("%s", async (habit) => {
      const made = await capture();
      made.cable.isHostReading = false;
      made.perform(HABITS[habit](made));
      made.board.run(1);
      expect(["busy", "paperEnd", "error", "ack"].map((name) => made.lines.level(name))).toEqual([
        false,
        false,
        true,
        true,
      ]);
      made.parallel.send("text\f");
      made.expectPrinted("text\f");
    });
  });

  test("takes every byte from an older host that keeps /SELECTIN high and /AUTOFEED low", async () => {
    const made = await capture();
    made.cable.isHostReading = false;
    made.lines.setControl({ selectIn: true, autoFeed: false });
    made.parallel.send(pages(2));
    made.expectPrinted(pages(2));
    made.restart();
    made.board.printed.length = 0;
    expect(made.lines.level("paperEnd")).toBe(false);
    made.parallel.send(pages(1));
    made.expectPrinted(pages(1));
  });

  test("takes a job intact from the bridge's parallel port", async () => {
    const [made, bridge] = [await capture(), await bench("aot", { printer: "parallel", ...RAW })];
    const pins = bridge.board.rp2040.chip.gpio;
    const statusPins = { busy: 17, paperEnd: 18, error: 19, select: 20, ack: 21 };
    made.cable.isHostReading = false;
    bridge.board.printer.unplug();
    bridge.plug();
    const levels = new Map();
    const showStatus = () => {
      for (const [name, pin] of Object.entries(statusPins)) {
        if (levels.get(pin) !== made.lines.level(name)) pins[pin].setInputValue(made.lines.level(name));
        levels.set(pin, made.lines.level(name));
      }
    };
    showStatus();
    pins[16].addListener(() => {
      made.lines.setData(pins.slice(8, 16).reduce((byte, pin, bit) => byte | (Number(pin.outputValue) << bit), 0));
      made.lines.setControl({ strobe: pins[16].outputValue });
    });

    const data = `a\f${binary(6000)}`;
    bridge.usb.send(job("a", "a\f") + job("b", binary(6000), "ENTER LANGUAGE=ZJS"));
    const chips = [bridge, made].map(({ board: { rp2040 } }) => ({ rp2040, start: rp2040.clock.nanos }));
    for (let nanos = 0; nanos < 1000 * MS && !(made.board.printed.length >= data.length); nanos += 200) {
      for (const { rp2040, start } of chips) rp2040.runUntil(start + nanos);
      showStatus();
    }
    made.expectPrinted(data);
    bridge.usb.waitFor('END\r\nNAME="b"');
  });

  test("is what emulate runs, with its Centronics input on a TCP port", async () => {
    const spool = scratchFolder();
    const emulator = await startListening([
      "emulate",
      "pico-capture",
      "--via",
      "parallel",
      "--port",
      "0",
      "--spool",
      spool,
    ]);
    const patient = [emulator.target, "--timeout", "120"];
    expect(micropjl(["set", ...patient, "PRINTERLANGUAGE=RAW"]).stdout).toBe("PRINTERLANGUAGE=RAW\n");
    expect(micropjl(["print", ...patient], "a\fb\f").stdout).toMatch(/printed, 2 pages/);
    await until(() => readSpool(spool).some(({ data }) => String(data).endsWith("a\fb\f")));
  });
});
