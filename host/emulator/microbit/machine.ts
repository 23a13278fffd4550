// A `MicrobitBoard` in real time, with a stream for its serial port.

import { Duplex } from "node:stream";
import type { Firmware } from "../../firmware/build.js";
import { longestUntouched, type Machine, type MachineOptions } from "../machine.js";
import { RealTime } from "../real-time.js";
import { MicrobitBoard } from "./board.js";
import { loadCore } from "./core.js";

const PRESS_MS = 100;
/** A boot may have the whole volume to erase. */
const BOOT_LIMIT_MS = 8000;
const CABLE_BYTES = 256;
/** A driver that ignores flow control drops what it has no room for. */
const DRIVER_BYTES = 65536;

export async function startMicrobit(firmware: Firmware, options: MachineOptions): Promise<Machine> {
  const board = new MicrobitBoard(await loadCore(), firmware, options.flash);
  board.ignoresFlowControl = options.ignoreFlow ?? false;
  const waitingWrites: (() => void)[] = [];
  const uart = new Duplex({
    highWaterMark: CABLE_BYTES,
    read() {
      board.isHostReading = true;
    },
    write(bytes: Buffer, _encoding, done) {
      board.send(bytes);
      if (board.unsentBytes < CABLE_BYTES) done();
      else waitingWrites.push(done);
    },
  });
  const time = new RealTime((ms) => {
    board.run(ms);
    const replies = board.replies.splice(0);
    if (replies.length > 0 && uart.readableLength < DRIVER_BYTES)
      board.isHostReading = uart.push(Buffer.from(replies)) || board.ignoresFlowControl;
    if (board.unsentBytes < CABLE_BYTES) waitingWrites.pop()?.();
  }, options.onFailure);
  const booted = (): Promise<void> => time.wait(BOOT_LIMIT_MS, () => board.isOnline);

  await booted();
  return {
    uart,
    async pressContinue() {
      board.setButton("A", true);
      await time.wait(PRESS_MS);
      board.setButton("A", false);
      await time.wait(PRESS_MS);
    },
    reset() {
      board.reset();
      return booted();
    },
    untouchedRam: async () => longestUntouched(board.chip.ram),
    close: () => time.stop(),
  };
}
