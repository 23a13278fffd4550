// The nRF51822's flash and its controller, which halts the processor while it works.

import { ERASED_BYTE, type Flash } from "../../device/flash/flash.js";
import type { EmulatedClock } from "./core.js";
import { Peripheral } from "./peripheral.js";

export const FLASH_SIZE = 256 * 1024;
const PAGE_SIZE = 1024;
const [READY, CONFIG, ERASEPAGE] = [0x400, 0x504, 0x508];
const [WEN, EEN] = [1, 2];
/** The nRF51822's longest times. */
const WRITE_NANOS = 46.3e3;
const ERASE_NANOS = 22.3e6;

/** The part of the flash that the firmware may write. */
export interface Storage {
  flash: Flash;
  address: number;
}

export class Nvmc extends Peripheral {
  readonly content = Buffer.alloc(FLASH_SIZE, ERASED_BYTE);

  constructor(
    private readonly clock: EmulatedClock,
    private readonly storage: Storage,
    private readonly crash: (reason: string) => never,
  ) {
    super();
    const { blockSize, blockCount } = storage.flash.geometry;
    for (let block = 0; block < blockCount; block++) this.#load(block * blockSize, blockSize);
  }

  override read(offset: number): number {
    return offset === READY ? 1 : super.read(offset);
  }

  override write(offset: number, value: number): void {
    if (offset === ERASEPAGE) this.#erase(value);
    else super.write(offset, value);
  }

  program(address: number, word: number): void {
    const offset = this.#offsetOf(address, WEN);
    this.storage.flash.program(offset, new Uint8Array(Uint32Array.of(word).buffer));
    this.#load(offset, 4);
    this.clock.tick(WRITE_NANOS);
  }

  #erase(address: number): void {
    const offset = this.#offsetOf(address, EEN);
    this.storage.flash.erase(offset);
    this.#load(offset, PAGE_SIZE);
    this.clock.tick(ERASE_NANOS);
  }

  #offsetOf(address: number, mode: number): number {
    if (this.read(CONFIG) !== mode) this.crash("it changed the flash without enabling that");
    if (address < this.storage.address) this.crash("it wrote to the flash outside its storage");
    return address - this.storage.address;
  }

  #load(offset: number, length: number): void {
    const address = this.storage.address + offset;
    this.storage.flash.read(offset, this.content.subarray(address, address + length));
  }
}
