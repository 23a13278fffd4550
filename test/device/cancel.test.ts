import { describe, expect, test } from "vitest";
import { Activity, CancelTarget, JobResult, Key, UEL } from "../../host/index.js";
import { Desk, download, pjl } from "../support/device.js";
import { Line } from "../support/line.js";

const ENTER = pjl("ENTER LANGUAGE=PCL");
const job = (name) => `${UEL}${pjl(`JOB NAME="${name}"`)}${ENTER}${name}\f${UEL}${pjl(`EOJ NAME="${name}"`)}${UEL}`;
const HALF_A_JOB = `${UEL}${pjl('JOB NAME="half"')}${ENTER}half a`;

/** What has come when the key is pressed, what comes after it, and what had been printed by then. */
const MOMENTS = {
  "in its data": [HALF_A_JOB, ` page\f${UEL}${pjl("EOJ")}`, ["half a"]],
  "in its header": [pjl("JOB"), `${ENTER}data${UEL}${pjl("EOJ")}`],
  "with no JOB line, after a SET": [pjl("SET COPIES=2"), `${ENTER}data`],
  "with no JOB line, after ENTER": [ENTER, "data"],
  "in the middle of its first line": ["@PJL ENTER LANG", "UAGE=PCL\r\ndata"],
  "in the middle of its prefix": ["@PJ", `L JOB\r\n${ENTER}data${UEL}${pjl("EOJ")}`],
  "half sampled": [") HP-P", "CL XL;2;0\ndata"],
  "half sampled, and nothing follows": ["%", ""],
  "after its first reset": ["\x1bE", "data"],
  "between a spooler's JOB and the driver's": [pjl("JOB"), job("inner") + job("inner too") + pjl("EOJ")],
};

describe.each([
  ["Job Cancel", Key.JobCancel],
  ["Reset", Key.Reset],
])("%s", (_name, key) => {
  test.each(Object.entries(MOMENTS))("takes a job %s, and spares the next", (_when, [before, after, printed = []]) => {
    const line = new Line();
    line.send(pjl("USTATUS JOB=ON") + UEL + before);
    line.device.pressKey(key);
    line.wait(1000);
    expect(line.ask(after + UEL)).toContain("CANCELED");
    line.send(job("next"));
    expect([line.printed, line.device.status.code]).toEqual([[...printed, "next\f"], 10001]);
  });

  describe.each([false, true])("behind a fault (strict: %s)", (strict) => {
    test.each([
      ["a job", job("unwanted")],
      ["a job with no JOB line", `${UEL}${ENTER}unwanted\f${UEL}`],
      ["plain text", `unwanted\f${UEL}`],
    ])("takes %s", (_what, input) => {
      const line = new Line({ strict });
      line.device.raiseStatus(41202, "PC LOAD LETTER");
      line.send(input + job("wanted"));
      line.device.pressKey(key);
      line.wait(60_000);
      line.device.clearStatus(41202);
      line.wait(100);
      expect(line.printed).toEqual(["wanted\f"]);
    });
  });

  test("takes a partial page that was kept over a timeout, at once", () => {
    const line = new Line();
    const canceled = [];
    line.device.on("jobCanceled", ({ arriving }) => canceled.push(arriving));
    line.send("half a page");
    line.device.declarePartialPage(true);
    line.wait(20_000);
    line.device.pressKey(key);
    line.send(`next${UEL}`);
    expect([canceled, line.printed]).toEqual([[true], ["half a page", "next"]]);
  });

  test("does not leave a partial page to be kept", () => {
    const line = new Line();
    line.send("half a page");
    line.device.declarePartialPage(true);
    line.device.pressKey(key);
    line.wait(15_000);
    expect([line.device.is(Activity.Receiving), line.device.status.code]).toEqual([false, 10001]);
  });

  test("with no job takes none that comes later", () => {
    const line = new Line();
    line.send(pjl("USTATUS JOB=ON"));
    line.device.pressKey(key);
    expect([line.ask(`text${UEL}`), line.printed]).toEqual(["", ["text"]]);
  });

  test.each([
    [240_000, 0],
    [16_000, 0],
    [5000, 3],
    [1000, 15],
  ])("of a job whose EOJ never comes costs later ones, %i ms apart, at most %i, each reported", (gap, lost) => {
    const line = new Line();
    line.send(pjl("USTATUS JOB=ON") + HALF_A_JOB);
    line.device.pressKey(key);
    expect(line.device.status).toMatchObject({ code: 10007, online: true });
    let replies = "";
    for (let number = 0; number < 20; number++) {
      line.wait(gap);
      replies += line.ask(job(`job ${number}`));
    }
    const canceled = replies.match(/(?<=CANCELED\r\nNAME=")job \d+/g) ?? [];
    const names = [...canceled.map((name) => `${name}\f`), ...line.printed.slice(1)];
    expect(names).toEqual(Array.from({ length: 20 }, (_, number) => `job ${number}\f`));
    expect(canceled.length).toBeLessThanOrEqual(lost);
  });

  test("ends though a monitor keeps asking, and a late EOJ is not told that the job printed", () => {
    const line = new Line();
    line.send(pjl("SET JOBID=ON", "USTATUS JOB=ON") + HALF_A_JOB);
    line.device.pressKey(key);
    for (let second = 0; second <= 15; second++) {
      line.ask(UEL + pjl("INFO STATUS") + UEL);
      line.wait(1000);
    }
    expect([line.device.status.code, line.device.is(Activity.JobOpen)]).toEqual([10001, false]);
    expect(line.ask(pjl("EOJ"))).toContain("RESULT=USER_CANCELED");
  });

  test("ends though jobs follow one another with no pause", () => {
    const line = new Line();
    line.send(HALF_A_JOB);
    line.device.pressKey(key);
    for (let number = 0; number < 32; number++) {
      line.send(`${UEL}${pjl("JOB")}${ENTER}job `);
      line.wait(10_000);
      line.send(`${number}${UEL}${pjl("EOJ")}`);
    }
    expect(line.printed).toEqual(["half a", "job 30", "job 31"]);
  });

  test("prints no stub of a slow job, however long it takes", () => {
    const line = new Line();
    line.send(HALF_A_JOB);
    line.device.pressKey(key);
    for (const pause of [20_000, 60_000, ...Array(100).fill(5000)]) {
      line.wait(pause);
      line.send("more");
    }
    line.send(`${UEL}${ENTER}second document${UEL}${pjl("EOJ")}${job("next")}`);
    expect(line.printed).toEqual(["half a", "next\f"]);
  });

  test("ends though only plain text follows", () => {
    const line = new Line();
    line.send(HALF_A_JOB);
    line.device.pressKey(key);
    for (let number = 0; number < 7; number++) {
      line.wait(70_000);
      line.send(`text ${number}`);
    }
    expect(line.printed).toEqual(["half a", "text 5", "text 6"]);
  });

  test("takes a job that is showing an OPMSG, and asks for no more paper", () => {
    const line = new Line();
    line.send(`${pjl("JOB", 'OPMSG DISPLAY="LOAD"', 'OPMSG DISPLAY="MORE"', 'STMSG DISPLAY="ASK"')}${ENTER}data`);
    line.device.pressKey(key);
    expect(line.ask(UEL + pjl("EOJ") + job("next"))).toBe('@PJL STMSG DISPLAY="ASK"\r\nJOBCANCEL\r\n\f');
    expect(line.printed).toEqual(["next\f"]);
  });

  test("in the middle of a query takes no job after its UEL", () => {
    const line = new Line();
    line.send("@PJL ECHO ha");
    line.device.pressKey(key);
    expect([line.ask(`lf\r\n${job("next")}`), line.printed]).toEqual(["@PJL ECHO half\r\n\f", ["next\f"]]);
  });

  test("while only a query waits behind a fault takes no job that comes a second later", () => {
    const line = new Line({ strict: true });
    line.device.raiseStatus(40022, "JAM");
    line.send(UEL + pjl("ECHO waiting") + UEL);
    line.device.pressKey(key);
    line.device.clearStatus(40022);
    line.wait(1200);
    line.send(`next${UEL}`);
    expect(line.printed).toEqual(["next"]);
  });

  test("does not end between the JOB and the data of one that it has called cancelled", () => {
    const line = new Line();
    line.send(HALF_A_JOB);
    line.device.pressKey(key);
    line.wait(14_000);
    line.send(UEL + pjl("JOB"));
    line.wait(2000);
    line.send(`${UEL}${ENTER}dropped${UEL}${pjl("EOJ")}`);
    line.wait(1000);
    line.send(job("next"));
    expect(line.printed).toEqual(["half a", "next\f"]);
  });

  test("takes a download, whose host may then stop short", () => {
    const line = new Line();
    line.send(download("0:\\file", "x".repeat(9000)).slice(0, 100));
    line.device.pressKey(key);
    line.send(UEL + pjl('FSQUERY NAME="0:\\file"') + UEL);
    line.wait(2000);
    expect(line.ask(job("next"))).toContain("FILEERROR=3");
    expect(line.printed).toEqual(["next\f"]);
  });

  test("takes sheets that an engine formatted after their job's boundary", () => {
    const { device } = new Line();
    device.formatSheet();
    device.pressKey(key);
    expect(device.deliverSheet()).toBe(false);
  });

  test("is refused under CPLOCK=MAXIMUM, with MENUS LOCKED for five seconds", () => {
    const line = new Line();
    line.send(pjl("DEFAULT PASSWORD=1", "JOB PASSWORD=1", "DEFAULT CPLOCK=MAXIMUM", "EOJ") + HALF_A_JOB);
    line.device.pressKey(key);
    line.wait(4900);
    expect(line.device.status).toEqual({ code: 10025, display: "MENUS LOCKED", online: true });
    line.wait(100);
    line.send(" page");
    expect([line.device.status.code, line.printed]).toEqual([10001, ["half a page"]]);
  });
});

test("Reset ends a job's right to change defaults", () => {
  const line = new Line();
  line.send(pjl("DEFAULT PASSWORD=7", "JOB PASSWORD=7"));
  line.device.pressKey(Key.Reset);
  line.send(pjl("DEFAULT COPIES=2"));
  expect(line.desk.codes).toEqual([27003]);
});

test("a spooler's unmatched EOJ says that the job which a stray EOJ closed was cancelled", () => {
  const line = new Line();
  line.send(pjl("SET JOBID=ON", "JOB", "USTATUS JOB=ON"));
  line.device.formatSheet();
  line.send(pjl("EOJ") + UEL + pjl('EOJ NAME="spooler"'));
  line.device.pressKey(Key.JobCancel);
  expect(line.ask()).toMatch(/END\r\nNAME="spooler"\r\nPAGES=0\r\nID=\d+\r\nRESULT=USER_CANCELED/);
});

test("a host that throws away the rest of a cancelled job does not keep the other ports waiting", () => {
  const { device, clock } = new Desk({ take: () => 0 });
  device.feed(Buffer.from("text"));
  device.cancelJob();
  clock.advance(15_100);
  expect(device.feed(Buffer.from(UEL), 1)).toBe(UEL.length);
});

describe("a download that has lost bytes", () => {
  const STORED_JOB = `${UEL}${pjl("DEFAULT COPIES=9")}${ENTER}a job in a file\f${UEL}`;

  function damaged(content, lost) {
    const line = new Line();
    const input = download("0:\\file", "x".repeat(2000) + content);
    line.send(input.slice(0, 100));
    line.device.cancelJob(JobResult.ResourceCanceled, CancelTarget.Arriving);
    line.send(input.slice(100 + lost));
    return line;
  }

  function expectInStep(line, printed = []) {
    expect(line.ask(pjl('FSQUERY NAME="0:\\file"', "DINQUIRE COPIES") + job("next"))).toMatch(/FILEERROR=3.*\n1\r/s);
    expect(line.printed).toEqual([...printed, "next\f"]);
  }

  describe.each([
    ["plain", ""],
    ["that holds a job", STORED_JOB + "y".repeat(50)],
    ["that ends with a job", STORED_JOB.slice(0, -UEL.length)],
  ])("of a file %s", (_what, content) => {
    test.each([1, 5, 9, 10, 20, 1000])("answers the next query within two seconds, with %i lost", (lost) => {
      const line = damaged(content, lost);
      line.send(pjl("ECHO in step"));
      line.wait(2000);
      expect(line.ask()).toBe("@PJL ECHO in step\r\n\f");
      expectInStep(line);
    });

    test.each([1, 9, 30])("prints a job that follows at once, with %i lost", (lost) => {
      const line = damaged(content, lost);
      line.send(job("prompt").slice(UEL.length));
      expectInStep(line, ["prompt\f"]);
    });

    test("does nothing of what the file says when the host falls silent", () => {
      const line = damaged(content, 1000);
      line.wait(2000);
      expectInStep(line);
    });
  });
});
