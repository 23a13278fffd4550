// A `PicoBoard` in real time, with a stream for one of its cables.

import type { Firmware } from "../../firmware/build.js";
import { CableStream } from "../cable.js";
import { longestUntouched, type Machine, type MachineOptions } from "../machine.js";
import { RealTime } from "../real-time.js";
import { PicoBoard } from "./board.js";
import { loadRp2040js } from "./rp2040.js";

const PRESS_MS = 100;
const BOOT_LIMIT_MS = 5000;

export async function startPico(firmware: Firmware, options: MachineOptions): Promise<Machine & { board: PicoBoard }> {
  const { via = "uart", ignoreFlow = false, onPrinterData } = options;
  const board = new PicoBoard(await loadRp2040js(), firmware, options.flash);
  Object.assign(board.cables.uart, { obeysRts: !ignoreFlow, obeysXoff: !ignoreFlow });
  if (via !== "uart") board.usbHost.plug();
  const uart = new CableStream(board.cables[via]);
  const time = new RealTime((ms) => {
    board.run(ms);
    if (board.printed.length > 0) onPrinterData?.(Buffer.from(board.printed.splice(0)));
    uart.exchange();
  }, options.onFailure);
  const booted = (): Promise<void> =>
    time.wait(BOOT_LIMIT_MS, () => board.isOnline && (via === "uart" || board.usbHost.state === "ready"));

  await booted();
  return {
    board,
    uart,
    async pressContinue() {
      for (const isDown of [true, false]) {
        board.setButton(isDown);
        await time.wait(PRESS_MS);
      }
    },
    reset() {
      board.reset();
      return booted();
    },
    untouchedRam: async () => longestUntouched(board.rp2040.chip.sram),
    close: () => time.stop(),
  };
}
