// A micro:bit in QEMU. QEMU keeps the flash in its own memory, so that is copied out before any reply is passed on:
// whatever the board has confirmed is then in the state folder too.

import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import type { Firmware } from "../../firmware/build.js";
import { requireTools } from "../../firmware/tools.js";
import { longestUntouched, type Machine, type MachineOptions, RAM_PAINT } from "../machine.js";
import { XonXoffDriver } from "../xon-xoff.js";
import { BUTTON_PINS } from "./board.js";
import { RAM_BASE, RAM_SIZE } from "./nrf51.js";
import { Qemu } from "./qemu.js";

const PROGRAM = "qemu-system-arm";

const PRESS_MS = 100;
const SAVE_MS = 500;

class QemuMachine implements Machine {
  readonly uart = new Duplex({
    highWaterMark: 256,
    write: (bytes: Buffer, _encoding, done) =>
      void this.#inTurn(async () => void this.#qemu.serial.write(bytes, () => done())),
    read: () => this.#qemu.serial.resume(),
  });
  readonly #timer = setInterval(() => this.#inTurn(() => this.#saveFlash()), SAVE_MS);
  readonly #saved: Buffer;
  #qemu!: Qemu;
  #lastStep: Promise<unknown> = Promise.resolve();
  #unsavedReplies: number[] = [];
  #isClosed = false;

  constructor(
    private readonly firmware: Firmware,
    private readonly options: MachineOptions,
  ) {
    const { blockSize, blockCount } = options.flash.geometry;
    this.#saved = Buffer.alloc(blockSize * blockCount);
    for (let offset = 0; offset < this.#saved.length; offset += blockSize) {
      options.flash.read(offset, this.#saved.subarray(offset, offset + blockSize));
    }
  }

  start(): Promise<void> {
    return this.#inTurn(() => this.#boot());
  }

  async pressContinue(): Promise<void> {
    for (const level of [0, 1]) {
      await this.#qemu.qtest(`set_irq_in /machine/nrf51 unnamed-gpio-in ${BUTTON_PINS.A} ${level}`);
      await sleep(PRESS_MS);
    }
  }

  /** QEMU's own reset would put the flash back as it was loaded. */
  reset(): Promise<void> {
    return this.#inTurn(async () => {
      await this.#shutDown();
      await this.#boot();
    });
  }

  async untouchedRam(): Promise<number> {
    return longestUntouched(await this.#qemu.readMemory(RAM_BASE, RAM_SIZE));
  }

  close(): Promise<void> {
    clearInterval(this.#timer);
    return this.#inTurn(() => {
      this.#isClosed = true;
      return this.#shutDown();
    });
  }

  #inTurn(step: () => Promise<void>): Promise<void> {
    const turn = this.#lastStep.then(() => (this.#isClosed ? undefined : step())).catch(this.options.onFailure);
    this.#lastStep = turn;
    return turn;
  }

  async #boot(): Promise<void> {
    const folder = mkdtempSync(join(tmpdir(), "micropjl-qemu-"));
    const load = (file: string, rest = ""): string[] => ["-device", `loader,file=${file.replaceAll(",", ",,")}${rest}`];
    try {
      writeFileSync(join(folder, "storage"), this.#saved);
      const storage = load(join(folder, "storage"), `,addr=${this.firmware.board.flash?.address},force-raw=on`);
      this.#qemu = new Qemu(
        PROGRAM,
        ["-M", "microbit", ...load(this.firmware.image), ...storage],
        () => void this.reset(),
      );
      await this.#qemu.monitor("qmp_capabilities");
    } finally {
      rmSync(folder, { recursive: true });
    }
    const driver = new XonXoffDriver();
    const isForHost = (byte: number): boolean => this.options.ignoreFlow || driver.accepts(byte);
    this.#qemu.serial.on("data", (bytes: Buffer) => this.#passOn(bytes.filter(isForHost)));
    await this.#qemu.qtest(`memset ${RAM_BASE} ${RAM_SIZE} ${RAM_PAINT}`);
    await this.#qemu.monitor("cont");
  }

  /** QEMU's UART takes input only when the board has room, so XOFF needs no obeying. */
  #passOn(bytes: Uint8Array): void {
    const isFirst = this.#unsavedReplies.length === 0;
    this.#unsavedReplies = this.#unsavedReplies.concat([...bytes]);
    if (!isFirst || bytes.length === 0) return;
    void this.#inTurn(async () => {
      const replies = Buffer.from(this.#unsavedReplies.splice(0));
      await this.#saveFlash();
      if (!this.uart.push(replies)) this.#qemu.serial.pause();
    });
  }

  async #saveFlash(): Promise<void> {
    const { flash } = this.options;
    const { blockSize } = flash.geometry;
    const content = await this.#qemu.readMemory(this.firmware.board.flash?.address ?? 0, this.#saved.length);
    for (let offset = 0; offset < content.length; offset += blockSize) {
      const block = content.subarray(offset, offset + blockSize);
      if (block.equals(this.#saved.subarray(offset, offset + blockSize))) continue;
      if (!flash.erase(offset) || !flash.program(offset, block))
        throw new Error("the board's flash could not be saved");
      block.copy(this.#saved, offset);
    }
  }

  async #shutDown(): Promise<void> {
    try {
      await this.#qemu.monitor("stop");
      await this.#saveFlash();
    } finally {
      await this.#qemu.close();
    }
  }
}

export async function startQemuMicrobit(firmware: Firmware, options: MachineOptions): Promise<Machine> {
  requireTools("emulating a micro:bit", { [PROGRAM]: "qemu-system-arm" });
  const machine = new QemuMachine(firmware, options);
  await machine.start();
  return machine;
}
