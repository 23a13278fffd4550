// The bridge image's bench: hosts on USB too, and a printer.

import { Pico } from "./pico.js";
import { PicoPrinter } from "./printer.js";
import { UsbCable } from "./usb/cable.js";

export class PicoBoard extends Pico {
  readonly printed: number[] = [];
  /** The port that the last of those bytes came from. */
  printedOn: "serial" | "parallel" | undefined;
  readonly printer = new PicoPrinter((byte, port) => {
    this.printed.push(byte);
    this.printedOn = port;
  });
  readonly cables = {
    uart: this.uart,
    usb: new UsbCable(this.usbHost, "printer"),
    "usb-serial": new UsbCable(this.usbHost, "serial"),
  };

  constructor(...parts: ConstructorParameters<typeof Pico>) {
    super(...parts);
    this.reset();
  }

  get violations(): string[] {
    return [...this.usbHost.bus.violations, ...this.printer.violations];
  }

  protected attachOthers(): void {
    this.printer.attach(this.rp2040);
  }

  protected pollOthers(): void {
    this.cables.usb.poll();
    this.cables["usb-serial"].poll();
  }
}
