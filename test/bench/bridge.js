// The Pico's images as a whole, in emulated time, with peers that are never slow.

import { PicoBoard } from "../../dist/host/emulator/pico/board.js";
import { loadRp2040js } from "../../dist/host/emulator/pico/rp2040.js";
import { CaptureBoard } from "../../dist/host/emulator/pico-capture/board.js";
import { buildFirmware, NorFlash, UEL } from "../../dist/host/index.js";

/** Its /ACK is over before the bridge's own hold time is. */
const NEVER_SLOW = { busyAfterNanos: 0, digestNanos: 500, ackNanos: 500 };
const STEP_MS = 0.5;

async function boardWith(Image, name, options) {
  const firmware = await buildFirmware(name, options);
  return new Image(await loadRp2040js(), firmware, new NorFlash(firmware.board.flash));
}

/** From the host's first byte until the last has left the board, with page counting and its flash writes. */
function bytesPerSecond(board, cable, { preamble, bytes }) {
  // The very first page erases a block for the page count, as only one in sixteen does later.
  cable.send(Buffer.from(`${UEL}\f${UEL}`));
  for (let ms = 0; ms < 1000; ms += 10) board.run(10);
  board.printed.length = 0;
  const start = board.rp2040.clock.nanos;
  cable.send(Buffer.concat([Buffer.from(preamble), bytes, Buffer.from(UEL)]));
  while (board.printed.length < bytes.length || !Buffer.from(board.printed).includes(bytes)) {
    if (board.violations.length > 0 || board.rp2040.clock.nanos - start > 60e9)
      throw new Error(`the job did not arrive whole: ${board.violations}`);
    board.run(STEP_MS);
  }
  return (bytes.length * 1e9) / (board.rp2040.clock.nanos - start);
}

export async function usbToParallel(workload, runtime) {
  const board = await boardWith(PicoBoard, "pico", { runtime, settings: { printer: "parallel" } });
  board.printer.change({ handshake: NEVER_SLOW });
  board.usbHost.plug();
  return bytesPerSecond(board, board.cables.usb, workload);
}

export async function parallelToUsb(workload, runtime) {
  const board = await boardWith(CaptureBoard, "pico-capture", { runtime });
  board.cables.parallel.isHostReading = false;
  return bytesPerSecond(board, board.cables.parallel, workload);
}
