import { expect, test } from "vitest";
import { ManualClock, Simulator, UEL } from "../../host/index.js";
import { MAX_HELD } from "../../host/simulator/held-jobs.js";
import { MAX_HISTORY } from "../../host/simulator/printer.js";
import { pjl } from "../support/device.js";
import { job, simulatorWithPanel } from "../support/printing.js";
import { exchange, rawClient, readSpool, scratchFolder, until } from "../support/processes.js";

const PRIVATE = ["SET HOLD=ON", "SET HOLDTYPE=PRIVATE", 'SET HOLDKEY="0042"'];

async function holding(lines, options = {}) {
  const { printer, api } = await simulatorWithPanel({ hold: true, ...options });
  const replies = await exchange(printer.port, job(["USTATUS JOB=ON", "JOB", ...lines], "a\fb\f") + pjl("EOJ"));
  const release = async (key) => (await api("documents/1/release", { key })).status;
  return { printer, api, release, replies, document: printer.documents[0] };
}

test.each([
  [["SET HOLD=OFF", ...PRIVATE.slice(1)], "printed", 2, [409, 409], 2],
  [["SET HOLD=ON"], "printed", 2, [200, 200], 6],
  [["SET HOLD=STORE", "SET HOLDTYPE=PRIVATE"], "held", 0, [200, 200], 4],
  [["SET HOLD=PROOF", "SET QTY=3"], "held", 2, [200, 409], 6],
  [["SET HOLD=PROOF", "SET COPIES=3"], "held", 2, [200, 409], 6],
  [["SET HOLD=PROOF"], "printed", 2, [409, 409], 2],
])("%j is %s with %i pages out", async (lines, state, pagesAtOnce, answers, pagesInTheEnd) => {
  const { printer, release, replies, document } = await holding(lines);
  expect([document.state, printer.device.pageCount]).toEqual([state, pagesAtOnce]);
  expect(replies).toContain(`PAGES=${pagesAtOnce}`);
  expect([await release(), await release()]).toEqual(answers);
  await until(() => document.printedPages === pagesInTheEnd);
  expect([document.state, printer.device.pageCount, printer.documents.length]).toEqual(["printed", pagesInTheEnd, 1]);
});

test("without the option every job prints", async () => {
  const { document, release } = await holding(PRIVATE, { hold: false });
  expect([document.state, document.hold, await release("0042")]).toEqual(["printed", undefined, 409]);
});

test("a private job gives up neither its bytes nor its PIN, outlasts a power cut, and prints once", async () => {
  const spool = scratchFolder();
  const asking = [...PRIVATE, "INQUIRE HOLDKEY", "INFO VARIABLES"];
  const { printer, api, release, document } = await holding(asking, { spool, preview: true });
  for (const path of ["documents/1", "documents/1/pages/1"]) expect((await api(path)).status).toBe(403);
  const served = [(await api("state")).json, (await api("documents/1/record")).json, readSpool(spool)];
  expect(JSON.stringify(served)).toContain("HOLDKEY");
  expect(JSON.stringify(served)).not.toContain("0042");

  printer.powerOff();
  expect(await release("0042")).toBe(409);
  printer.powerOn();
  expect([await release(), await release("42"), await release(42), printer.device.pageCount]).toEqual([
    403, 403, 400, 0,
  ]);
  expect([await release("0042"), await release("0042")]).toEqual([200, 409]);
  await until(() => document.state === "printed");
  expect([printer.device.pageCount, String((await api("documents/1")).body)]).toEqual([2, "a\fb\f"]);
});

test("a private job is locked while it arrives, and stays so if it is cancelled or discarded", async () => {
  const { printer, api } = await holding(PRIVATE);
  (await rawClient(printer.port)).send(`${pjl(...PRIVATE, "ENTER LANGUAGE=PCL")}secret`);
  await until(() => printer.documents[1]?.bytes);
  expect((await api("documents/2")).status).toBe(403);
  printer.cancelJob();
  await api("documents/1/discard", {});
  for (const id of [1, 2]) {
    const answers = [await api(`documents/${id}/release`, { key: "0042" }), await api(`documents/${id}`)];
    expect([printer.documents[id - 1].state, ...answers.map(({ status }) => status)]).toEqual(["canceled", 409, 403]);
  }
});

test("each wrong PIN from the third doubles a wait, in which the right one is refused too", async () => {
  const clock = new ManualClock();
  const { api, release } = await holding(PRIVATE, { clock });
  expect([await release("1"), await release("2")]).toEqual([403, 403]);
  for (const seconds of [1, 2, 4]) {
    expect(await release("3")).toBe(403);
    const { status, headers } = await api("documents/1/release", { key: "0042" });
    expect([status, headers.get("retry-after")]).toEqual([429, String(seconds)]);
    clock.advance(seconds * 1000);
  }
  expect(await release("0042")).toBe(200);
});

test("a release waits for the job that is arriving, and is not counted as its pages", async () => {
  const { printer, release, document } = await holding(["SET HOLD=STORE"]);
  const other = await rawClient(printer.port);
  other.send(job(["USTATUS JOB=ON", 'JOB NAME="other"']));
  await until(() => printer.device.pageCount === 1);
  expect([await release(), document.state]).toEqual([200, "held"]);
  other.send(pjl('EOJ NAME="other"') + UEL);
  await until(() => document.state === "printed" && other.received.includes("PAGES"));
  expect(other.received).toContain('NAME="other"\r\nPAGES=1');
});

test.each(["cancelJob", "powerOff"])("a release that meets %s leaves the document held", async (interruption) => {
  const { printer, release, document } = await holding(PRIVATE, { clock: new ManualClock(), msPerPage: 1000 });
  await release("0042");
  await until(() => document.state === "printing");
  printer[interruption]();
  printer.powerOn();
  printer.msPerPage = 0;
  expect([document.state, await release("0042")]).toEqual(["held", 200]);
  await until(() => document.state === "printed");
});

test("held documents outlast the history, and one too many is refused", async () => {
  const printer = await Simulator.start({ hold: true });
  const stored = job(["SET HOLD=STORE"]);
  await exchange(printer.port, stored.repeat(MAX_HELD) + job([]).repeat(MAX_HISTORY) + stored);
  await printer.close();
  const states = printer.documents.map(({ state }) => state);
  expect([states.length, states.lastIndexOf("held"), states.at(-1)]).toEqual([MAX_HISTORY, MAX_HELD - 1, "failed"]);
});

test.each([
  [{ hold: true, profile: "pico" }, "a bridge"],
  [{ hold: true, profile: "laserjet4" }, "has no HOLD"],
  [{ preview: true }, "--panel"],
])("%j is refused", async (options, message) => {
  await expect(Simulator.start(options)).rejects.toThrow(message);
});
