import { readdirSync, rmSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { ManualClock, Printer, UEL } from "../../host/index.js";
import { pjl } from "../support/device.js";
import { readSpool, scratchFolder } from "../support/processes.js";

/** A printer that takes a second a page, and a host that notes each unsolicited message in a few words. */
function bench(options = {}) {
  const clock = new ManualClock();
  const printer = new Printer({ clock, msPerPage: 1000, ...options });
  const heard = [];
  onTestFinished(() => printer.close());
  const connect = () => {
    const connection = printer.connect();
    connection.on("data", (bytes) =>
      heard.push(
        ...String(bytes)
          .replaceAll(/@PJL USTATUS (JOB\r\n)?/g, "")
          .replaceAll("\r\n", " ")
          .split(" \f")
          .slice(0, -1),
      ),
    );
    connection.write(pjl("USTATUS JOB=ON", "USTATUS PAGE=ON"));
    return connection;
  };
  const pass = async (seconds) => {
    for (let tenth = 0; tenth <= seconds * 10; tenth++) {
      await nextTurn();
      if (tenth < seconds * 10) clock.advance(100);
    }
    return heard.splice(0);
  };
  return { printer, connect, pass };
}

const job = (options, settings, data) =>
  `${UEL}${pjl(`JOB ${options}`, ...settings.map((setting) => `SET ${setting}`), "ENTER LANGUAGE=PCL")}${data}${UEL}${pjl("EOJ")}`;

test.each([
  ["plain pages", "", [], "a\fb\f", ["PAGE 1", "PAGE 2", "END PAGES=2"]],
  ["COPIES", "", ["COPIES=3"], "a\fb\f", ["PAGE 1", "PAGE 2", "END PAGES=6"]],
  ["copies that the data repeats", "", ["COPIES=2"], "\x1b&l2Xa\f", ["PAGE 1", "END PAGES=2"]],
  ["QTY, said twice", "", ["QTY=3", "COPIES=3"], "a\f", ["PAGE 1", "PAGE 2", "PAGE 3", "END PAGES=3"]],
  ["QTY, collated: START falls in the second set", "START=4", ["QTY=2"], "a\fb\f", ["PAGE 4", "END PAGES=1"]],
  ["QTY in duplex, each set on a new sheet", "", ["QTY=2", "DUPLEX=ON"], "a\f", ["PAGE 2", "PAGE 4", "END PAGES=4"]],
  ["duplex, with a blank last side", "", ["DUPLEX=ON"], "a\fb\fc\f", ["PAGE 2", "PAGE 4", "END PAGES=4"]],
  ["duplex that the data asks for", "START=4", [], "\x1b&l1Sa\fb\fc\fd\f", ["PAGE 4", "END PAGES=2"]],
  ["START and END", "START=2 END=3", [], "a\fb\fc\fd\f", ["PAGE 2", "PAGE 3", "END PAGES=2"]],
  ["a document with only an estimate", "", ["COPIES=5", "DUPLEX=ON"], "a\fb\f\x1b@", ["PAGE 2", "END PAGES=10"]],
  ["a document that cannot be counted", "", ["COPIES=5", "DUPLEX=ON"], "\x01\x02\x03", ["PAGE 1", "END PAGES=1"]],
])("%s", async (_what, options, settings, data, expected) => {
  const { printer, connect, pass } = bench();
  connect().write(job(options, settings, data));
  expect(await pass(10)).toEqual(["START", ...expected]);
  expect(`END PAGES=${printer.device.pageCount}`).toBe(expected.at(-1));
});

test("pages take their time, under the status 10023", async () => {
  const { printer, connect, pass } = bench();
  connect().write(job("", [], "a\fb\f"));
  expect([await pass(0.9), printer.device.status.code]).toEqual([["START"], 10023]);
  expect(await pass(0.1)).toEqual(["PAGE 1"]);
  expect([await pass(1), printer.device.status.code]).toEqual([["PAGE 2", "END PAGES=2"], 10001]);
});

test.each([
  ["paper-out", false],
  ["jam", false],
  ["door-open", false],
  ["toner-low", true],
  [50003, false],
  [35029, true],
])("with %s, online is %s", async (fault, online) => {
  const { printer, connect, pass } = bench();
  connect().write(job("", [], "a\fb\f"));
  await pass(1.5);
  printer.raise(fault);
  expect([printer.device.status.online, (await pass(20)).length]).toEqual([online, online ? 2 : 0]);
  printer.clear(fault);
  await pass(1);
  expect(printer.documents).toMatchObject([{ state: "printed", printedPages: 2 }]);
});

test("a fault that continues by itself leaves the list of faults", async () => {
  const { printer, pass } = bench({ profile: { extends: "generic", variables: { AUTOCONT: { default: "ON" } } } });
  printer.raise(30016);
  await pass(10);
  expect([printer.device.status.online, printer.faults.size]).toEqual([true, 0]);
});

test("a cancelled job wastes no more paper, and the next one prints", async () => {
  const { printer, connect, pass } = bench();
  connect().write(job('NAME="one"', [], "a\fb\fc\f") + job("", [], "d\f"));
  await pass(1.5);
  printer.pressKey("cancel");
  expect(await pass(5)).toEqual(['CANCELED NAME="one" RESULT=USER_CANCELED', "END PAGES=1", "PAGE 1", "END PAGES=1"]);
  expect([printer.documents.map(({ state }) => state), printer.cancelJob()]).toEqual([["canceled", "printed"], false]);
});

test("after a power cut, a job is resumed from its last reported page", async () => {
  const { printer, connect, pass } = bench();
  const pages = "p\f".repeat(100);
  connect().write(job("", [], pages));
  expect((await pass(25.5)).at(-1)).toBe("PAGE 25");
  printer.powerOff();
  printer.powerOn();
  connect().write(job("START=26", [], pages));
  const heard = await pass(80);
  expect([heard[1], ...heard.slice(-2), printer.device.pageCount]).toEqual([
    "PAGE 26",
    "PAGE 100",
    "END PAGES=75",
    100,
  ]);
});

test("a power cut keeps what had come of a document, marked as cancelled", async () => {
  const spool = scratchFolder();
  const { printer, connect, pass } = bench({ spool });
  connect().write("half\f");
  await pass(1);
  printer.powerOff();
  expect(readSpool(spool)).toMatchObject([{ canceled: true, pages: null, bytes: 5 }]);
});

test.each([
  ["its limit", () => undefined, "limit of 100 bytes"],
  ["the disk", (spool) => rmSync(spool, { recursive: true }), "no such file"],
])("a job that the spool cannot store for %s is never reported as printed", async (_why, sabotage, reason) => {
  const spool = scratchFolder();
  const { printer, connect, pass } = bench({ spool, spoolLimit: 100 });
  const problems = [];
  printer.on("problem", (message) => problems.push(message));
  sabotage(spool);
  connect().write(job("", [], "page\f".repeat(30)));
  expect(await pass(5)).toEqual(["START", "CANCELED RESULT=RESOURCE_CANCELED", "END PAGES=0"]);
  expect([problems, printer.documents[0].state, printer.device.pageCount]).toEqual([
    [expect.stringContaining(reason)],
    "failed",
    0,
  ]);
});

test("the history is bounded, and a pruned spool with it", async () => {
  const spool = scratchFolder();
  const { printer, connect, pass } = bench({ spool, pruneSpool: true, msPerPage: 0 });
  connect().write(`page${UEL}`.repeat(210));
  await pass(1);
  expect([printer.documents.length, readdirSync(spool).length, printer.device.pageCount]).toEqual([200, 400, 210]);
});
