// A Pico on the bench, in emulated time: the chip, the cable to its host, a printer and the button.

import type { GPIOPin } from "rp2040js";
import type { Flash } from "../../device/flash/flash.js";
import type { Firmware } from "../../firmware/build.js";
import { XonXoffDriver } from "../xon-xoff.js";
import { BITS_PER_BYTE, FRAMING_ERROR, Pl011 } from "./pl011.js";
import { PicoPrinter } from "./printer.js";
import { type Library, Rp2040 } from "./rp2040.js";

const [RTS, BUTTON, LED] = [3, 22, 25];
const [UART0, UART0_IRQ] = [0x40034, 20];
/** A USB adapter sends a few more bytes after it has been told to stop, and many more if it was told by XOFF. */
const OVERSHOOT = { rtscts: 3, xonxoff: 64 };

export class PicoBoard {
  readonly printer = new PicoPrinter((byte) => this.printed.push(byte));
  /** What the host and the printer have received. The caller empties these. */
  readonly replies: number[] = [];
  readonly printed: number[] = [];
  /** The host asserts CTS. */
  isHostReading = true;
  /** The host takes no notice of the board's flow control. */
  ignoresFlowControl = false;
  boots = 0;
  rp2040: Rp2040;
  #uart!: Pl011;
  #input: Buffer = Buffer.alloc(0);
  #startSending: () => void = () => undefined;

  constructor(
    private readonly library: Library,
    private readonly firmware: Firmware,
    private readonly flash: Flash,
  ) {
    this.rp2040 = this.#boot();
  }

  /** The LED. */
  get isOnline(): boolean {
    return this.#pin(LED).outputEnable && this.#pin(LED).outputValue;
  }

  get unsentBytes(): number {
    return this.#input.length;
  }

  /** The rate that the firmware has given its UART. */
  get baud(): number {
    return this.#uart.baud;
  }

  send(bytes: Uint8Array): void {
    this.#input = Buffer.concat([this.#input, bytes]);
    this.#startSending();
  }

  sendNoise(): void {
    this.#uart.deliver(FRAMING_ERROR | 0x55);
  }

  setButton(isDown: boolean): void {
    this.#pin(BUTTON).setInputValue(!isDown);
  }

  reset(): void {
    this.rp2040 = this.#boot();
  }

  run(ms: number): void {
    this.#uart.transmit();
    this.rp2040.runUntil(this.rp2040.clock.nanos + ms * 1e6);
    if (this.rp2040.wantsReset) this.reset();
  }

  #pin(index: number): GPIOPin {
    return this.rp2040.chip.gpio[index] as GPIOPin;
  }

  #boot(): Rp2040 {
    const { image, board, settings } = this.firmware;
    const rp2040 = new Rp2040(this.library, image, { flash: this.flash, address: board.flash?.address ?? 0 });
    this.rp2040 = rp2040;
    this.boots++;
    const driver = settings.flow === "xonxoff" ? new XonXoffDriver() : undefined;
    this.#uart = new Pl011(rp2040.chip, UART0_IRQ, {
      isReady: () => this.isHostReading,
      receive: (byte) => (driver?.accepts(byte) ?? true) && this.replies.push(byte),
    });
    rp2040.chip.peripherals[UART0] = this.#uart;
    this.#connectSender(driver);
    this.printer.attach(rp2040);
    this.setButton(false);
    return rp2040;
  }

  #connectSender(driver: XonXoffDriver | undefined): void {
    const nanosPerByte = (1e9 * BITS_PER_BYTE) / Number(this.firmware.settings.baud);
    const rts = this.#pin(RTS);
    let allowance = 0;
    let hasStarted = false;
    let isSending = false;
    const nextByte = this.rp2040.clock.createAlarm(() => {
      const isRtsAsserted = rts.outputEnable && !rts.outputValue;
      // Until the board first says that it is ready, the host waits whatever the flow control.
      hasStarted ||= isRtsAsserted;
      if (hasStarted && (this.ignoresFlowControl || (driver ? !driver.isPaused : isRtsAsserted))) {
        allowance = 1 + (driver ? OVERSHOOT.xonxoff : OVERSHOOT.rtscts);
      }
      if (allowance > 0) {
        allowance--;
        this.#uart.deliver(this.#input[0] ?? 0);
        this.#input = this.#input.subarray(1);
      }
      if (this.#input.length === 0) allowance = 0;
      isSending = false;
      this.#startSending();
    });
    this.#startSending = () => {
      if (this.#input.length === 0 || isSending) return;
      isSending = true;
      nextByte.schedule(nanosPerByte);
    };
    this.#startSending();
  }
}
