// A Pico on the bench, in emulated time: the chip, its UART, its USB and the button. Each image adds what else it has.

import type { GPIOPin } from "rp2040js";
import type { Flash } from "../../device/flash/flash.js";
import type { Firmware } from "../../firmware/build.js";
import type { Cable, Via } from "../cable.js";
import { type Library, Rp2040 } from "./rp2040.js";
import { UartCable } from "./uart-cable.js";
import { UsbHost } from "./usb/host.js";

const [BUTTON, LED] = [22, 25];

export abstract class Pico {
  /** What has left the board for its printer. The caller empties it. */
  abstract readonly printed: number[];
  abstract readonly cables: Partial<Record<Via, Cable>>;
  /** It starts unplugged. */
  readonly usbHost = new UsbHost();
  readonly uart = new UartCable();
  boots = 0;
  rp2040!: Rp2040;
  #isButtonDown = false;

  /** An image's own constructor ends with `reset`. */
  constructor(
    private readonly library: Library,
    private readonly firmware: Firmware,
    private readonly flash: Flash,
  ) {}

  /** What the firmware has done against the rules of its ports. */
  abstract get violations(): string[];

  /** The LED. */
  get isOnline(): boolean {
    return this.#pin(LED).outputEnable && this.#pin(LED).outputValue;
  }

  setButton(isDown: boolean): void {
    this.#isButtonDown = isDown;
    this.#pin(BUTTON).setInputValue(!isDown);
  }

  reset(): void {
    const { image, board } = this.firmware;
    this.rp2040 = new Rp2040(this.library, image, { flash: this.flash, address: board.flash?.address ?? 0 });
    this.boots++;
    for (const peer of [this.uart, this.usbHost]) peer.attach(this.rp2040);
    this.attachOthers();
    this.setButton(this.#isButtonDown);
  }

  run(ms: number): void {
    this.uart.poll();
    this.pollOthers();
    this.rp2040.runUntil(this.rp2040.clock.nanos + ms * 1e6);
    if (this.rp2040.wantsReset) this.reset();
  }

  /** At each boot. */
  protected abstract attachOthers(): void;

  /** Before time goes on. */
  protected abstract pollOthers(): void;

  #pin(index: number): GPIOPin {
    return this.rp2040.chip.gpio[index] as GPIOPin;
  }
}
