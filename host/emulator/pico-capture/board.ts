// The capture image's bench: a host on its Centronics input, and a computer that reads its USB serial port.

import { Pico } from "../pico/pico.js";
import { UsbCable } from "../pico/usb/cable.js";
import { ParallelCable } from "./parallel-cable.js";
import { timePio } from "./pio.js";

export class CaptureBoard extends Pico {
  /** The program that collects the documents. */
  readonly reader = new UsbCable(this.usbHost, "serial");
  readonly printed: number[] = this.reader.replies;
  readonly cables = { uart: this.uart, parallel: new ParallelCable(), usb: new UsbCable(this.usbHost, "printer") };

  constructor(...parts: ConstructorParameters<typeof Pico>) {
    super(...parts);
    this.reader.staysOpen = true;
    this.usbHost.plug();
    this.reset();
  }

  get violations(): string[] {
    return [...this.usbHost.bus.violations, ...this.cables.parallel.host.violations];
  }

  protected attachOthers(): void {
    timePio(this.rp2040);
    this.cables.parallel.attach(this.rp2040);
  }

  protected pollOthers(): void {
    this.reader.poll();
    this.cables.usb.poll();
  }
}
