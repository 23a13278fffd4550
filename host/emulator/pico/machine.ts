// Runs a `PicoBoard` against the wall clock: as fast as the emulator can, but never ahead of real time.

import { Duplex } from "node:stream";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { Firmware } from "../../firmware/build.js";
import { longestUntouched, type Machine, type MachineOptions } from "../machine.js";
import { PicoBoard } from "./board.js";
import { loadRp2040js } from "./rp2040.js";

const SLICE_MS = 2;
const PRESS_MS = 100;
const BOOT_LIMIT_MS = 5000;
const CABLE_BYTES = 256;

export async function startPico(
  firmware: Firmware,
  { flash, onPrinterData, onFailure }: MachineOptions,
): Promise<Machine> {
  const board = new PicoBoard(await loadRp2040js(), firmware, flash);
  let onInputTaken: (() => void) | undefined;
  let emulatedMs = 0;
  let isRunning = true;

  const uart = new Duplex({
    highWaterMark: CABLE_BYTES,
    write(bytes: Buffer, _encoding, done) {
      board.send(bytes);
      onInputTaken = done;
    },
    read() {
      board.isHostReading = true;
    },
  });

  const runSlice = (): void => {
    board.run(SLICE_MS);
    emulatedMs += SLICE_MS;
    if (board.printed.length > 0) onPrinterData?.(Buffer.from(board.printed.splice(0)));
    // Without CTS nothing holds the board back, and a real host's driver would drop what it has no room for.
    const replies = Buffer.from(board.replies.splice(0));
    if (replies.length > 0 && uart.readableLength < 65536) board.isHostReading = uart.push(replies);
    const done = board.unsentBytes < CABLE_BYTES ? onInputTaken : undefined;
    if (done) onInputTaken = undefined;
    done?.();
  };

  const run = async (): Promise<void> => {
    for (let dueAt = performance.now(); isRunning; ) {
      runSlice();
      dueAt = Math.max(dueAt + SLICE_MS, performance.now() - SLICE_MS * 5);
      await (dueAt > performance.now() ? sleep(dueAt - performance.now()) : nextTurn());
    }
  };

  const waitUntil = async (isDone: () => boolean, ms: number): Promise<void> => {
    for (const end = emulatedMs + ms; isRunning && emulatedMs < end && !isDone(); ) await sleep(SLICE_MS);
  };

  const running = run().catch((error: Error) => {
    isRunning = false;
    onFailure(error);
  });
  await waitUntil(() => board.isOnline, BOOT_LIMIT_MS);
  return {
    uart,
    async pressContinue() {
      for (const isDown of [true, false]) {
        board.setButton(isDown);
        await waitUntil(() => false, PRESS_MS);
      }
    },
    async reset() {
      board.reset();
      await waitUntil(() => board.isOnline, BOOT_LIMIT_MS);
    },
    untouchedRam: async () => longestUntouched(board.rp2040.chip.sram),
    async close() {
      isRunning = false;
      await running;
    },
  };
}
