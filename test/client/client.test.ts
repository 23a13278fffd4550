import { once } from "node:events";
import { Duplex } from "node:stream";
import { describe, expect, onTestFinished, test } from "vitest";
import { Device, JobError, ManualClock, PjlClient, Printer, Simulator, UEL, UsageError } from "../../host/index.js";
import { bytesOf, pjl } from "../support/device.js";
import { until } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { altered, clientOf, scripted } from "./peers.js";

const NOTICE = (code) => `@PJL USTATUS DEVICE\r\nCODE=${code}\r\nDISPLAY="00 READY"\r\n\f`;

/** Changes only the first text that has `cue` in it. */
function onceOn(cue, change) {
  let isSpent = false;
  return (text) => {
    if (isSpent || !text.includes(cue)) return text;
    isSpent = true;
    return change(text);
  };
}

async function simulator(options) {
  const started = await Simulator.start(options);
  onTestFinished(() => started.close());
  return started;
}

describe("queries", () => {
  test("give typed values, and may overlap", async () => {
    const client = await clientOf(new Device());
    await client.setDefault("COPIES", 4);
    await client.setReadyMessage("Hi there");
    const answers = [
      client.id(),
      client.status(),
      client.pageCount(),
      client.inquire("copies"),
      client.dinquire("none"),
      client.variables(),
      client.config(),
      client.volumes(),
      client.info("memory"),
    ];
    expect(await Promise.all(answers)).toMatchObject([
      ...["micropjl generic", { code: 10001, meaning: "ready", display: "Hi there", online: true }, 0, "4", null],
      ...[
        { COPIES: { options: ["1", "999"] } },
        { DUPLEX: {} },
        [{ volume: "0:", label: "MICROPJL" }],
        { type: "memory" },
      ],
    ]);
  });

  test("are not confused by stale replies or unsolicited status", async () => {
    const stale = onceOn(
      "ECHO",
      (text) => `ICE\r\n\f@PJL INFO ID\r\n"stale"\r\n\f@PJL ECHO old\r\n\f${NOTICE(10010)}${text}`,
    );
    const client = await clientOf(
      altered({ toHost: (text) => stale(text).replaceAll("@PJL INFO", "@PJL USTATUS PAGE\r\n7\r\n\f@PJL INFO") }),
    );
    expect(await Promise.all([client.id(), once(client, "page")])).toEqual(["micropjl generic", [7]]);
  });

  test.each([10010, 30010])("are sent again after %i, and commands that change something are not", async (code) => {
    let sent = "";
    const [loseReply, loseEcho] = [onceOn("PAGECOUNT", () => NOTICE(code)), onceOn("JOB", () => NOTICE(code))];
    const toDevice = (text) => {
      sent += text;
      return text;
    };
    const client = await clientOf(altered({ toDevice, toHost: (text) => loseEcho(loseReply(text)) }));
    expect(await client.pageCount()).toBe(0);
    await client.send(["USTATUS JOB=ON", "JOB", "EOJ"]);
    expect([sent.match(/INFO PAGECOUNT/g).length, sent.match(/@PJL JOB/g).length]).toEqual([2, 1]);
  });

  test("a refused default is an error with its code, and a password lifts it", async () => {
    const client = await clientOf(new Device());
    await client.setDefault("PASSWORD", 5);
    await expect(client.setDefault("COPIES", 2)).rejects.toMatchObject({ code: 27003 });
    await client.setDefault("USERNAME", "ann", { password: 5 });
    expect(await client.dinquire("USERNAME")).toBe("ann");
  });

  test("nothing in a name or a value can inject a command", async () => {
    const stream = altered({});
    const client = await clientOf(stream);
    const lines = [];
    stream.printer.device.on("line", (line) => lines.push(String(line)));
    for (const evil of ['a" PASSWORD="1', "a\n@PJL INITIALIZE", "a\r", `a${UEL}`]) {
      const { files } = client;
      const attempts = [
        client.setReadyMessage(evil),
        client.setDefault("USERNAME", evil),
        client.setDefault(evil, 1),
        client.inquire(evil),
        client.info(evil),
      ];
      attempts.push(
        client.print("x", { name: evil }),
        client.print("x", { language: evil }),
        client.print("x", { settings: { JOBNAME: evil } }),
      );
      attempts.push(
        files.stat(evil),
        files.write(evil, "x"),
        files.mkdir(evil),
        files.remove(evil),
        client.send(["ENTER LANGUAGE=PCL"]),
      );
      for (const { reason } of await Promise.allSettled(attempts)) expect(reason).toBeInstanceOf(UsageError);
    }
    expect(lines).toEqual([]);
  });
});

test("a device that follows the manual is never waited for, not even when it gives no answer", async () => {
  const client = await clientOf(new Printer({ profile: "laserjet4" }), { clock: new ManualClock() });
  await expect(client.files.stat("a")).rejects.toThrow("no file system");
  await expect(client.query("INQUIRE 5")).rejects.toThrow("no answer");
  expect([await client.id(), (await client.print("a\f")).confirmed]).toEqual(["LASERJET 4", true]);
});

describe("a device that misbehaves", () => {
  test.each([
    ["is silent", () => "", "the device is silent"],
    ["sends garbage", () => "\xf8\x80\0", "no PJL"],
    ["is a loopback plug", (text) => text, "loopback plug"],
  ])("and %s is given up on in time", async (_what, answer, cause) => {
    const clock = new ManualClock();
    let error: Error | undefined;
    PjlClient.connect(scripted(answer), { clock }).catch((thrown) => {
      error = thrown;
    });
    await until(() => clock.advance(1000) ?? error);
    expect([error.message, clock.now() < 10_000]).toEqual([expect.stringContaining(cause), true]);
  });

  test("and answers for ever is given up on too", async () => {
    const clock = new ManualClock();
    const endless = new Duplex({ write: (_bytes, _encoding, done) => done(), read: () => undefined });
    let error: Error | undefined;
    PjlClient.connect(endless, { clock }).catch((thrown) => {
      error = thrown;
    });
    await until(() => {
      endless.push(`\f@PJL INFO ID\r\n${"x".repeat(200_000)}`);
      clock.advance(1000);
      return error;
    });
    expect(error.message).toContain("timed out");
  });

  test("an abort ends a call that is waiting, and the client goes on afterwards", async () => {
    const printer = await simulator({});
    const client = await clientOf(printer.url);
    const controller = new AbortController();
    const calls = [
      client.send(['OPMSG DISPLAY="x"'], { signal: controller.signal }),
      client.id({ signal: controller.signal }),
    ];
    await until(() => !printer.device.status.online);
    controller.abort();
    for (const { reason } of await Promise.allSettled(calls)) expect(reason.name).toBe("AbortError");
    printer.pressKey("continue");
    expect(await client.pageCount()).toBe(0);
  });
});

describe("print", () => {
  test("reports pages as they land, and resolves on the END", async () => {
    const printer = await simulator({ msPerPage: 5 });
    const pages = [];
    const result = await (await clientOf(printer)).print("a\fb\f", {
      name: "two",
      language: "PCL",
      settings: { COPIES: 2, USERNAME: "ann" },
      onPage: (page) => pages.push(page),
    });
    expect([result, pages, printer.documents]).toMatchObject([
      { pages: 4, bytes: 4 },
      [1, 2],
      [{ jobName: "two", user: "ann", state: "printed" }],
    ]);
  });

  test("takes from its source only as fast as the printer does", async () => {
    const printer = await simulator({});
    let produced = 0;
    function* source() {
      for (; produced < 100; produced++) yield randomBytes(65536);
    }
    const client = await clientOf(printer);
    printer.raise("paper-out");
    const printing = client.print(source(), { language: "X" });
    await until(() => printer.device.is(1));
    expect(produced).toBeLessThan(2);
    printer.clear("paper-out");
    expect(await printing).toEqual({ pages: 1, bytes: 6_553_600, confirmed: true });
  });

  test.each([
    ["bare data", "p\f".repeat(10)],
    [
      "a driver's own JOB",
      `\x1bE${UEL}${pjl("", 'JOB NAME="d"', "USTATUSOFF", "USTATUS PAGE=ON", "ENTER LANGUAGE=PCL")}${"p\f".repeat(10)}${UEL}${pjl("EOJ")}${UEL}`,
    ],
  ])("resumes %s after a power cut, and wastes no paper", async (_what, data) => {
    const clock = new ManualClock();
    const printer = await simulator({ msPerPage: 1000, clock });
    const pages = [];
    const failing = (await clientOf(printer.url))
      .print(bytesOf(data), { onPage: (page) => pages.push(page) })
      .catch((error) => error);
    await until(() => printer.documents[0]?.state === "printing");
    clock.advance(4000);
    await until(() => pages.length === 4);
    printer.powerOff();
    const error = await failing;
    expect([error instanceof JobError, error.resumeAt]).toEqual([true, 5]);
    printer.powerOn();
    printer.msPerPage = 0;
    expect(await (await clientOf(printer.url)).print(bytesOf(data), { start: error.resumeAt })).toMatchObject({
      pages: 6,
    });
    expect(printer.device.pageCount).toBe(10);
  });

  test("rejects when the job is cancelled, and when a fault lasts too long", async () => {
    const printer = await simulator({ msPerPage: 60_000 });
    const client = await clientOf(printer.url);
    const canceled = client.print("a\f", { name: "mine" });
    await until(() => printer.documents[0]?.state === "printing");
    printer.pressKey("cancel");
    await expect(canceled).rejects.toThrow("cancelled (USER_CANCELED)");
    printer.once("document", () => printer.raise("jam"));
    await expect(client.print("b\f", { timeoutMs: 1000 })).rejects.toThrow(/timed out.*paper jam \(40022\)/);
  });

  test("still learns the end when the END was lost to an overflow", async () => {
    const client = await clientOf(altered({ toHost: onceOn("\r\nEND", () => NOTICE(10010)) }));
    expect(await client.print("a\f")).toEqual({ pages: null, bytes: 2, confirmed: true });
  });
});

describe("files", () => {
  test("go there and back, whatever is in them", async () => {
    const { files } = await clientOf(new Device());
    const data = Buffer.concat([bytesOf(`\f${UEL}\n@PJL ECHO x\r\n\f`), randomBytes(100_000)]);
    await files.mkdir("fonts");
    await files.write("0:/fonts/é a", data);
    await files.write("fonts/é a", [bytesOf("more")], { append: true, size: 4 });
    expect((await files.read("0:\\fonts\\é a")).equals(Buffer.concat([data, bytesOf("more")]))).toBe(true);
    expect(await files.list("fonts")).toEqual([{ name: "é a", type: "file", size: data.length + 4 }]);
    await expect(files.remove("fonts")).rejects.toMatchObject({ code: 32014 });
    await files.remove("fonts", { recursive: true });
    expect([await files.list(), await files.stat("fonts")]).toEqual([[], null]);
  });

  test("a long listing comes in parts", async () => {
    const client = await clientOf(new Device());
    await client.send(Array.from({ length: 510 }, (_, index) => `FSMKDIR NAME="0:\\${index}"`));
    expect(new Set((await client.files.list()).map(({ name }) => name)).size).toBe(510);
  });

  test("a refusal is an error, and a printer with no file system is sent no data", async () => {
    await expect((await clientOf(new Device())).files.write("big", Buffer.alloc(8 << 20))).rejects.toMatchObject({
      code: 32002,
    });
    const device = new Device({ profile: "laserjet4" });
    const lines = [];
    device.on("line", (line) => lines.push(line));
    await expect((await clientOf(device)).files.write("a", "data")).rejects.toThrow("no file system");
    expect(lines.join()).not.toContain("FSDOWNLOAD");
  });

  test("a source that ends early stores nothing", async () => {
    const printer = await simulator({});
    const client = await clientOf(printer.url);
    await expect(client.files.write("a", [bytesOf("short")], { size: 20 })).rejects.toThrow("ended after 5 of 20");
    await expect(client.id()).rejects.toThrow("cannot be used again");
    await client.close();
    expect(await (await clientOf(printer.url)).files.list()).toEqual([]);
  });
});
