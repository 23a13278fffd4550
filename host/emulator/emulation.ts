import { UsageError } from "../common/errors.js";
import { FileFlash } from "../device/flash/file-flash.js";
import type { Flash, FlashGeometry } from "../device/flash/flash.js";
import { NorFlash } from "../device/flash/nor-flash.js";
import type { Firmware } from "../firmware/build.js";
import { Spool } from "../spool/spool.js";
import type { Via } from "./cable.js";
import { uartOnPty, uartOnTcp } from "./cable-ends.js";
import { PrinterCapture } from "./capture.js";
import type { Machine, MachineOptions } from "./machine.js";
import { startMicrobit } from "./microbit/machine.js";
import { startQemuMicrobit } from "./microbit/qemu-machine.js";
import { PicoBoard } from "./pico/board.js";
import { startPico } from "./pico/machine.js";
import { CaptureBoard } from "./pico-capture/board.js";

export interface EmulationOptions {
  /** The cable that `port` or `pty` is. `uart` by default; `pico` also has `usb` and `usb-serial`, and `pico-capture` has `parallel` and `usb`. */
  via?: Via;
  /** A TCP port on 127.0.0.1. 0, the default, takes any. */
  port?: number;
  /** Instead, a path at which to link to a pseudo-terminal. */
  pty?: string;
  /** A folder for the board's storage. */
  state?: string;
  /** A folder for what a bridge's printer receives. */
  spool?: string;
  /** The host obeys no flow control, and hands XON and XOFF on to its client, as Linux's cdc-acm does. */
  ignoreFlow?: boolean;
  onProblem?(message: string): void;
}

const MACHINES = {
  rp2040js: (firmware: Firmware, options: MachineOptions) => startPico(PicoBoard, firmware, options),
  "rp2040js-capture": (firmware: Firmware, options: MachineOptions) => startPico(CaptureBoard, firmware, options),
  nrf51: startMicrobit,
  "qemu-microbit": startQemuMicrobit,
};

function describe({ blockCount, blockSize, unitSize }: FlashGeometry): string {
  return `${blockCount} blocks of ${blockSize} bytes in units of ${unitSize}`;
}

/** A firmware image, running in its board's emulator. */
export class Emulation {
  /** What a client takes as its target. */
  target = "";
  /** Rejects if the emulator stops by itself. */
  readonly failure: Promise<never>;
  #fail: (error: Error) => void = () => undefined;
  #machine!: Machine;
  readonly #cleanUps: (() => unknown)[] = [];

  private constructor() {
    this.failure = new Promise((_resolve, reject) => {
      this.#fail = reject;
    });
    this.failure.catch(() => undefined);
  }

  /** Resolves when the board has booted. */
  static async start(firmware: Firmware, options: EmulationOptions = {}): Promise<Emulation> {
    const emulation = new Emulation();
    try {
      await emulation.#start(firmware, options);
      return emulation;
    } catch (error) {
      await emulation.close();
      throw error;
    }
  }

  pressContinue(): Promise<void> {
    return this.#machine.pressContinue();
  }

  reset(): Promise<void> {
    return this.#machine.reset();
  }

  /** Bytes of RAM that nothing has used since the last reset, the stack included. */
  untouchedRam(): Promise<number> {
    return this.#machine.untouchedRam();
  }

  async close(): Promise<void> {
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) await cleanUp();
  }

  #openFlash(geometry: FlashGeometry, state: string | undefined): Flash {
    if (state === undefined) return new NorFlash(geometry);
    const flash = new FileFlash(state, geometry);
    this.#cleanUps.push(() => flash.close());
    if (describe(flash.geometry) === describe(geometry)) return flash;
    throw new UsageError(`state ${state} has ${describe(flash.geometry)}, and the board ${describe(geometry)}`);
  }

  async #start(
    firmware: Firmware,
    { via = "uart", port = 0, pty, state, spool, ignoreFlow, onProblem = () => undefined }: EmulationOptions,
  ): Promise<void> {
    const { name, emulator, flash: geometry } = firmware.board;
    if (!emulator || !geometry) throw new UsageError(`${name} has no emulator`);
    const isPico = emulator.startsWith("rp2040js");
    if (via !== "uart" && !isPico) throw new UsageError(`${name} takes only --via uart`);
    if (spool !== undefined && !isPico) onProblem(`${name} has no printer port, so its spool stays empty`);
    const capture = spool === undefined ? undefined : new PrinterCapture(new Spool(spool), onProblem);
    this.#cleanUps.push(() => capture?.finish());
    const options = {
      flash: this.#openFlash(geometry, state),
      onPrinterData: capture?.receive,
      via,
      ignoreFlow,
      onFailure: this.#fail,
    };
    this.#machine = await MACHINES[emulator](firmware, options);
    this.#cleanUps.push(() => this.#machine.close());
    await Promise.race([this.failure, undefined]);
    const uartPort = await (pty === undefined
      ? uartOnTcp(this.#machine.uart, port)
      : uartOnPty(this.#machine.uart, pty));
    this.#cleanUps.push(uartPort.close);
    this.target = uartPort.target;
  }
}
