// The image that users flash, on an emulated Pico, in emulated time.

import { expect, onTestFinished } from "vitest";
import { PicoBoard } from "../../host/emulator/pico/board.js";
import { loadRp2040js } from "../../host/emulator/pico/rp2040.js";
import { CaptureBoard } from "../../host/emulator/pico-capture/board.js";
import { buildFirmware, NorFlash, UEL } from "../../host/index.js";
import { bytesOf, pjl } from "../support/device.js";

export const job = (name, data, ...lines) =>
  `${UEL}${pjl("USTATUS JOB=ON", `JOB NAME="${name}"`, ...lines)}${data}${UEL}${pjl(`EOJ NAME="${name}"`)}${UEL}`;

/** Text in which a lost, repeated or misplaced byte shows. */
export const pages = (count, label = "page", lines = 4) =>
  Array.from({ length: count }, (_, page) =>
    Array.from({ length: lines }, (_, line) => `${label} ${page}, line ${line}, and some more words\r\n`).join(""),
  )
    .map((page) => `${page}\f`)
    .join("");

/** A host on one cable. */
class Host {
  constructor(bench, cable) {
    Object.assign(this, { bench, cable });
  }

  get replies() {
    return Buffer.from(this.cable.replies).toString("latin1");
  }

  send(text) {
    this.cable.send(bytesOf(text));
  }

  /** Waits for the end of the message that holds the cue. */
  waitFor(cue, each) {
    this.bench.runUntil(
      () => this.replies.includes(cue) && this.replies.includes("\f", this.replies.indexOf(cue)),
      each,
    );
    return this.replies;
  }

  /** Forgets earlier replies, and returns the new ones. */
  ask(text, cue = "\f", each = undefined) {
    this.cable.replies.length = 0;
    this.send(text);
    return this.waitFor(cue, each);
  }

  print(name, data, ...lines) {
    return this.ask(job(name, data, ...lines), `END\r\nNAME="${name}"`);
  }
}

class Bench {
  constructor(board) {
    this.board = board;
    this.hosts = Object.fromEntries(Object.entries(board.cables).map(([via, cable]) => [via, new Host(this, cable)]));
    Object.assign(this, this.hosts, { usbSerial: this.hosts["usb-serial"] });
  }

  get printed() {
    return Buffer.from(this.board.printed).toString("latin1");
  }

  runUntil(isDone, each = () => undefined) {
    for (let ms = 0; !isDone(); ms += 2) {
      if (ms > 15_000) {
        const heard = Object.values(this.hosts).map(({ replies }) => replies.slice(-300));
        throw new Error(
          `still waiting after 15 emulated seconds, with ${JSON.stringify(heard)} ${this.board.violations}`,
        );
      }
      each(ms);
      this.board.run(2);
    }
  }

  press(ms) {
    for (const isDown of [true, false]) {
      this.board.setButton(isDown);
      this.board.run(isDown ? ms : 50);
    }
  }

  plug() {
    this.board.usbHost.plug();
    this.runUntil(() => this.board.usbHost.state === "ready");
    return this;
  }

  /** Waits for a USB transfer. */
  finish(transfer) {
    this.runUntil(() => transfer.outcome);
    return transfer;
  }

  restart() {
    this.board.reset();
    this.runUntil(() => this.board.isOnline);
  }
}

/** The test fails if the firmware has broken a rule of USB or of the parallel port. */
export async function bench(runtime, settings = {}, name = "pico") {
  const firmware = await buildFirmware(name, { runtime, settings });
  const Image = name === "pico" ? PicoBoard : CaptureBoard;
  const board = new Image(await loadRp2040js(), firmware, new NorFlash(firmware.board.flash));
  Object.assign(board.cables.uart, { obeysRts: settings.flow !== "xonxoff", obeysXoff: settings.flow === "xonxoff" });
  const made = new Bench(board);
  made.runUntil(() => board.isOnline);
  onTestFinished(() => expect(board.violations).toEqual([]));
  return made;
}
