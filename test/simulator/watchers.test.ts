import { expect, onTestFinished, test } from "vitest";
import { ManualClock, PjlClient, UEL } from "../../host/index.js";
import { pjl } from "../support/device.js";
import { job, simulatorWithPanel } from "../support/printing.js";
import { exchange, rawClient, until } from "../support/processes.js";

const TICK_MS = 100;

/** Lets the printer's time pass until the work is done. Returns how much of it that took. */
async function timeTaken(clock, work) {
  const startedAt = clock.now();
  let isDone = false;
  work.finally(() => {
    isDone = true;
  });
  await until(() => isDone || clock.advance(TICK_MS));
  await work;
  return clock.now() - startedAt;
}

async function watcher(printer, clock) {
  const client = await rawClient(printer.port);
  client.send(pjl("USTATUS JOB=ON", "USTATUS DEVICE=ON", "ECHO ready") + UEL);
  await until(() => client.received.includes("ready") || clock.advance(TICK_MS));
  return client;
}

test("an idle watch lets a job in, and hears of it", async () => {
  const { printer } = await simulatorWithPanel();
  const watching = await PjlClient.connect(printer.url);
  onTestFinished(() => watching.close());
  const heard = [];
  watching.on("job", ({ state, name }) => heard.push(`${state} ${name}`));
  await watching.subscribe({ job: true });

  await exchange(printer.port, job(['JOB NAME="memo"']) + pjl('EOJ NAME="memo"'));
  await until(() => heard.length === 2);
  expect(heard.join().toLowerCase()).toBe("start memo,end memo");
  expect(await watching.id()).toBe("micropjl generic");
});

test.each([
  ["generic", 4],
  ["small", 1],
])("on %s, %i watchers with too few ports keep nobody waiting, and stay connected", async (profile, count) => {
  const clock = new ManualClock();
  const { printer } = await simulatorWithPanel({ clock, profile });
  const watchers = [];
  while (watchers.length < count) watchers.push(await watcher(printer, clock));
  expect(await timeTaken(clock, exchange(printer.port, job([])))).toBeLessThan(15_000);
  for (const client of watchers) {
    client.send(pjl("ECHO still here") + UEL);
    await until(() => client.received.includes("still here") || clock.advance(TICK_MS));
  }
  expect(watchers.map(({ socket }) => socket.destroyed)).not.toContain(true);
});

test("a client that waits for its own job's end keeps its port", async () => {
  const clock = new ManualClock();
  const { printer } = await simulatorWithPanel({ clock, msPerPage: 5000 });
  const spooler = await rawClient(printer.port);
  spooler.send(job(["USTATUS JOB=ON", "JOB"]) + pjl("EOJ") + UEL);
  await until(() => printer.documents[0]?.state === "printing");
  await timeTaken(clock, exchange(printer.port, pjl("INFO ID")));
  expect(spooler.received).toContain("END\r\nPAGES=1");
});
