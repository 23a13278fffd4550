// The whole bridge, in emulated time: from the USB printer's endpoint to a parallel printer that is never slow.

import { PicoBoard } from "../../dist/host/emulator/pico/board.js";
import { loadRp2040js } from "../../dist/host/emulator/pico/rp2040.js";
import { buildFirmware, NorFlash, UEL } from "../../dist/host/index.js";

/** Its /ACK is over before the bridge's own hold time is. */
const NEVER_SLOW = { busyAfterNanos: 0, digestNanos: 500, ackNanos: 500 };
const STEP_MS = 0.5;

/** From the host's first packet to the printer's last byte, with page counting and its flash writes. */
export async function usbToParallelBytesPerSecond({ preamble, bytes }, runtime) {
  const firmware = await buildFirmware("pico", { runtime, settings: { printer: "parallel" } });
  const board = new PicoBoard(await loadRp2040js(), firmware, new NorFlash(firmware.board.flash));
  const print = (opening, data) => {
    board.printed.length = 0;
    const start = board.rp2040.clock.nanos;
    board.cables.usb.send(Buffer.concat([Buffer.from(opening), data, Buffer.from(UEL)]));
    while (board.printed.length < data.length) board.run(STEP_MS);
    return (data.length * 1e9) / (board.rp2040.clock.nanos - start);
  };
  board.printer.change({ handshake: NEVER_SLOW });
  board.usbHost.plug();
  // The very first page erases a block for the page count, as only one in sixteen does later.
  print(UEL, Buffer.from("\f"));
  board.run(200);
  const speed = print(preamble, bytes);
  if (board.violations.length > 0 || !Buffer.from(board.printed.slice(0, bytes.length)).equals(bytes))
    throw new Error(`the job did not arrive whole: ${board.violations}`);
  return speed;
}
