// A `MicrobitBoard` in real time, with a stream for its serial port.

import type { Firmware } from "../../firmware/build.js";
import { CableStream } from "../cable.js";
import { longestUntouched, type Machine, type MachineOptions } from "../machine.js";
import { RealTime } from "../real-time.js";
import { MicrobitBoard } from "./board.js";
import { loadCore } from "./core.js";

const PRESS_MS = 100;
/** A boot may have the whole volume to erase. */
const BOOT_LIMIT_MS = 8000;

export async function startMicrobit(firmware: Firmware, options: MachineOptions): Promise<Machine> {
  const board = new MicrobitBoard(await loadCore(), firmware, options.flash);
  board.ignoresFlowControl = options.ignoreFlow ?? false;
  const uart = new CableStream(board);
  const time = new RealTime((ms) => {
    board.run(ms);
    uart.exchange();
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
