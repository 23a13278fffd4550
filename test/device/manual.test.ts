// What the manual's settings do, and what its older models lack.

import { describe, expect, test } from "vitest";
import { Device, Key, NorFlash, Printer, UEL } from "../../host/index.js";
import { bytesOf, Desk, pjl } from "../support/device.js";

describe("Ctrl-D", () => {
  const PROGRAM = "%!PS\nshowpage\n";
  const ENTER = pjl("ENTER LANGUAGE=POSTSCRIPT");

  /** Whole, byte by byte, and through a sink that takes little at a time; which must agree. */
  function documentsOf(input, options = { endsAtCtrlD: true }) {
    const [whole, ...others] = [[], [1], [7, (data) => Math.min(data.length, 3)]].map(([chunk, take]) => {
      const printer = new Desk({ ...options, take, flash: null });
      printer.play(input, chunk);
      return printer.documents.map(({ bytes }) => bytes.toString("latin1"));
    });
    expect(others).toEqual([whole, whole]);
    return whole;
  }

  test.each([
    ["on a line of its own", `${PROGRAM}\x04`],
    ["after an operator", "%!PS\nshowpage\x04"],
    ["after a comment that is not ASCII", "%!PS\n% Gr\xfc\xdfe\nshowpage\n\x04"],
    ["after %%EOF, though binary data came before", "%!PS\nimage\n\0\x04\n\x04\n%%EOF\x04"],
    ["after announced data", "%!PS\n%%BeginData: 2\n\x04\n%%EndData\n\x04"],
    ["after an embedded document that has its own", "%!PS\n%%BeginDocument: a\n%%EOF\n\x04\n%%EndDocument\n\x04"],
  ])("ends a PostScript job %s", (_where, program) => {
    expect(documentsOf(`${program}\x1bEa PCL job`)).toEqual([program, "\x1bEa PCL job"]);
  });

  test.each([
    ["at the start", `\x04${PROGRAM}`],
    ["at the start under TBCP", `\x01M\x04${PROGRAM}`],
    ["in binary data that nothing announced", `${PROGRAM}\x80\x04\n\x04more`],
  ])("is a byte like any other %s", (_where, program) => {
    expect(documentsOf(ENTER + program)).toEqual([program]);
  });

  test("means nothing in PCL, nor to a device whose own engine is to say so", () => {
    expect(documentsOf("text\n\x04more")).toEqual(["text\n\x04more"]);
    expect(documentsOf(`${PROGRAM}\x04more`, {})).toEqual([`${PROGRAM}\x04more`]);
  });

  test("is a job boundary unless a JOB is open, and ends a cancelled job too", () => {
    const printer = new Desk({ endsAtCtrlD: true });
    const twice = `${pjl("SET COPIES=2")}${ENTER}${PROGRAM}\x04${PROGRAM}${UEL}`;
    printer.send(twice + pjl("JOB") + twice + pjl("EOJ") + PROGRAM);
    printer.device.pressKey(Key.JobCancel);
    printer.play(`rest\n\x04next`);
    expect(printer.documents.map(({ settings }) => settings.COPIES)).toEqual([2, 1, 2, 2, 1, 1]);
    expect(String(printer.documents.at(-1).bytes)).toBe("next");
  });

  test("acts in the simulator", async () => {
    const printer = new Printer({ profile: "laserjet4" });
    await printer.connect().end(`${PROGRAM}\x04\x1bEa PCL job\f\x1bE`).toArray();
    printer.close();
    expect(printer.documents.map(({ language }) => language)).toEqual(["POSTSCRIPT", "PCL"]);
  });
});

test("a change at a locked panel shows MENUS LOCKED for five seconds, also while offline", () => {
  const printer = new Desk();
  const { device, clock } = printer;
  printer.play(pjl("DEFAULT PASSWORD=1", "JOB PASSWORD=1", "DEFAULT CPLOCK=ON"));
  device.pressKey(Key.Online);
  device.setSetting("COPIES", 2);
  expect(device.status).toEqual({ code: 10025, display: "MENUS LOCKED", online: false });
  clock.advance(5000);
  expect(device.status.code).toBe(10002);
});

describe("POWERSAVE", () => {
  const MINUTE = 60_000;

  test("begins after POWERSAVETIME with no job, and a job or a key ends it, but no query", () => {
    const printer = new Desk();
    const { device, clock } = printer;
    printer.play(pjl("DEFAULT POWERSAVETIME=1"));
    for (const wake of [() => printer.play("page\f"), () => device.pressKey(Key.Continue)]) {
      clock.advance(MINUTE - 100);
      expect(device.status.code).toBe(10001);
      clock.advance(100);
      expect(printer.play(pjl("INFO STATUS"))).toContain('CODE=35078\r\nDISPLAY="00 POWERSAVE"\r\nONLINE=TRUE');
      wake();
      expect(device.status.code).toBe(10001);
    }
  });

  test("does not begin while it is OFF or a sheet is due, and hides no warning", () => {
    const printer = new Desk();
    const { device, clock } = printer;
    const codeAfterAWhile = () => [clock.advance(MINUTE), device.status.code][1];
    printer.play(pjl("DEFAULT POWERSAVETIME=1", "DEFAULT POWERSAVE=OFF"));
    expect(codeAfterAWhile()).toBe(10001);
    printer.play(pjl("DEFAULT POWERSAVE=ON"));
    device.formatSheet();
    expect(codeAfterAWhile()).toBe(10001);
    device.deliverSheet();
    device.raiseStatus(10006, "TONER LOW");
    expect(codeAfterAWhile()).toBe(10006);
  });

  test("takes a time that a profile has made a number", () => {
    const variables = { POWERSAVETIME: { choices: null, default: 2, min: 1, max: 99 } };
    const { device, clock } = new Desk({ profile: { extends: "generic", variables } });
    clock.advance(2 * MINUTE);
    expect(device.status.code).toBe(35078);
  });
});

describe("LANG", () => {
  test.each([
    ["GERMAN", "00 BEREIT", "00 BEREIT"],
    ["CZECH", "00 PŘIPRAVENO", "00 P\xd8IPRAVENO"],
    ["RUSSIAN", "00 ГОТОВ", "00 \xb3\xbe\xc2\xbe\xb2"],
    ["CHINESE", "00 READY", "00 READY"],
  ])("%s changes the panel at once, in its own character set, and for good", (language, text, bytes) => {
    const flash = new NorFlash();
    const printer = new Desk({ flash });
    expect(printer.play(pjl(`DEFAULT LANG=${language}`, "INFO STATUS"))).toContain(`CODE=10001\r\nDISPLAY="${bytes}"`);
    expect([printer.device.status.display, new Desk({ flash }).device.status.display]).toEqual([text, text]);
  });

  test("translates the engine's texts that the profile knows, and no job's", () => {
    const printer = new Desk();
    const { device } = printer;
    printer.send(pjl("DEFAULT LANG=FRENCH", 'JOB DISPLAY="13 PAPER JAM"'));
    expect(device.status.display).toBe("13 PAPER JAM");
    device.raiseStatus(40022, "13 PAPER JAM");
    expect(device.status.display).toBe("13 BOURRAGE");
    device.raiseStatus(40022, "JAM IN TRAY 2");
    expect(device.status.display).toBe("JAM IN TRAY 2");
  });

  test("that INITIALIZE may reset changes the panel back", () => {
    const printer = new Desk({ profile: { extends: "generic", variables: { LANG: { configuration: false } } } });
    printer.send(pjl("DEFAULT LANG=GERMAN", "INITIALIZE"));
    expect(printer.device.status.display).toBe("00 READY");
  });

  test("says how the bytes of a RDYMSG are read", () => {
    const printer = new Desk();
    printer.send(pjl("DEFAULT LANG=POLISH", 'RDYMSG DISPLAY="\xa3\xd3D\xac"'));
    expect(printer.device.status.display).toBe("ŁÓDŹ");
  });

  test("a translation that the panel cannot show is refused", () => {
    const panel = { translations: { "00 READY": { GERMAN: "ГОТОВ" } } };
    expect(() => new Device({ profile: { extends: "generic", panel } })).toThrow("00 READY.GERMAN: has Г");
  });
});

test.each([
  [["SET RESOLUTION=300"], true],
  [["DEFAULT RESOLUTION=1200"], true],
  [["SET PAGEPROTECT=A4"], true],
  [["SET RESOLUTION=600"], false],
  [["DEFAULT RESOURCESAVE=ON", "SET RESOLUTION=300"], false],
])("after %j the soft fonts are gone: %s", (commands, isErased) => {
  const printer = new Desk();
  let erasures = 0;
  printer.device.on("downloadsErased", () => erasures++);
  printer.device.setFontCount("S", 2);
  const replies = printer.send(pjl("SET LPARM:PCL FONTSOURCE=S", ...commands, "INQUIRE LPARM:PCL FONTSOURCE"));
  expect([replies.split("\r\n")[1], erasures]).toEqual(isErased ? ["I", 1] : ["S", 0]);
});

describe("models", () => {
  test("the LaserJet 4 reports no cancellation, and has no password, job ID or files", () => {
    const printer = new Desk({ profile: "laserjet4" });
    printer.send(pjl("USTATUS JOB=ON", "SET JOBID=ON", "JOB PASSWORD=1", 'FSMKDIR NAME="0:\\d"'));
    printer.device.pressKey(Key.Reset);
    expect([printer.send(pjl("EOJ")), printer.codes]).toEqual([
      "@PJL USTATUS JOB\r\nEND\r\nPAGES=0\r\n\f",
      [25006, 25006, 20002],
    ]);
  });

  test("the LaserJet IIISi knows ENTER, COMMENT and the UEL, answers nothing, and samples no data", () => {
    const printer = new Desk({ profile: "laserjet3si" });
    const unknown = pjl("JOB", "SET COPIES=2", "ECHO a", "INFO ID", "USTATUS DEVICE=VERBOSE");
    expect(printer.play(`${unknown}${pjl("COMMENT a", "ENTER LANGUAGE=POSTSCRIPT")}a${UEL}%!PS`)).toBe("");
    expect(printer.codes).toEqual(Array(5).fill(20002));
    expect(printer.documents.map(({ language }) => language)).toEqual(["POSTSCRIPT", "PCL"]);
  });

  test("the LaserJet 4L answers, but has no jobs and no other language, and forgets its defaults", () => {
    const flash = new NorFlash();
    const printer = new Desk({ profile: "laserjet4l", flash });
    const replies = printer.play(
      pjl("JOB", "EOJ", "DEFAULT COPIES=2", "DINQUIRE COPIES", "INQUIRE TIMEOUT", "ENTER LANGUAGE=POSTSCRIPT"),
    );
    expect([replies.match(/(?<=\n).+(?=\r\n\f)/g), printer.codes]).toEqual([
      ["2", '"?"'],
      [20002, 20002, 20004],
    ]);
    expect(new Desk({ profile: "laserjet4l", flash }).device.getSetting("COPIES")).toBe(1);
  });

  test("the LaserJet 4L keeps its soft fonts when PAGEPROTECT changes", () => {
    const { device } = new Desk({ profile: "laserjet4l" });
    device.setFontCount("S", 2);
    device.feed(bytesOf(pjl("SET LPARM:PCL FONTSOURCE=S", "SET PAGEPROTECT=A4")));
    expect(device.getSetting("LPARM:PCL FONTSOURCE")).toBe("S");
  });
});
