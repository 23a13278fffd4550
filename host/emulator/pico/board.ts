// A Pico on the bench, in emulated time: the chip, the cables to its hosts, a printer and the button.

import type { GPIOPin } from "rp2040js";
import type { Flash } from "../../device/flash/flash.js";
import type { Firmware } from "../../firmware/build.js";
import type { Cable, Via } from "../cable.js";
import { PicoPrinter } from "./printer.js";
import { type Library, Rp2040 } from "./rp2040.js";
import { UartCable } from "./uart-cable.js";
import { UsbCable } from "./usb/cable.js";
import { UsbHost } from "./usb/host.js";

const [BUTTON, LED] = [22, 25];

export class PicoBoard {
  /** What the printer has received. The caller empties it. */
  readonly printed: number[] = [];
  /** The port that the last of those bytes came from. */
  printedOn: "serial" | "parallel" | undefined;
  readonly printer = new PicoPrinter((byte, port) => {
    this.printed.push(byte);
    this.printedOn = port;
  });
  /** It starts unplugged. */
  readonly usbHost = new UsbHost();
  readonly cables = {
    uart: new UartCable(),
    usb: new UsbCable(this.usbHost, "printer"),
    "usb-serial": new UsbCable(this.usbHost, "serial"),
  } satisfies Record<Via, Cable>;
  boots = 0;
  rp2040!: Rp2040;
  #isButtonDown = false;

  constructor(
    private readonly library: Library,
    private readonly firmware: Firmware,
    private readonly flash: Flash,
  ) {
    this.reset();
  }

  /** The LED. */
  get isOnline(): boolean {
    return this.#pin(LED).outputEnable && this.#pin(LED).outputValue;
  }

  /** What the firmware has done against the rules of USB or of the parallel port. */
  get violations(): string[] {
    return [...this.usbHost.bus.violations, ...this.printer.violations];
  }

  setButton(isDown: boolean): void {
    this.#isButtonDown = isDown;
    this.#pin(BUTTON).setInputValue(!isDown);
  }

  reset(): void {
    const { image, board } = this.firmware;
    this.rp2040 = new Rp2040(this.library, image, { flash: this.flash, address: board.flash?.address ?? 0 });
    this.boots++;
    for (const peer of [this.cables.uart, this.usbHost, this.printer]) peer.attach(this.rp2040);
    this.setButton(this.#isButtonDown);
  }

  run(ms: number): void {
    for (const cable of Object.values(this.cables)) cable.poll();
    this.rp2040.runUntil(this.rp2040.clock.nanos + ms * 1e6);
    if (this.rp2040.wantsReset) this.reset();
  }

  #pin(index: number): GPIOPin {
    return this.rp2040.chip.gpio[index] as GPIOPin;
  }
}
