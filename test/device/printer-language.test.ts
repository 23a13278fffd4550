// What the printer behind a bridge receives.

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CancelTarget, Device, JobResult, loadProfile, ManualClock, UEL, Writer } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { render, sampleDocument } from "../support/ghostscript.js";
import { micropjl, readSpool, scratchFolder } from "../support/processes.js";
import { seededRandom } from "../support/random.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";

const [ESC, RESET, CTRL_D] = ["\x1b", "\x1bE", "\x04"];
const job = (lines, data) => `${UEL}${pjl("JOB", ...lines)}${data}${UEL}${pjl("EOJ")}${UEL}`;
const entered = (language, data, ...settings) =>
  job([...settings.map((setting) => `SET ${setting}`), `ENTER LANGUAGE=${language}`], data);

class Bridge {
  printed = "";
  replies = "";
  codes = [];
  clock = new ManualClock();
  take = (length) => length;

  constructor(language, options = {}) {
    const write = (data) => {
      const taken = this.take(data.length);
      this.printed += Buffer.from(data.subarray(0, taken)).toString("latin1");
      return taken;
    };
    this.device = new Device({ profile: "pico", flash: null, clock: this.clock, engine: { write }, ...options });
    this.device.on("diagnostic", ({ code }) => this.codes.push(code));
    expect(this.device.setSetting("PRINTERLANGUAGE", language)).toBe(0);
  }

  send(text, chunk = Number.POSITIVE_INFINITY) {
    for (let rest = bytesOf(text), tries = 0; rest.length > 0; ) {
      const taken = this.device.feed(rest.subarray(0, chunk));
      rest = rest.subarray(taken);
      this.replies += this.device.read().toString("latin1");
      tries = taken > 0 ? 0 : tries + 1;
      if (tries > 10_000) throw new Error("the device takes no more");
    }
    return this;
  }

  end() {
    for (let tries = 0; !this.device.endStream(); tries++) if (tries > 10_000) throw new Error("the stream never ends");
    return this.printed;
  }
}

/** The same at any chunk size, and whatever the sink takes at a time. */
function received(language, input, options = {}) {
  const whole = new Bridge(language, options).send(input).end();
  const random = seededRandom(5);
  for (const chunk of [1, 2, 3, 7, 1000]) {
    const bridge = new Bridge(language, options);
    bridge.take = (length) => (chunk === 1 ? length : random(length + 1));
    expect(bridge.send(input, chunk).end(), `in chunks of ${chunk}`).toBe(whole);
  }
  return whole;
}

describe("endings", () => {
  const raster = `${ESC}*b4W${RESET}${RESET}`;
  test.each([
    ["AUTO", "PCL", "hello", RESET],
    ["AUTO", "PCL", `hello${RESET}`, ""],
    ["AUTO", "PCL", `hello${RESET}\r\n\0`, ""],
    ["AUTO", "PCL", raster, RESET],
    ["AUTO", "PCL", `${ESC}*b5Wab`, `\0\0\0${RESET}`],
    ["AUTO", "PCL3GUI", "page\f", RESET],
    ["AUTO", "POSTSCRIPT", "%!\nshowpage\n", CTRL_D],
    ["AUTO", "POSTSCRIPT", `%!\nshowpage\n${CTRL_D}\n`, ""],
    ["AUTO", "PCLXL", ") HP-PCL XL;2;0\n", ""],
    ["AUTO", "ZJS", "JZJZ", ""],
    ["AUTO", "", "a line\r\n", "\f"],
    ["AUTO", "", "Grüße\n", "\f"],
    ["AUTO", "", "a page\f\r\n", ""],
    ["AUTO", "", "%!\nshowpage\n", CTRL_D],
    ["AUTO", "", `${ESC}&l0Otext`, RESET],
    ["AUTO", "", `${RESET}bold on an Epson`, ""],
    ["AUTO", "", `${ESC}@${ESC}&l0Otext`, ""],
    ["AUTO", "", `${ESC}(U\x01\0\x0atext`, ""],
    ["AUTO", "", "JZJZ\0\0\x01text", ""],
    ["RAW", "PCL", "hello", ""],
    ["PCL", "", "hello", RESET],
    ["POSTSCRIPT", "", "showpage", CTRL_D],
    ["TEXT", "", "hello", "\f"],
    ["TEXT", "TEXT", "hello\f", ""],
    ["ESCP", "ESCP", `${ESC}@hello`, "\f"],
    ["ESCP", "", `hello\f${ESC}x1${ESC}C\0A${ESC}DAB\0${ESC}(c\x02\0AB${ESC}@`, ""],
    ["ESCP", "", `${ESC}*\x21\x01\0\f\f\f\r\n`, "\f"],
    ["ESCP", "", `${ESC}K\x04`, "\0\0\0\0\0\f"],
  ])("under %s, %j data %j is followed by %j", (language, named, data, ending) => {
    expect(received(language, named ? entered(named, data) : job([], data))).toBe(data + ending);
  });

  test.each(["AUTO", "PCL", "TEXT"])("under %s, data with no PJL around it gets none", (language) => {
    expect(received(language, "a line\r\n")).toBe("a line\r\n");
  });

  test("a job does not share the page that such data left, though more of the same may", () => {
    const bridge = new Bridge("AUTO");
    for (const input of ["one\r\n", "two\r\n", UEL + pjl("INFO ID") + UEL, job([], "three\f")])
      bridge.send(input).end();
    expect(bridge.printed).toBe("one\r\ntwo\r\n\fthree\f");
  });

  test("a job that times out is ended", () => {
    const bridge = new Bridge("AUTO").send(`${UEL}${pjl("ENTER LANGUAGE=PCL")}half`);
    bridge.clock.advance(301_000);
    expect(bridge.printed).toBe(`half${RESET}`);
  });

  test("END waits until the sink has the ending", () => {
    const bridge = new Bridge("AUTO").send(`${UEL}${pjl("USTATUS JOB=ON", "JOB", "ENTER LANGUAGE=PCL")}a`);
    bridge.take = () => 0;
    bridge.device.feed(bytesOf(UEL + pjl("EOJ")));
    bridge.clock.advance(60_000);
    expect(bridge.device.read().toString()).toBe("");
    bridge.take = (length) => length;
    expect([bridge.send(pjl("EOJ")).printed, bridge.replies]).toEqual([`a${RESET}`, expect.stringContaining("END")]);
  });

  test.each([
    ["AUTO", `${ESC}*b3Wa`, `\0\0${RESET}`],
    ["PJL", `${ESC}*b3Wa`, `\0\0${UEL}`],
    ["ESCP", "text", "\f"],
    ["RAW", "text", ""],
  ])("under %s, a cancelled document is ended at once, and once", (language, data, ending) => {
    const bridge = new Bridge(language).send(data);
    bridge.device.cancelJob(JobResult.UserCanceled, CancelTarget.Arriving);
    bridge.clock.advance(100);
    expect(bridge.printed).toBe(data + ending);
    expect(bridge.send("the rest").end()).toBe(data + ending);
  });

  test("after the sink has dropped bytes, the largest block is padded out and the document ended again", () => {
    const bridge = new Bridge("AUTO").send(entered("PCL", `${ESC}*b3Wabc${ESC}*b1Wa${RESET}`));
    bridge.printed = "";
    bridge.device.declareDropped();
    expect(bridge.printed).toBe(`\0\0\0${RESET}`);
  });

  test.each([
    ["PCL", RESET],
    ["ESCP", ""],
    ["POSTSCRIPT", ""],
  ])("a lone ESC E reaches a %s printer as %j", (language, printed) => {
    expect(received(language, RESET + UEL + pjl("INFO ID"))).toBe(printed);
  });
});

describe("settings", () => {
  test.each([
    [["COPIES=3"], "&l3X"],
    [["COPIES=2", "QTY=4"], "&l4X"],
    [["COPIES=2", "QTY=1"], "&l2X"],
    [["PAPER=A4"], "&l26A"],
    [["PAPER=LETTER"], "&l2A"],
    [["DUPLEX=ON"], "&l1S"],
    [["DUPLEX=ON", "BINDING=SHORTEDGE"], "&l2S"],
    [["DUPLEX=OFF", "BINDING=SHORTEDGE"], "&l0S"],
    [["MANUALFEED=ON"], "&l2H"],
    [["FORMLINES=66"], "&l7.27C"],
    [["ORIENTATION=LANDSCAPE", "PAPER=LEGAL", "FORMLINES=50"], "&l3A &l1O &l7.20C"],
    [["LPARM:PCL PITCH=16.67", "LPARM:PCL PTSIZE=8.5", "LPARM:PCL SYMSET=PC850"], "(12U (s16.67H (s8.50V"],
    [["LINETERMINATION=ON"], "&k2G"],
  ])("%j in PCL", (settings, commands) => {
    const sent = commands.split(" ").map((command) => ESC + command);
    expect(received("PCL", entered("PCL", "text", ...settings))).toBe(`${sent.join("")}text${RESET}`);
  });

  test("go again after each ESC E but the last, never into binary data, and not into the next job", () => {
    const [copies, raster] = [`${ESC}&l2X`, `${ESC}*b2m2w${RESET}2W${RESET}`];
    expect(received("PCL", entered("PCL", `${RESET}a${raster}E${RESET}b${RESET}`, "COPIES=2") + job([], "c"))).toBe(
      `${copies}${RESET}${copies}a${raster}E${RESET}${copies}b${RESET}c${RESET}`,
    );
  });

  test("a default reaches data that has no PJL, and is undone after it", () => {
    expect(received("PCL", `${pjl("DEFAULT LINETERMINATION=ON", "DEFAULT PAPER=A4")}${UEL}a\nb\n`)).toBe(
      `${ESC}&l26A${ESC}&k2Ga\nb\n${RESET}`,
    );
  });

  test("in ESC/P they go again after ESC @, and are undone", () => {
    const sent = `${ESC}2${ESC}C\x46${ESC}M`;
    const image = `${ESC}K\x02\0${ESC}@`;
    expect(received("ESCP", job(["SET PAPER=A4", "SET LPARM:PCL PITCH=12"], `${ESC}@a${image}b`))).toBe(
      `${sent}${ESC}@${sent}a${image}b\f${ESC}@`,
    );
  });

  test("in PostScript they follow a leading Ctrl-D", () => {
    expect(received("POSTSCRIPT", entered("POSTSCRIPT", `${CTRL_D}%!\n`, "DUPLEX=ON"))).toMatch(
      /^\x04%!\nmark \{.*\/Duplex true.*\} stopped cleartomark\nmark \{.*\/Tumble false.*\n%!\n\x04$/,
    );
  });

  test.each(["AUTO", "RAW", "TEXT"])("%s sends none", (language) => {
    expect(received(language, job(["SET COPIES=3"], "a\f"))).toBe("a\f");
  });

  test.each([
    ["AUTO", ["COPIES=3"], "a\fb\f", 2],
    ["ESCP", ["COPIES=3"], "a\fb\f", 2],
    ["PCL", ["COPIES=3"], "a\fb\f", 6],
    ["PCL", ["QTY=3"], `${ESC}&l2Xa\fb\f`, 4],
    ["POSTSCRIPT", ["QTY=3"], "showpage", 3],
    ["PJL", ["QTY=3"], `${ESC}&l1Xa\fb\f`, 6],
  ])("under %s, %j and %j total %i pages", (language, settings, data, pages) => {
    const lines = [`DEFAULT PRINTERLANGUAGE=${language}`, "USTATUS JOB=ON"];
    const input =
      pjl(...lines) +
      job(
        settings.map((setting) => `SET ${setting}`),
        data,
      );
    expect(micropjl(["run", "--profile", "pico"], input).stdout).toContain(`PAGES=${pages}\r`);
  });
});

describe("a language that the printer lacks", () => {
  test.each([
    ["PCL", entered("POSTSCRIPT", "%!\nshowpage\n")],
    ["PCL", job([], "%PDF-1.7")],
    ["ESCP", `\r\n%!\nshowpage\n${UEL}`],
    ["POSTSCRIPT", entered("PCL", "text")],
    ["TEXT", entered("PCL", "text")],
  ])("under %s, %j draws 20004 and no paper", (language, input) => {
    const bridge = new Bridge(language).send(input);
    expect([bridge.printed, bridge.codes.filter((code) => code !== 25002)]).toEqual(["", [20004]]);
    expect(bridge.send(entered(language, "next")).end()).toMatch(/^next/);
  });

  test("is in neither INFO CONFIG nor the device ID", () => {
    const bridge = new Bridge("POSTSCRIPT").send(pjl("INFO CONFIG"));
    expect(bridge.replies).toContain("LANGUAGES [1 ENUMERATED]\r\n\tPOSTSCRIPT\r\nUSTATUS");
    expect(bridge.device.deviceId).toBe("MFG:micropjl;MDL:micropjl pico;CLS:PRINTER;CMD:PJL,POSTSCRIPT;");
  });

  test("DEVICEID replaces the ID, and one that is too long is refused", () => {
    const { device, codes } = new Bridge("PCL").send(
      pjl('DEFAULT DEVICEID="MFG:Acme;MDL:9;"', `DEFAULT DEVICEID="${"x".repeat(81)}"`),
    );
    expect([device.deviceId, codes]).toEqual(["MFG:Acme;MDL:9;", [25014]]);
  });
});

describe("a printer that speaks PJL", () => {
  test("gets the job as it was sent, without what is the bridge's", () => {
    const own = pjl("USTATUS JOB=ON", "INFO ID", "ECHO x", "DINQUIRE COPIES", "DEFAULT COPIES=2", "INITIALIZE");
    const parts = [
      `${RESET}${UEL}@PJL\n@PJL JOB  NAME = "a"\r\n`,
      '@PJL COMMENT c \n@PJL SET RAS1200MODE=OFF\n@PJL XCPT <a b="c">\r\n@PJL RDYMSG DISPLAY="x"\n',
      `${UEL}@PJL ENTER LANGUAGE = ZJS\ndata${UEL}@PJL EOJ\0${UEL}`,
    ];
    const file = download("0:\\a", "file").slice(0, -UEL.length);
    expect(received("PJL", parts[0] + own + parts[1] + file + parts[2])).toBe(parts.join(""));
  });

  test("has an abandoned job closed, and is brought out of a language before a line", () => {
    const opening = `${UEL}${pjl("JOB", "JOB")}half`;
    expect(received("PJL", opening)).toBe(`${opening}${UEL}${pjl("EOJ", "EOJ")}${UEL}`);
    const bridge = new Bridge("PJL");
    expect(bridge.send("text").end()).toBe("text");
    expect(bridge.send(pjl("COMMENT")).printed).toBe(`text${UEL}${pjl("COMMENT")}`);
  });

  test("gets both the JOB and the EOJ of the job that changes PRINTERLANGUAGE, or neither", () => {
    expect(received("PJL", job(["DEFAULT PRINTERLANGUAGE=RAW"], "") + job([], ""))).toBe(
      UEL + pjl("JOB") + UEL + pjl("EOJ"),
    );
    expect(received("RAW", job(["DEFAULT PRINTERLANGUAGE=PJL"], "") + pjl("COMMENT") + UEL)).toBe(
      UEL + pjl("COMMENT") + UEL,
    );
  });

  test("does not block a host that polls, when it takes nothing", () => {
    const bridge = new Bridge("PJL").send(UEL);
    bridge.take = () => 0;
    for (let rest = bytesOf(`${UEL}@PJL\r\n${pjl("ECHO")}`), ticks = 0; ticks < 5; ticks++) {
      rest = rest.subarray(bridge.device.feed(rest));
      bridge.clock.advance(100);
    }
    expect(bridge.device.read().toString()).toBe("@PJL ECHO\r\n\f");
  });
});

describe("a profile", () => {
  const receipt = (changes = {}) => ({
    extends: "pico",
    variables: {
      PRINTERLANGUAGE: { choices: ["AUTO", "ESCPOS"] },
      CUT: { default: "FULL", choices: ["FULL", "PARTIAL"] },
    },
    printerLanguages: {
      ESCPOS: {
        syntax: "other",
        ending: "\x1dV1",
        settings: { DENSITY: { send: "\x1d|{byte}%\xff" }, CUT: { send: "<{value}>" }, ...changes },
      },
    },
  });

  test("adds a language", () => {
    const input = entered("ESCPOS", "a", "DENSITY=5", "CUT=PARTIAL") + job([], "b\x1dV1\n");
    expect(received("ESCPOS", input, { profile: receipt() })).toBe("\x1d|\x05%\xff<PARTIAL>a\x1dV1b\x1dV1\n");
  });

  test.each([
    [{ DENSTY: { send: "x" } }, "settings.DENSTY: is not among variables"],
    [{ JOBNAME: { send: "{value}" } }, "must not become a command"],
    [{ PAPER: { send: "x", values: { A9: "1" } } }, "values.A9: is no value of PAPER"],
    [{ PAPER: { send: "x", when: "DUPLEX=YES" } }, "when: YES is not a choice"],
    [{ PAPER: { send: "€" } }, "must be bytes"],
  ])("with the setting %j is refused", (setting, message) => {
    expect(() => loadProfile(receipt(setting))).toThrow(message);
  });

  test("with a choice that has no language is refused", () => {
    expect(() => loadProfile({ ...receipt(), printerLanguages: {} })).toThrow("ESCPOS is not among printerLanguages");
  });
});

test("the lean module adds nothing, and claims nothing else", () => {
  const bridge = new Bridge("RAW", { build: "lean" }).send(job(["DEFAULT PRINTERLANGUAGE=PCL"], "text"));
  expect([bridge.printed, bridge.codes]).toEqual(["text", [25016, 25002]]);
});

test("the owner at the device can put a setting back through every lock", () => {
  const { device } = new Bridge("AUTO").send(
    pjl("DEFAULT BAUD=300", "DEFAULT PASSWORD=7", "JOB PASSWORD=7", "DEFAULT CPLOCK=ON", "EOJ"),
  );
  const codes = [Writer.Panel, Writer.LanguageDefault, Writer.Recovery].map((by) =>
    device.setSetting("BAUD", 9600, by),
  );
  expect([codes, device.getSetting("BAUD")]).toEqual([[27003, 27003, 0], 9600]);
});

describe.skipIf(realJobs.length === 0)("a real driver's job", () => {
  /** These rely on their UEL, and say nothing that ends the language. */
  const ENDINGS = {
    "gs-ljet4pjl.prn": RESET,
    "brlaser-l2300d.prn": RESET,
    "lexmark-ps.prn": CTRL_D,
    "kyocera-ps.prn": CTRL_D,
    "brother-ps-tbcp.prn": CTRL_D,
  };

  test.each(realJobs)("$file passes byte for byte", ({ file, bytes, payload, other }) => {
    const ranges = [...payload, ...other.filter(({ kind }) => kind !== "padding")];
    const printData = ranges
      .sort((left, right) => left.offset - right.offset)
      .map(({ offset, length }) => bytes.toString("latin1", offset, offset + length))
      .join("");
    expect(new Bridge("RAW").send(bytes).end() === printData).toBe(true);
    const automatic = new Bridge("AUTO").send(bytes, 100).end();
    expect([automatic.startsWith(printData), automatic.slice(printData.length)]).toEqual([true, ENDINGS[file] ?? ""]);
  });
});

describeWith(["ghostscript"], "Ghostscript", () => {
  test.each([
    [["COPIES=3", "PAPER=A4", "DUPLEX=ON", "MANUALFEED=ON"], 6, "595 842"],
    [["QTY=2", "PAPER=LEGAL"], 4, "612 1008"],
    [["PAPER=LETTER"], 2, "612 792"],
  ])("prints what %j asks for, from the bytes that run shows", (settings, sheets, size) => {
    const [folder, pages] = [scratchFolder(), scratchFolder()];
    const [printer, spool] = [join(folder, "printer"), join(folder, "spool")];
    const document = sampleDocument(2);
    const input = pjl("DEFAULT PRINTERLANGUAGE=POSTSCRIPT") + entered("POSTSCRIPT", document, ...settings);
    expect(micropjl(["run", "--profile", "pico", "--printer", printer, "--spool", spool], input).status).toBe(0);
    execFileSync("gs", ["-q", "-dSAFER", "-sDEVICE=pbmraw", "-r72", "-sPAPERSIZE=a5", "-o", `${pages}/%d`, printer]);
    const sizes = readdirSync(pages).map((name) => /^\d+ \d+$/m.exec(readFileSync(join(pages, name), "latin1"))[0]);
    expect(sizes).toEqual(Array(sheets).fill(size));
    expect(readSpool(spool).map(({ data }) => String(data))).toEqual([document]);
  });

  test("makes the copies when it poses as a printer with no setpagedevice", () => {
    const pages = scratchFolder();
    const printed = received("POSTSCRIPT", entered("POSTSCRIPT", "showpage\n", "COPIES=2", "PAPER=A4"));
    writeFileSync(join(pages, "job"), `/where { pop false } def /setpagedevice { lacking } def\n${printed}`, "latin1");
    execFileSync("gs", ["-q", "-dSAFER", "-sDEVICE=pbmraw", "-r8", "-o", `${pages}/%d`, join(pages, "job")]);
    expect(readdirSync(pages)).toEqual(["1", "2", "job"]);
  });

  test.each([
    ["epson", "ESCP"],
    ["lq850", "ESCP"],
    ["eps9high", "ESCP"],
    ["ljet4", "PCL"],
    ["deskjet", "PCL"],
  ])("%s makes a complete job, to which %s adds nothing", (device, language) => {
    const output = render(device, sampleDocument(1)).toString("latin1");
    expect(new Bridge(language).send(job([], output)).end() === output).toBe(true);
  });
});
