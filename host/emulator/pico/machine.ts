// A `Pico` in real time, with a stream for one of its cables.

import { UsageError } from "../../common/errors.js";
import type { Firmware } from "../../firmware/build.js";
import { CableStream } from "../cable.js";
import { longestUntouched, type Machine, type MachineOptions } from "../machine.js";
import { RealTime } from "../real-time.js";
import type { Pico } from "./pico.js";
import { loadRp2040js } from "./rp2040.js";

const PRESS_MS = 100;
const BOOT_LIMIT_MS = 5000;

export async function startPico<Board extends Pico>(
  Image: new (...parts: ConstructorParameters<typeof Pico>) => Board,
  firmware: Firmware,
  options: MachineOptions,
): Promise<Machine & { board: Board }> {
  const { via = "uart", ignoreFlow = false, onPrinterData } = options;
  const board = new Image(await loadRp2040js(), firmware, options.flash);
  const cable = board.cables[via];
  if (!cable) throw new UsageError(`${firmware.board.name} takes only --via ${Object.keys(board.cables).join(" or ")}`);
  Object.assign(board.uart, { obeysRts: !ignoreFlow, obeysXoff: !ignoreFlow });
  if (via.startsWith("usb")) board.usbHost.plug();
  const uart = new CableStream(cable);
  const time = new RealTime((ms) => {
    board.run(ms);
    if (board.printed.length > 0) onPrinterData?.(Buffer.from(board.printed.splice(0)));
    uart.exchange();
  }, options.onFailure);
  const booted = (): Promise<void> =>
    time.wait(BOOT_LIMIT_MS, () => board.isOnline && ["unplugged", "ready"].includes(board.usbHost.state));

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
