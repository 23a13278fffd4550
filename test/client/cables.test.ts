import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { listPrinterPorts, PrinterPort } from "../../host/client/printer-port.js";
import { openSerial } from "../../host/client/serial.js";
import { ManualClock, PjlClient } from "../../host/index.js";
import { cable, micropjl, scratchFolder, startListening, startMicropjl } from "../support/processes.js";
import { describeWith } from "../support/system.js";

const settle = () => new Promise(setImmediate);
const closed = (stream) => once(stream.destroy(), "close");
const failure = (code) => Promise.reject(Object.assign(new Error(code), { code }));

async function pass(clock, ms) {
  for (let elapsed = 0; elapsed < ms; elapsed++) {
    await settle();
    clock.advance(1);
  }
  await settle();
}

/** A port of the library's, on a computer that this is not, with a driver that obeys nothing. */
async function fakePort(path, options) {
  const clock = new ManualClock();
  const fake = { clock, calls: [], written: 0, dsr: true, receive: undefined };
  const note = (name) => async (argument) => void fake.calls.push(argument ? [name, argument] : name);
  const port = {
    ...Object.fromEntries(["set", "drain", "flush", "close"].map((name) => [name, note(name)])),
    get: async () => ({ dsr: fake.dsr }),
    write: async ({ length }) => {
      fake.written += length;
    },
    read: () =>
      new Promise((resolve) => {
        fake.receive = (text) => resolve({ buffer: Buffer.from(text), bytesRead: text.length });
      }),
  };
  const binding = { open: (settings) => note("open")(settings).then(() => port) };
  const line = await openSerial(path, options, { platform: "win32", binding, clock });
  return Object.assign(fake, { line, port });
}

describe("a serial line", () => {
  test.each([
    ["xonxoff", (fake, isReady) => fake.receive(isReady ? "b\x11" : "\x13a"), "XOFF", "ab"],
    ["dtrdsr", (fake, dsr) => Object.assign(fake, { dsr }), "DSR is low", ""],
  ])("with %s keeps to the baud rate, and stops when told", async (flow, signal, obstacle, passedOn) => {
    // Twelve bits a byte: one byte a millisecond.
    const fake = await fakePort("COM1", { flow, baud: 12_000, parity: "even", stopBits: 2 });
    let received = "";
    fake.line.on("data", (bytes) => (received += bytes)).write(Buffer.alloc(300));
    await pass(fake.clock, 100);
    const before = fake.written;
    expect([before > 90, before <= 108]).toEqual([true, true]);
    signal(fake, false);
    await pass(fake.clock, 100);
    expect([fake.written, fake.line.obstacle]).toEqual([before, expect.stringContaining(obstacle)]);
    signal(fake, true);
    await pass(fake.clock, 250);
    expect([fake.written, received]).toEqual([300, passedOn]);
  });

  test("on Windows gets one prefix and RTS, and is drained before it closes", async () => {
    const { line, calls } = await fakePort("\\\\.\\COM10", { dataBits: 7, parity: "odd", stopBits: 2 });
    await closed(line);
    expect(calls).toMatchObject([
      ["open", { path: "COM10", dataBits: 7, parity: "odd", stopBits: 2, lock: true }],
      ["set", { rts: true, dtr: true }],
      "drain",
      "close",
    ]);
  });

  test("that cannot be drained still closes", async () => {
    const { line, port, calls, clock } = await fakePort("COM1", { flow: "rtscts" });
    port.drain = () => new Promise(() => undefined);
    await Promise.all([closed(line), pass(clock, 600)]);
    expect(calls.slice(1)).toEqual(["flush", "close"]);
  });

  test.each(["/dev/clock-none", "/dev/busy-none"])("that is missing, as %s is, is not called busy", async (path) => {
    await expect(openSerial(path)).rejects.toThrow("no such device");
  });
});

describeWith(["pty"], "a real tty", () => {
  const settingsOf = (path) => spawnSync("stty", ["-a", "-F", path], { encoding: "utf8" }).stdout;

  test("keeps its settings when a second opener is refused", async () => {
    const { host } = await cable();
    const holder = await openSerial(host, { baud: 9600, flow: "rtscts", stopBits: 2 });
    onTestFinished(() => closed(holder));
    const before = settingsOf(host);
    expect(micropjl(["query", host]).stderr).toContain("another program has it open");
    expect([settingsOf(host), before]).toEqual([before, expect.stringMatching(/9600.* cstopb .* crtscts/s)]);
  });

  test("is not polled for what nobody awaits", async () => {
    const { host, device } = await cable();
    const far = await openSerial(device);
    onTestFinished(() => closed(far));
    const { SerialPort } = await import("serialport");
    const port = await SerialPort.binding.open({ path: host, baudRate: 9600, lock: false });
    const line = await openSerial(host, {}, { binding: { open: async () => port } });
    onTestFinished(() => closed(line));
    // As after a long reply: it has waited for room and for input, and now both are there and neither is wanted.
    await once(port.poller, "writable");
    far.write("jammed");
    await once(port.poller, "readable");
    let events = 0;
    const emit = port.poller.emit;
    port.poller.emit = (...args) => ++events && emit.apply(port.poller, args);
    for (let round = 0; round < 100; round++) await settle();
    expect(events).toBe(0);
  });

  test("with 7 data bits refuses what they cannot carry, before it sends any", async () => {
    const { host, device } = await cable();
    await startListening(["serve", "--serial", device]);
    const file = join(scratchFolder(), "job");
    writeFileSync(file, "caf\xe9\f", "latin1");
    const line = ["--data-bits", "7", "--parity", "even", "--flow", "dtrdsr"];
    const refusal = { status: 2, stderr: expect.stringContaining("7 data bits cannot carry") };
    expect(micropjl(["print", host, file, ...line])).toMatchObject(refusal);
    expect(micropjl(["get", host, "a", ...line])).toMatchObject(refusal);
    expect(micropjl(["print", host, "--json", ...line], "cafe\f").stdout).toContain('"pages":1');
  });

  test("says, after an interrupted put, how long the device needs", async () => {
    const { host, device } = await cable();
    await startListening(["serve", "--serial", device]);
    const client = await PjlClient.connect(host);
    onTestFinished(() => client.close());
    await client.setDefaults({ TIMEOUT: 42 });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(client.files.write("a", Buffer.alloc(9000), options)).rejects.toMatchObject({
      name: "AbortError",
      message: expect.stringContaining("send it nothing for 42 s"),
    });
  });

  test("can stand in for a printer's device", async () => {
    const { host, device } = await cable();
    await startListening(["serve", "--serial", device]);
    const path = join(scratchFolder(), "lp0");
    symlinkSync(host, path);
    expect((await startMicropjl(["query", path, "id"]).done).stdout).toContain("micropjl generic");
  });
});

describe("a printer's device", () => {
  function portWith(file) {
    const clock = new ManualClock();
    const port = new PrinterPort({ read: () => failure("EAGAIN"), close: async () => undefined, ...file }, true, clock);
    return { port, clock };
  }

  test("is written to through a paper-out, in parts, with nothing lost or repeated", async () => {
    let [taken, fault] = ["", "ENOSPC"];
    const write = async (bytes) => {
      if (fault && taken.length === 4) return failure(fault);
      taken += bytes.subarray(0, 2);
      return Math.min(2, bytes.length);
    };
    const { port, clock } = portWith({ write });
    port.write("abcdefg");
    await pass(clock, 50);
    expect([taken, port.obstacle]).toEqual(["abcd", "the printer is out of paper"]);
    fault = "";
    await pass(clock, 50);
    expect([taken, port.obstacle]).toEqual(["abcdefg", undefined]);
  });

  test("is not closed while the driver still has its last write", async () => {
    let [isBusy, isClosed] = [true, false];
    const write = async () => (isBusy ? failure("EAGAIN") : 0);
    const { port, clock } = portWith({ write, close: async () => (isClosed = true) });
    port.destroy();
    await pass(clock, 100);
    expect(isClosed).toBe(false);
    isBusy = false;
    await pass(clock, 50);
    expect(isClosed).toBe(true);
  });

  test("is read past an empty packet and a refusal", async () => {
    const reads = [async () => 0, () => failure("EIO"), async (into) => into.write("reply")];
    const { port, clock } = portWith({ read: (into) => (reads.shift() ?? (() => failure("EAGAIN")))(into) });
    const [[bytes]] = await Promise.all([once(port, "data"), pass(clock, 300)]);
    expect(String(bytes)).toBe("reply");
  });

  test.each([
    ["EINVAL", "print with --one-way"],
    ["ENODEV", "was its cable pulled?"],
  ])("that gives %s is explained", async (code, message) => {
    const { port } = portWith({ read: () => failure(code), write: async () => 0 });
    expect((await once(port.resume(), "error"))[0].message).toContain(message);
  });

  test("is not a file that happens to have its name", () => {
    const path = join(scratchFolder(), "lp0");
    writeFileSync(path, "");
    expect(micropjl(["print", path, "--raw"], "a")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("not a printer's"),
    });
  });

  test("is listed with its maker and model", () => {
    const root = scratchFolder();
    for (const [path, content] of Object.entries({
      "dev/usb/lp1": "",
      "dev/usb/hiddev0": "",
      "dev/lp0": "",
      "sys/class/usbmisc/lp1/device/ieee1284_id": "MFG:Acme;CMD:PJL;MDL:Laser 40;",
      "proc/sys/dev/parport/parport0/autoprobe": "CLASS:PRINTER;\nMODEL:Dot 9;\nMANUFACTURER:Acme;\n",
    })) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content);
    }
    expect(listPrinterPorts(root)).toEqual([
      { path: join(root, "dev/usb/lp1"), description: "Acme Laser 40", kind: "usb" },
      { path: join(root, "dev/lp0"), description: "Acme Dot 9", kind: "parallel" },
    ]);
  });
});
