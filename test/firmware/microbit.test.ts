// The micro:bit in emulated time. Unless a test says otherwise, its host is Linux's cdc-acm, which never obeys XOFF.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { MicrobitBoard } from "../../host/emulator/microbit/board.js";
import { loadCore } from "../../host/emulator/microbit/core.js";
import { fromIntelHex, toIntelHex } from "../../host/firmware/intel-hex.js";
import { buildFirmware, Device, Emulation, ManualClock, NorFlash, runSuite, UEL } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { scratchFolder } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";

const GEOMETRY = { blockSize: 1024, blockCount: 128, unitSize: 4 };
const XOFF = "\x13";
const BYTES_PER_MS = 11.52;

const text = (length) => randomBytes(length).toString("latin1");
const pages = (count, length) => `${"x".repeat(length - 1)}\f`.repeat(count);
const job = (data) => `${UEL}${pjl("USTATUS JOB=ON", "JOB", "ENTER LANGUAGE=PCL")}${data}${UEL}${pjl("EOJ")}`;

/** The same module on the same flash, in Node. */
function inNode(flash, input = "") {
  const device = new Device({ profile: "microbit", flash, clock: new ManualClock() });
  let replies = "";
  for (let rest = bytesOf(input), more = "-"; rest.length > 0 || more; replies += more) {
    rest = rest.subarray(device.feed(rest));
    more = Buffer.from(device.read(0, 4096)).toString("latin1");
  }
  return { device, replies };
}

function storedFile(flash, name) {
  const { replies } = inNode(flash, pjl(`FSUPLOAD NAME="0:\\${name}" OFFSET=0 SIZE=200000`));
  return replies.includes("FILEERROR") ? undefined : replies.slice(replies.indexOf("\n") + 1, -1);
}

/** Every block has been written, as after long use, and all but one file's are free. */
function usedFlash() {
  const flash = new NorFlash(GEOMETRY);
  const { device } = inNode(flash, download("0:\\old", text(50_000)).repeat(3) + download("0:\\old", "kept"));
  device.feed(bytesOf(pjl("ENTER LANGUAGE=PCL")));
  for (let page = 0; page < 200; page++) {
    device.formatSheet(1, 1);
    device.deliverSheet();
  }
  expect(device.pageCount).toBe(200);
  return flash;
}

class Bench {
  static async boot({ flash = usedFlash(), obeysXoff = false, firmware = undefined } = {}) {
    const board = new MicrobitBoard(await loadCore(), firmware ?? (await buildFirmware("microbit")), flash);
    board.ignoresFlowControl = !obeysXoff;
    const bench = Object.assign(new Bench(), { board, flash });
    bench.runUntil(() => board.isOnline);
    return bench;
  }

  raw = "";

  get received() {
    return this.raw.replace(/[\x11\x13]/g, "");
  }

  run(ms) {
    this.board.run(ms);
    this.raw += Buffer.from(this.board.replies.splice(0)).toString("latin1");
  }

  runUntil(isDone, limitMs = 6000) {
    for (let ms = 0; !isDone(); ms++) {
      if (ms > limitMs) throw new Error(`still waiting after ${limitMs} ms, with ${JSON.stringify(this.received)}`);
      this.run(1);
    }
  }

  /** Sends it all at the full rate, and returns the replies up to that of an ECHO at its end. */
  cat(input) {
    this.raw = "";
    this.board.send(bytesOf(`${input}${UEL}${pjl("ECHO done")}`));
    this.runUntil(() => this.received.includes("ECHO done\r\n\f"), 6000 + (2 * input.length) / BYTES_PER_MS);
    return this.received;
  }

  awaitJobEnd() {
    this.runUntil(() => /END\r\n[^\f]*\f/.test(this.received));
  }

  status() {
    return Number(/CODE=(\d+)/.exec(this.cat(`${UEL}${pjl("INFO STATUS")}`))[1]);
  }

  expectNoLoss() {
    expect(this.status()).not.toBe(30018);
    expect([this.board.chip.uart.overruns, this.board.boots]).toEqual([0, 1]);
  }
}

describeWith(["microbit"], "a micro:bit whose host never obeys XOFF", () => {
  test.each([
    [4000, "new", () => new NorFlash(GEOMETRY)],
    [4000, "used", usedFlash],
    [30_000, "used", usedFlash],
  ])("takes a file of %i bytes on %s flash", async (size, _state, makeFlash) => {
    const [bench, data] = [await Bench.boot({ flash: makeFlash() }), text(size)];
    bench.cat(download("0:\\font", data));
    bench.expectNoLoss();
    expect(storedFile(bench.flash, "font") === data).toBe(true);
  });

  test("erases no page that is blank", async () => {
    const bench = await Bench.boot({ flash: new NorFlash(GEOMETRY) });
    bench.cat(download("0:\\font", text(2000)) + job(pages(2, 100)));
    expect([bench.flash.counts.erase, bench.raw.includes(XOFF)]).toEqual([0, false]);
  });

  test("erases what a file has freed before it answers, so that the host may go on at any moment", async () => {
    const flash = new NorFlash(GEOMETRY);
    inNode(flash, download("0:\\filler", text(95_000)));
    const bench = await Bench.boot({ flash });
    for (const pauseMs of [0, 20, 35, 60, 90]) {
      const data = text(4000 + pauseMs);
      bench.cat(download("0:\\font", data));
      expect(storedFile(flash, "font") === data).toBe(true);
      const erases = flash.counts.erase;
      bench.run(pauseMs);
      expect(flash.counts.erase).toBe(erases);
    }
    expect(flash.counts.erase).toBeGreaterThan(10);
    bench.expectNoLoss();
  });

  test("prints more pages in one go than its counter has blank flash for, and keeps their count", async () => {
    const bench = await Bench.boot();
    bench.cat(job(pages(170, 250)));
    bench.awaitJobEnd();
    expect(bench.received).toMatch(/END\r\nPAGES=170\r\n\f/);
    bench.expectNoLoss();
    expect(inNode(bench.flash).device.pageCount).toBe(370);
  });

  test.for(realJobs.filter(({ bytes }) => bytes.length < 20_000))("prints $file", async ({ bytes }) => {
    const bench = await Bench.boot();
    bench.cat(bytes.toString("latin1"));
    bench.run(100);
    bench.expectNoLoss();
    expect(inNode(bench.flash).device.pageCount).toBeGreaterThan(200);
  });

  /** The third copy needs the blocks of the first, and the host never pauses for their erase. */
  const withoutPause = (data) => download("0:\\font", data).repeat(2) + download("0:\\font", data.toUpperCase());
  const nearlyFull = () => {
    const flash = new NorFlash(GEOMETRY);
    inNode(flash, download("0:\\filler", text(92_000)));
    return flash;
  };

  test("refuses a file that it has no time to erase for, says so, and loses no input", async () => {
    const [bench, data] = [await Bench.boot({ flash: nearlyFull() }), "a".repeat(7000)];
    const replies = bench.cat(pjl("USTATUS DEVICE=VERBOSE") + withoutPause(data) + job(pages(2, 100)));
    bench.awaitJobEnd();
    expect(replies).toMatch(/CODE=32\d{3}/);
    expect(bench.received).toMatch(/END\r\nPAGES=2\r\n\f/);
    expect([bench.status(), bench.board.chip.uart.overruns]).toEqual([30018, 0]);
    expect(storedFile(bench.flash, "font")).toBe(data);
    bench.cat(download("0:\\font", data.toUpperCase()));
    expect(storedFile(bench.flash, "font")).toBe(data.toUpperCase());
  });

  test("takes that file from a host that does obey", async () => {
    const [bench, data] = [await Bench.boot({ flash: nearlyFull(), obeysXoff: true }), "a".repeat(7000)];
    bench.cat(withoutPause(data));
    bench.expectNoLoss();
    expect(storedFile(bench.flash, "font")).toBe(data.toUpperCase());
  });

  test("reports input that comes during an erase as lost, stores no file with a hole, and goes on", async () => {
    const bench = await Bench.boot();
    bench.cat(download("0:\\font", "first"));
    const erases = bench.flash.counts.erase;
    bench.board.send(bytesOf(download("0:\\old", "again") + download("0:\\font", "second", "FSAPPEND")));
    const file = bytesOf(download("0:\\late", "y".repeat(1000)));
    bench.board.send(file.subarray(0, 100));
    bench.flash.faults = ({ kind }) => void (kind === "erase" && bench.board.send(file.subarray(100)));
    bench.runUntil(() => bench.flash.counts.erase > erases);
    bench.flash.faults = undefined;
    bench.run(500);
    expect(bench.board.chip.uart.overruns).toBeGreaterThan(200);
    bench.cat("");
    expect([bench.status(), storedFile(bench.flash, "late")]).toEqual([30018, undefined]);
  });

  test("cancels a job with noise in it, and prints the next", async () => {
    const bench = await Bench.boot();
    bench.board.send(bytesOf(job(pages(1, 3000))));
    bench.run(100);
    bench.board.sendNoise();
    bench.runUntil(() => bench.board.unsentBytes === 0);
    expect(bench.received).toContain("CANCELED");
    bench.cat(job(pages(2, 100)));
    bench.runUntil(() => /END\r\nPAGES=2/.test(bench.received));
    expect(bench.status()).toBe(30018);
  });
});

describeWith(["microbit"], "a micro:bit", () => {
  test("lets a host go on that it had paused before a reset", async () => {
    const bench = await Bench.boot({ obeysXoff: true });
    const erases = bench.flash.counts.erase;
    bench.board.send(bytesOf(download("0:\\old", "again")));
    bench.runUntil(() => bench.flash.counts.erase > erases);
    bench.board.reset();
    bench.runUntil(() => bench.board.isOnline);
    expect(bench.cat(pjl("INFO ID"))).toContain("microbit");
  });

  test("is restarted by its watchdog if its main loop stops", async () => {
    const firmware = await buildFirmware("microbit");
    const blocks = fromIntelHex(readFileSync(firmware.image));
    const [reload, other] = [Buffer.from("5FRn"), Buffer.from("none")];
    const program = blocks.get(0);
    for (let at = program.indexOf(reload); at >= 0; at = program.indexOf(reload)) other.copy(program, at);
    const image = join(scratchFolder(), "never-fed.hex");
    writeFileSync(image, toIntelHex(blocks));
    const flash = new NorFlash(GEOMETRY);
    const benches = [await Bench.boot({ flash }), await Bench.boot({ flash, firmware: { ...firmware, image } })];
    for (const bench of benches) bench.run(8100);
    expect(benches.map(({ board }) => board.boots)).toEqual([1, 2]);
  });
});

describeWith(["microbit", "qemu"], "the micro:bit's image in QEMU, whose nRF51 is not our model", () => {
  test("passes the cases on files and settings", async () => {
    const firmware = await buildFirmware("microbit");
    const emulation = await Emulation.start({ ...firmware, board: { ...firmware.board, emulator: "qemu-microbit" } });
    onTestFinished(() => emulation.close());
    const options = { timeoutMs: 120_000, allow: ["nvram", "files"], only: ["filesystem", "environment"] };
    const { ok, counts } = await runSuite(emulation.target, options);
    expect([ok, counts.failed, counts.passed > 20]).toEqual([true, 0, true]);
  });
});
