// No silent wrong byte: in print data, in replies, between hosts, or in a count.

import { describe, expect, test } from "vitest";
import { Answer, Event } from "../../assembly/abi.js";
import { instantiateModule } from "../../host/device/module.js";
import { Activity, Key, NorFlash, UEL, Writer } from "../../host/index.js";
import { bytesOf, Desk, download, pjl } from "../support/device.js";
import { Line } from "../support/line.js";

const ENTER = pjl("ENTER LANGUAGE=PCL");

describe("print data", () => {
  test("is not overwritten by a status that its own arrival causes, if the engine does not hold", () => {
    let data = "";
    const instantiate = (imports) =>
      instantiateModule({
        ...imports,
        onEvent: (event, ...rest) =>
          event === Event.DocumentStart ? Answer.Continue : imports.onEvent(event, ...rest),
      });
    const take = (part) => {
      data += Buffer.from(part).toString("latin1");
      return part.length;
    };
    const printer = new Desk({ instantiate, take });
    printer.send(pjl("DEFAULT CLEARABLEWARNINGS=JOB", "USTATUS DEVICE=ON") + UEL);
    printer.device.raiseStatus(35029, "WARNING");
    expect(printer.send(`\x1bE\r\n\r\nHello\f`)).toContain("CODE=10001");
    expect(data).toBe("\x1bE\r\n\r\nHello\f");
  });

  test("does not time out while the sink is full", () => {
    let room = 3;
    const take = (data) => {
      const taken = Math.min(room, data.length);
      room -= taken;
      return taken;
    };
    const line = new Line({ take });
    line.send("abcdef");
    line.desk.clock.advance(60_000);
    room = 9;
    line.send(UEL);
    expect(line.printed).toEqual(["abcdef"]);
  });

  test("that is only padding still continues a kept page", () => {
    const line = new Line();
    line.send("first");
    line.device.declarePartialPage(true);
    line.wait(15_000);
    line.send("\r\n");
    line.wait(15_000);
    line.send(`second${UEL}`);
    expect(line.printed).toEqual(["first\r\nsecond"]);
  });

  test.each([
    ["\0", []],
    ["\0\0", [30]],
  ])("begins after 14 runs of padding and one byte: with %j after them", (more, lengths) => {
    const printer = new Desk();
    printer.play("\0\0\n\n".repeat(7) + more + UEL);
    expect(printer.documents.map(({ bytes }) => bytes.length)).toEqual(lengths);
  });
});

describe("a host that reads steadily", () => {
  const FILE = "0123456789".repeat(2000);

  /** Reads an upload at 9600 baud, and then the ECHO behind it. */
  function readSlowly(before, meanwhile) {
    const line = new Line({ profile: "small" });
    line.ask(download("0:\\font", FILE) + pjl("USTATUS DEVICE=ON", "USTATUS JOB=ON", "USTATUS TIMED=5"));
    before(line);
    line.send(pjl('FSUPLOAD NAME="0:\\font" OFFSET=0 SIZE=99999', "ECHO after"));
    let replies = "";
    for (let tick = 0; tick < 300; tick++) {
      if (tick < 150) meanwhile(line.device, tick);
      replies += line.device.read(0, 96).toString("latin1");
      line.wait(100);
    }
    expect(replies).toContain(`${FILE}\f`);
    expect(replies).toContain("@PJL ECHO after\r\n\f");
    expect(replies).not.toContain("CODE=10010");
    return replies;
  }

  test("loses no reply to status, and learns the latest", () => {
    const replies = readSlowly(
      () => {},
      (device, tick) => device.raiseStatus(10006, `TONER ${tick}`),
    );
    expect(replies).toContain('USTATUS DEVICE\r\nCODE=10006\r\nDISPLAY="TONER 149"');
  });

  test("loses no reply to timed status, however slowly it reads", () => {
    const line = new Line({ profile: "small" });
    line.send(pjl("USTATUS TIMED=5", "INFO VARIABLES", "ECHO after"));
    let replies = "";
    for (let second = 0; second < 200; second++) {
      replies += line.device.read(0, 10).toString("latin1");
      line.wait(1000);
    }
    expect(replies + line.ask()).toMatch(/^(?!.*CODE=10010).*ECHO after/s);
  });

  test("is told of every job that Reset cancels", () => {
    const names = ["a", "b", "c", "d"].map((letter) => letter.repeat(80));
    const queueJobs = (line) => {
      for (const name of names) {
        line.ask(pjl(`JOB NAME="${name}"`));
        line.device.formatSheet();
        if (name !== names.at(-1)) line.ask(pjl("EOJ"));
      }
    };
    const replies = readSlowly(queueJobs, (device, tick) => tick === 9 && device.pressKey(Key.Reset));
    expect(replies.match(/(?<=CANCELED\r\nNAME=")\w+/g).sort()).toEqual(names);
  });

  test("is told of every job on another port", () => {
    const { device, clock } = new Desk();
    device.feed(bytesOf(pjl("USTATUS JOB=ON") + UEL), 1);
    let replies = "";
    for (
      let rest = bytesOf(pjl(`JOB NAME="${"n".repeat(80)}"`).repeat(100));
      rest.length > 0 || device.queuedBytes(1);
    ) {
      rest = rest.subarray(device.feed(rest));
      replies += device.read(1, 96);
      clock.advance(100);
    }
    expect(replies.match(/START/g)).toHaveLength(100);
  });
});

describe.each([
  ["after the end of its stream", (device) => [device.endStream(), device.resetPort()]],
  ["with only resetPort", (device) => device.resetPort()],
])("nothing of one host reaches the next, %s", (_how, hangUp) => {
  function nextHost(input, meanwhile = () => {}) {
    const printer = new Desk();
    printer.send(input);
    meanwhile(printer.device);
    hangUp(printer.device);
    printer.codes.length = 0;
    printer.documents.length = 0;
    return printer;
  }

  test("the reply to its STMSG", () => {
    const printer = nextHost(pjl('STMSG DISPLAY="x"'));
    printer.device.pressKey(Key.Continue);
    expect(printer.play(pjl("ECHO next"))).toBe("@PJL ECHO next\r\n\f");
  });

  test.each([
    ["a line", "@PJL COMMENT "],
    ["a document", `${ENTER}data`],
    ["refused data", `${pjl("FSDOWNLOAD")}data`],
    ["a file's end", download("0:\\a", "data").slice(0, -UEL.length)],
  ])("half a UEL in %s", (_where, before) => {
    const printer = nextHost(before + UEL.slice(0, 4));
    printer.play(ENTER + UEL.slice(4));
    expect(printer.documents.map(({ bytes }) => String(bytes))).toEqual([UEL.slice(4)]);
  });

  test("its pages", () => {
    const printer = nextHost(pjl("JOB"), (device) => {
      device.formatSheet();
      device.deliverSheet();
      device.feed(bytesOf(pjl("EOJ")));
    });
    expect(printer.play(pjl("USTATUS JOB=ON", "EOJ"))).toContain("PAGES=0");
  });

  test("its password, its settings and its half line", () => {
    const printer = nextHost(`${pjl("DEFAULT PASSWORD=7", "JOB PASSWORD=7", "SET COPIES=3")}@PJL ECHO old`);
    expect(printer.play(pjl("DEFAULT QTY=2", "INQUIRE COPIES"))).toBe("@PJL INQUIRE COPIES\r\n1\r\n\f");
    expect(printer.codes).toEqual([27003]);
  });

  test("the warning that its last line would earn print data", () => {
    const printer = nextHost(pjl("JOB", "EOJ"));
    printer.play("plain text");
    expect(printer.codes).toEqual([]);
  });
});

test("one port's pages are not told to another, nor lost to a query on it", () => {
  const printer = new Desk();
  const { device } = printer;
  const pagesOfEoj = (port) => {
    device.feed(bytesOf(pjl("USTATUS JOB=ON", "EOJ", "USTATUSOFF") + UEL), port);
    return /PAGES=(\d+)/.exec(device.read(port))[1];
  };
  printer.send(pjl("JOB"));
  device.formatSheet();
  device.deliverSheet();
  printer.send(pjl("EOJ"));
  device.feed(bytesOf(pjl("COMMENT a monitor") + UEL), 1);
  expect([pagesOfEoj(0), pagesOfEoj(1)]).toEqual(["1", "0"]);
});

test("the right password clears the wrong tries", () => {
  const printer = new Desk();
  const wrong = pjl("JOB PASSWORD=1", "EOJ").repeat(4);
  printer.play(pjl("DEFAULT PASSWORD=7") + (wrong + pjl("JOB PASSWORD=7", "DEFAULT QTY=2", "EOJ")).repeat(2));
  expect(printer.codes).toEqual([]);
});

test("each nested job's END has its own ID and its own pages", () => {
  const printer = new Desk();
  let replies = printer.send(pjl("SET JOBID=ON", "USTATUS JOB=ON"));
  for (const command of ["JOB", "JOB", "JOB", "EOJ", "JOB", "EOJ", "EOJ", "EOJ"]) {
    replies += printer.send(pjl(command));
    printer.device.formatSheet();
    printer.device.deliverSheet();
  }
  expect([...replies.matchAll(/PAGES=(\d+)\r\nID=(\d+)/g)].map(([, pages, id]) => `${id}: ${pages}`)).toEqual([
    "2: 1",
    "3: 1",
    "1: 5",
    "0: 7",
  ]);
});

describe("counts saturate", () => {
  const LARGEST = 2 ** 31 - 1;

  test("PAGES and the page count, and what a cancellation takes from them", () => {
    const printer = new Desk({ flash: null });
    const { device } = printer;
    const format = () => Array.from({ length: 3000 }, () => device.formatSheet(2, 999_999));
    printer.send(pjl("JOB", "USTATUS JOB=ON"));
    format();
    while (device.deliverSheet());
    expect([printer.send(pjl("EOJ")), device.pageCount]).toEqual([
      expect.stringContaining(`PAGES=${LARGEST}`),
      LARGEST,
    ]);
    printer.send(pjl("JOB"));
    format();
    device.cancelJob();
    expect(printer.send(pjl("EOJ"))).toContain("PAGES=0");
  });

  test("a TIMEOUT of any length", () => {
    const line = new Line({ profile: { extends: "generic", variables: { TIMEOUT: { max: LARGEST } } } });
    line.send(pjl(`SET TIMEOUT=${LARGEST}`));
    line.wait(1000);
    expect(line.device.is(Activity.Receiving)).toBe(true);
  });

  test("the number of fonts", () => {
    const printer = new Desk();
    printer.device.setFontCount("S", 65_536);
    printer.play(pjl("SET LPARM:PCL FONTSOURCE=S"));
    expect(printer.codes).toEqual([]);
  });
});

describe("what is stored", () => {
  test("is not what a sensor said", () => {
    const flash = new NorFlash();
    const printer = new Desk({ flash });
    printer.send(pjl("DEFAULT PAPER=A4"));
    printer.device.setSetting("PAPER", "LEGAL", Writer.Hardware);
    printer.send(pjl("DEFAULT COPIES=2"));
    expect(new Desk({ flash }).device.getSettings()).toMatchObject({ PAPER: "A4", FORMLINES: 64, COPIES: 2 });
  });

  test("gives way while its font is missing, and comes back with it", () => {
    const flash = new NorFlash();
    const printer = new Desk({ flash });
    printer.device.setFontCount("C", 3);
    printer.send(pjl("DEFAULT LPARM:PCL FONTSOURCE=C", "DEFAULT LPARM:PCL FONTNUMBER=2"));
    const { device } = new Desk({ flash });
    const font = () => ["FONTSOURCE", "FONTNUMBER"].map((name) => device.getSetting(`LPARM:PCL ${name}`));
    expect(font()).toEqual(["I", 0]);
    device.setFontCount("C", 3);
    expect(font()).toEqual(["C", 2]);
  });
});
