// The client's own XON/XOFF against the timed micro:bit, in emulated time, behind a driver that obeys no XOFF.

import { expect, test } from "vitest";
import { openSerial } from "../../host/client/serial.js";
import { MicrobitBoard } from "../../host/emulator/microbit/board.js";
import { loadCore } from "../../host/emulator/microbit/core.js";
import { buildFirmware, ManualClock, NorFlash, PjlClient, runSuite, wireCases } from "../../host/index.js";
import { randomBytes } from "../support/random.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";

/** Button A: briefly for Continue, and held for Online. */
function hold(board, clock, ms, afterMs = 100) {
  clock.after(afterMs, () => board.setButton("A", true));
  clock.after(afterMs + ms, () => board.setButton("A", false));
}

/** Runs the board and the client's clock in step until `work` has ended. */
async function onMicrobit(work) {
  const firmware = await buildFirmware("microbit");
  const flash = new NorFlash(firmware.board.flash);
  const board = Object.assign(new MicrobitBoard(await loadCore(), firmware, flash), { ignoresFlowControl: true });
  const clock = new ManualClock();
  const bench = { board, clock, xoffs: 0, sentAfterXoff: 0 };
  let reader: ((read: object) => void) | undefined;
  let isPaused = false;
  const port = {
    ...Object.fromEntries(["set", "drain", "flush", "close"].map((name) => [name, async () => undefined])),
    read: () => new Promise((resolve) => (reader = resolve)),
    async write(bytes) {
      if (isPaused) bench.sentAfterXoff += bytes.length;
      board.send(bytes);
    },
  };
  const system = { platform: "win32", binding: { open: async () => port }, clock };
  while (!board.isOnline) board.run(1);
  const line = await openSerial("COM1", { flow: "xonxoff" }, system);
  let isOver = false;
  const result = work(line, bench).finally(() => (isOver = true));
  result.catch(() => undefined);
  while (!isOver) {
    board.run(1);
    if (reader && board.replies.length > 0) {
      const buffer = Buffer.from(board.replies.splice(0));
      const flow = buffer.filter((byte) => byte === 0x11 || byte === 0x13);
      isPaused = flow.length > 0 ? flow.at(-1) === 0x13 : isPaused;
      bench.xoffs += flow.filter((byte) => byte === 0x13).length;
      const deliver = reader;
      reader = undefined;
      deliver({ buffer, bytesRead: buffer.length });
    }
    await new Promise(setImmediate);
    clock.advance(1);
  }
  return { ...bench, result: await result, overruns: board.chip.uart.overruns };
}

describeWith(["microbit"], "an emulated micro:bit whose host's driver ignores XOFF", () => {
  const withClient = (work) => onMicrobit(async (line, { clock }) => work(await PjlClient.connect(line, { clock })));

  test("takes a file of 4,000 bytes whole", async () => {
    const data = randomBytes(4000).map((byte) => (byte === 0x11 || byte === 0x13 ? 0 : byte));
    const outcome = await withClient(async ({ files }) => files.write("font", data).then(() => files.read("font")));
    expect([outcome.result.equals(data), outcome.overruns]).toEqual([true, 0]);
  });

  test("loses none of a job while it waits for its operator", async () => {
    const outcome = await onMicrobit(async (line, { board, clock }) => {
      hold(board, clock, 100, 1000);
      const job = `@PJL OPMSG DISPLAY="LOAD"\r\n${`${"x".repeat(59)}\f`.repeat(100)}`;
      return (await PjlClient.connect(line, { clock })).print(job);
    });
    expect(outcome).toMatchObject({ result: { confirmed: true, pages: 100 }, overruns: 0, sentAfterXoff: 0 });
    expect(outcome.xoffs).toBeGreaterThan(0);
  });

  test.for(realJobs.filter(({ file }) => file === "hpcups-lj4250-duplex.prn"))(
    "prints $file",
    async ({ bytes, pages }) => {
      const outcome = await withClient((client) => client.print(bytes));
      expect(outcome).toMatchObject({ result: { confirmed: true, pages, bytes: bytes.length }, overruns: 0 });
    },
  );

  test("passes the whole suite", async () => {
    const { result, overruns } = await onMicrobit((line, { board, clock }) => {
      const pressKey = () => hold(board, clock, 100);
      return runSuite(line, { clock, pressKey, allow: ["print", "nvram", "files", "operator"] });
    });
    expect([result.cases.filter(({ status }) => status === "failed"), result.ok, overruns]).toEqual([[], true, 0]);
    expect(result.counts.passed).toBeGreaterThanOrEqual(wireCases().length - 3);
  });
});
