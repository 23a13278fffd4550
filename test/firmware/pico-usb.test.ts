// The Pico's USB device, against a host that checks each token.

import { describe, expect, test } from "vitest";
import { FLASH_UNIQUE_ID } from "../../host/emulator/pico/rp2040.js";
import { UEL } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { randomBytes, seededRandom } from "../support/random.js";
import { describeWith } from "../support/system.js";
import { bench, job, pages } from "./bench.js";

const PARALLEL = { printer: "parallel" };
const [PRINTER_OUT, PRINTER_IN] = [0x01, 0x81];
const DEVICE_ID = { type: 0xa1, request: 0, length: 1023 };
const PORT_STATUS = { type: 0xa1, request: 1, length: 1 };

async function plugged(runtime = "aot", settings = PARALLEL) {
  const made = (await bench(runtime, settings)).plug();
  return Object.assign(made, { control: (setup, data) => made.finish(made.board.usbHost.control(setup, data)) });
}

describeWith(["pico"], "an emulated Pico on USB", () => {
  describe.each(["wasm3", "aot"])("under %s", (runtime) => {
    test("takes jobs sent at once on all three ports, whole and unmixed, and answers each host alone", async () => {
      const made = await plugged(runtime);
      const names = Object.keys(made.hosts);
      const documents = (name) => [0, 1].map((round) => pages(3, `${name}${round}`, 12));
      for (const name of names) {
        const jobs = documents(name).map((data, round) => job(`${name}${round}`, data, `ECHO from ${name}.`));
        made.hosts[name].send(jobs.join(""));
      }
      for (const name of names) made.hosts[name].waitFor(`END\r\nNAME="${name}1"\r\nPAGES=3`);
      expect(made.printed.match(/([^\f]*\f){3}/g).sort()).toEqual(names.flatMap(documents).sort());
      expect(made.printed.length).toBe(names.flatMap(documents).join("").length);
      for (const name of names)
        expect(made.hosts[name].replies.match(/from \S+/g)).toEqual([`from ${name}.`, `from ${name}.`]);
    });
  });

  test("is a printer and a serial port, with the flash's ID as its serial number", async () => {
    const { board, control } = await plugged("aot", { usbId: "1234:abCD" });
    const { interfaces, deviceDescriptor } = board.usbHost;
    expect(deviceDescriptor.toString("hex", 4, 12)).toBe("ef0201403412cdab");
    expect(interfaces.map((found) => [found.class, found.subclass, found.protocol, found.endpoints.length])).toEqual([
      [7, 1, 2, 2],
      [2, 2, 0, 1],
      [10, 0, 0, 2],
    ]);
    const string = (index) =>
      control({ type: 0x80, request: 6, value: 0x300 + index, index: 0x409, length: 255 }).data.toString("utf16le", 2);
    expect([16, 14].map((at) => string(deviceDescriptor[at]))).toEqual([FLASH_UNIQUE_ID, "micropjl"]);
  });

  test("gives a device ID that follows the settings, at any length", async () => {
    const { control, usb } = await plugged();
    const id = () => {
      const { data, outcome } = control(DEVICE_ID);
      expect([outcome, data.readUInt16BE(0)]).toEqual(["done", data.length]);
      return data.toString("latin1", 2);
    };
    expect(id()).toBe("MFG:micropjl;MDL:micropjl pico;CLS:PRINTER;CMD:PJL,PCL,POSTSCRIPT,PCLXL,PDF,ESCP;");
    usb.ask(pjl("DEFAULT PRINTERLANGUAGE=ESCP", "ECHO"));
    expect(id()).toMatch(/CMD:PJL,ESCP;$/);
    const wholePacket = "MFG:Acme;".padEnd(62, "x");
    usb.ask(pjl(`DEFAULT DEVICEID="${wholePacket}"`, "ECHO"));
    expect([id(), control({ ...DEVICE_ID, length: 2 }).data[1]]).toEqual([wholePacket, 64]);
  });

  test("gives the printer's state as the port's status", async () => {
    const { board, control } = await plugged();
    const statuses = [{}, { paperOut: true }, { paperOut: false, selected: false }, { selected: true }].map((lines) => {
      board.printer.change(lines);
      board.run(50);
      return control(PORT_STATUS).data[0];
    });
    expect(statuses).toEqual([0x18, 0x20, 0x00, 0x18]);
  });

  test("stalls a request that is unknown or malformed, and goes on", async () => {
    const { control, usb } = await plugged();
    const wrong = [
      [{ type: 0x80, request: 6, value: 0x600, length: 10 }],
      [{ type: 0x80, request: 6, value: 0x201, length: 9 }],
      [{ type: 0x80, request: 6, value: 0x3ee, length: 18 }],
      [{ type: 0x00, request: 6, value: 0x100 }],
      [{ type: 0x00, request: 5, value: 200 }],
      [{ type: 0x00, request: 9, value: 2 }],
      [{ type: 0x00, request: 9, value: 1 }, Buffer.alloc(4)],
      [{ type: 0x01, request: 11, value: 1 }],
      [{ type: 0x01, request: 11, index: 3 }],
      [{ type: 0x02, request: 1, index: 0x02 }],
      [{ type: 0x82, request: 0, index: 0x8f, length: 2 }],
      [{ type: 0xc0, request: 0, length: 64 }],
      [{ ...DEVICE_ID, index: 0x100 }],
      [{ ...PORT_STATUS, index: 1 }],
      [{ type: 0x21, request: 2, index: 2 }],
      [{ type: 0x21, request: 0x20, index: 1 }, Buffer.alloc(200)],
      [{ type: 0x21, request: 0x20, index: 1, length: 7 }, Buffer.alloc(3)],
    ];
    for (const [setup, data] of wrong) expect(control(setup, data).outcome, JSON.stringify(setup)).toBe("stall");

    const random = seededRandom(3);
    for (let count = 0; count < 300; count++) {
      const [type, length] = [[0x80, 0xa1, 0x21, 0x82, 0x02][random(5)] ^ random(2), random(2) * random(80)];
      const setup = { type, request: random(36), value: random(3) << (8 * random(2)), index: random(4), length };
      // A request for a halt would be obeyed.
      if (setup.request !== 3) expect(["done", "stall"]).toContain(control(setup, Buffer.alloc(length)).outcome);
    }
    expect(usb.ask(pjl("ECHO still here"))).toContain("still here");
  });

  test("halts an endpoint when told, and starts again at DATA0 with nothing lost", async () => {
    const made = await plugged();
    const { usbHost } = made.board;
    const write = (text) => made.finish(usbHost.write(PRINTER_OUT, bytesOf(text))).outcome;
    const read = () => made.finish(usbHost.read(PRINTER_IN, 1024));
    const feature = (request, index) => made.control({ type: 2, request, index }).outcome;
    const restarts = [
      () => [PRINTER_OUT, PRINTER_IN].map((endpoint) => feature(1, endpoint)),
      () => made.control({ type: 1, request: 11 }),
    ];
    write(pjl("ECHO odd"));
    read();
    for (const restart of restarts) {
      write(pjl("ECHO kept"));
      write(UEL);
      expect([feature(3, PRINTER_OUT), feature(3, PRINTER_IN)]).toEqual(["done", "done"]);
      const status = made.control({ type: 0x82, request: 0, index: PRINTER_IN, length: 2 }).data[0];
      expect([status, write("x"), read().outcome]).toEqual([1, "stall", "stall"]);
      restart();
      expect([write(UEL), String(read().data)]).toEqual(["done", "@PJL ECHO kept\r\n\f"]);
    }
  });

  test("ends replies of every length with a short packet that is not empty", async () => {
    const { usb } = await plugged();
    for (const length of [50, 51, 52, 51, 80]) {
      const echo = pjl(`ECHO ${"x".repeat(length)}`);
      expect(usb.ask(echo)).toBe(`${echo}\f`);
    }
    const two = pjl(`ECHO ${"x".repeat(51)}`, `ECHO ${"y".repeat(51)}`);
    expect(usb.ask(two, "y\r\n\f").length).toBe(128);
  });

  test.each(["usb", "usb-serial"])("stores and returns a file through %s, while the flash is erased", async (via) => {
    const data = randomBytes(12_000).toString("latin1");
    const made = await plugged();
    const reply = made.hosts[via].ask(
      download("0:\\a", data) + pjl('FSUPLOAD NAME="0:\\a" OFFSET=0 SIZE=12000', "ECHO end"),
      "ECHO end",
    );
    expect(reply.includes(`SIZE=12000\r\n${data}\f`)).toBe(true);
  });

  test("prints for a host that never reads", async () => {
    const made = await plugged();
    made.usb.cable.isHostReading = false;
    made.usb.send(job("deaf", pages(60), "USTATUS PAGE=ON", "INFO VARIABLES") + job("next", pages(2)));
    made.runUntil(() => made.printed.length >= (pages(60) + pages(2)).length);
    expect(made.printed).toBe(pages(60) + pages(2));
  });

  const CUTS = {
    "a pulled cable": (host, run) => [host.unplug(), run(20), host.plug()],
    "a bus reset": (host) => host.reset(),
    "a suspend": (host, run) => [host.suspend(), run(20), host.resume()],
  };
  describe.each(["usb", "usb-serial"])("on %s", (via) => {
    test.each(Object.keys(CUTS))("%s in mid-job ends that job, and the next is clean", async (cut) => {
      const made = await plugged("aot", { ...PARALLEL, printerLanguage: "pcl" });
      const [host, { usbHost }] = [made.hosts[via], made.board];
      for (const [opening, settings] of [
        [UEL + pjl("USTATUS PAGE=ON", "JOB", "SET COPIES=2", "INFO VARIABLES", "ENTER LANGUAGE=PCL"), "\x1b&l2X"],
        ["", ""],
      ]) {
        made.board.printed.length = 0;
        host.send(`${opening}\x1b*b9Wabc`);
        made.runUntil(() => made.printed.endsWith("abc"));
        host.cable.isHostReading = false;
        host.send(opening && `${UEL}${pjl("ECHO unread")}@PJL SET QT`);
        made.board.run(100);
        CUTS[cut](usbHost, (ms) => made.board.run(ms));
        made.runUntil(() => usbHost.state === "ready");
        host.cable.isHostReading = true;
        expect(host.print("next", "b\f")).toBe(
          '@PJL USTATUS JOB\r\nSTART\r\nNAME="next"\r\n\f@PJL USTATUS JOB\r\nEND\r\nNAME="next"\r\nPAGES=1\r\n\f',
        );
        expect(made.printed).toBe(`${settings}\x1b*b9Wabc\0\0\0\0\0\0\x1bEb\f\x1bE`);
      }
    });
  });

  test("a suspend that is over within one flash erase costs the next job nothing", async () => {
    const made = await plugged();
    made.usb.send(job("first", "a\f"));
    made.runUntil(() => made.board.rp2040.isWritingFlash);
    CUTS["a suspend"](made.board.usbHost, (ms) => made.board.run(ms));
    expect(made.board.rp2040.isWritingFlash).toBe(true);
    made.usb.print("next", pages(2));
    expect(made.printed).toBe(`a\f${pages(2)}`);
  });

  test("prints all that had arrived when the cable is pulled behind a paper-out", async () => {
    const made = await plugged();
    made.board.printer.change({ paperOut: true });
    made.board.run(50);
    made.usb.send(job("whole", pages(3)));
    made.runUntil(() => made.usb.cable.unsentBytes === 0);
    made.board.usbHost.unplug();
    made.board.run(500);
    made.plug().usb.send(job("next", "b\f"));
    made.board.run(100);
    made.board.printer.change({ paperOut: false });
    made.usb.waitFor('END\r\nNAME="next"');
    expect(made.printed).toBe(`${pages(3)}b\f`);
  });

  test.each([0x21, 0x23])("a soft reset of type %i throws a waiting job away", async (type) => {
    const made = await plugged();
    made.uart.ask(pjl("USTATUS JOB=ON", "ECHO") + UEL);
    made.board.printer.change({ paperOut: true });
    made.board.run(50);
    const writing = made.board.usbHost.write(PRINTER_OUT, bytesOf(job("unwanted", pages(40))));
    made.board.run(100);
    made.board.usbHost.bus.cancel(writing);
    expect(made.control({ type, request: 2 }).outcome).toBe("done");
    expect(made.uart.waitFor("RESULT=")).toMatch(/CANCELED\r\nNAME="unwanted"\r\nRESULT=HOST_CANCELED/);
    made.board.printer.change({ paperOut: false });
    expect([made.usb.print("next", "b\f").includes("unwanted"), made.printed]).toEqual([false, "b\f"]);
  });

  test("closing the serial port frees the bridge at once, adds nothing, and leaves no replies behind", async () => {
    const made = await plugged();
    made.usbSerial.cable.isHostReading = false;
    made.usbSerial.send(`${pjl("INFO ID")}${UEL}a line\r\n`);
    made.runUntil(() => made.printed !== "");
    made.usbSerial.cable.close();
    made.uart.send("another\r\n");
    made.board.run(200);
    expect(made.printed).toBe("a line\r\nanother\r\n");
    made.usbSerial.cable.isHostReading = true;
    expect(made.usbSerial.ask(pjl("ECHO"))).toBe("@PJL ECHO\r\n\f");
  });

  test("noise on the UART does not cancel a job from USB", async () => {
    const made = await plugged();
    const replies = made.usb.ask(job("a", pages(30)), "END", (ms) => ms === 6 && made.uart.cable.sendNoise());
    expect([replies.includes("CANCELED"), made.printed]).toEqual([false, pages(30)]);
  });

  test("a USB reset, which borrows D7's pin, harms no byte of a job from the UART", async () => {
    const made = await plugged();
    const data = "\xc1A".repeat(1500);
    made.board.printer.change({ handshake: { busyAfterNanos: 0, digestNanos: 100_000, ackNanos: 1000 } });
    made.uart.ask(job("a", data, "ENTER LANGUAGE=ZJS"), "END", (ms) => ms % 50 === 0 && made.board.usbHost.reset());
    expect(made.printed).toBe(data);
  });

  describe("the host's model notices", () => {
    test("a wrong toggle", async () => {
      const made = await plugged();
      made.board.usbHost.bus.toggles.set(PRINTER_OUT, true);
      made.finish(made.board.usbHost.write(PRINTER_OUT, bytesOf("lost")));
      expect(made.board.usbHost.bus.violations.splice(0)).toEqual([expect.stringContaining("wrong data toggle")]);
    });

    test("a wrong address, and an endpoint that is not there", async () => {
      const made = await plugged();
      expect(made.finish(made.board.usbHost.write(2, bytesOf("x"))).outcome).toBe("timeout");
      made.board.usbHost.bus.address++;
      expect(made.control(PORT_STATUS).outcome).toBe("timeout");
    });
  });
});
