import { createSocket } from "node:dgram";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import snmp from "net-snmp";
import { expect, onTestFinished, test } from "vitest";
import { Simulator } from "../../host/index.js";
import { job, simulatorWithPanel } from "../support/printing.js";
import { exchange, scratchFolder, start, until } from "../support/processes.js";
import { randomBytes } from "../support/random.js";
import { describeWith } from "../support/system.js";

const OIDS = {
  device: "1.3.6.1.2.1.25.3.2.1.5.1",
  printer: "1.3.6.1.2.1.25.3.5.1.1.1",
  errors: "1.3.6.1.2.1.25.3.5.1.2.1",
  toner: "1.3.6.1.2.1.43.11.1.1.9.1.1",
  pages: "1.3.6.1.2.1.43.10.2.1.4.1.1",
  display: "1.3.6.1.2.1.43.16.5.1.2.1.1",
};

async function managed(version = snmp.Version1, community = "public", timeout = 60_000) {
  const { printer } = await simulatorWithPanel({ snmp: 0 });
  const options = { port: printer.snmpPort, version, timeout, retries: 0, sourceAddress: "127.0.0.1" };
  const session = snmp.createSession("127.0.0.1", community, options);
  onTestFinished(() => session.close());
  const ask = (method, ...args) => promisify(session[method]).call(session, ...args);
  return { printer, ask };
}

test.each([
  [[], 2, 3, "0000", 100, "00 READY"],
  [["toner-low"], 3, 3, "2000", 5, "16 TONER LOW"],
  [["jam"], 5, 1, "0600", 100, "13 PAPER JAM"],
  [["paper-out"], 5, 1, "4204", 100, "PC LOAD LETTER"],
  [["toner-low", "door-open"], 5, 1, "2a00", 5, "12 PRINTER OPEN"],
])("the faults %j are served", async (faults, device, status, errors, toner, display) => {
  const { printer, ask } = await managed();
  await exchange(printer.port, job(["SET COPIES=3"]));
  for (const fault of faults) printer.raise(fault);
  const values = (await ask("get", Object.values(OIDS))).map(({ value }) => value);
  expect(values).toEqual([device, status, Buffer.from(errors, "hex"), toner, 3, Buffer.from(display)]);
});

test.each([snmp.Version1, snmp.Version2c])(
  "version %i walks the objects in order, and writes none",
  async (version) => {
    const { ask } = await managed(version);
    const oids = [];
    await ask("subtree", "1.3.6.1", 20, (varbinds) => void oids.push(...varbinds.map(({ oid }) => oid)));
    expect(oids).toEqual(expect.arrayContaining(Object.values(OIDS)));
    expect(oids).toEqual(oids.toSorted(new Intl.Collator("en", { numeric: true }).compare));
    expect((await ask("getNext", ["1.3.6.1.2.1.25.3.4.9"]))[0].oid).toBe(OIDS.printer);
    const writing = ask("set", [{ oid: OIDS.toner, type: snmp.ObjectType.Integer, value: 1 }]);
    await expect(writing).rejects.toThrow(version === snmp.Version1 ? "NoSuchName" : "NotWritable");
  },
);

test("version 1 is told of a missing object in its own way", async () => {
  await expect((await managed()).ask("get", [OIDS.toner, "1.3.6.1.9.9"])).rejects.toThrow("NoSuchName: 1.3.6.1.9.9");
});

test("damaged datagrams and an endless GetBulk cost nothing", async () => {
  const { printer, ask } = await managed(snmp.Version2c);
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  const request = Buffer.from(
    "302602010104067075626c6963a019020101020100020100300e300c06082b060102010101000500",
    "hex",
  );
  for (let seed = 0; seed < 100; seed++) {
    const [at, byte] = randomBytes(2, seed);
    const damaged = Buffer.from(request).fill(byte, at % request.length, (at % request.length) + 1);
    await promisify(socket.send).call(socket, damaged, printer.snmpPort, "127.0.0.1");
  }
  socket.close();
  const [objects] = await ask("getBulk", ["1.3.6.1"], 0, 2 ** 31 - 1);
  expect(objects.at(-1).type).toBe(snmp.ObjectType.EndOfMibView);
});

test("another community gets no answer, nor does anyone from a printer that is off", async () => {
  const [stranger, neighbour] = [await managed(undefined, "private", 300), await managed(undefined, "public", 300)];
  neighbour.printer.powerOff();
  for (const { ask } of [stranger, neighbour]) await expect(ask("get", [OIDS.toner])).rejects.toThrow("timed out");
  await expect(Simulator.start({ snmp: stranger.printer.snmpPort })).rejects.toThrow("the port is in use");
});

describeWith(["clients"], "CUPS", () => {
  test.skipIf(process.getuid?.() !== 0)(
    "its socket backend reports a jam (it asks port 161, which needs root)",
    async () => {
      const { printer } = await simulatorWithPanel({ snmp: 161 });
      const folder = scratchFolder();
      writeFileSync(join(folder, "job"), job([]));
      writeFileSync(join(folder, "ppd"), '*PPD-Adobe: "4.3"\n*ModelName: "micropjl"\n');
      const uri = `socket://127.0.0.1:${printer.port}/?contimeout=5`;
      const env = { ...process.env, DEVICE_URI: uri, PPD: "ppd", CUPS_CACHEDIR: folder, CUPS_SERVERROOT: folder };
      printer.raise("jam");
      const command = "exec /usr/lib/cups/backend/socket 1 user1 title 1 '' job 3>replies 4</dev/null";
      const backend = start("sh", ["-c", command], { cwd: folder, env });
      await until(() => /STATE: .media-jam-warning/.test(backend.stderr) || backend.child.exitCode !== null);
      printer.clear("jam");
      const { status, stderr } = await backend.done;
      expect([status, printer.device.pageCount]).toEqual([0, 1]);
      expect(stderr).toMatch(/marker-names=.*Black toner.*marker-levels=100.*\+media-jam-warning.*-media-jam-warning/s);
    },
  );
});
