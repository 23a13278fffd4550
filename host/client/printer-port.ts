// Linux's printer devices: usblp's /dev/usb/lpN and the parallel port's /dev/lpN. A call that blocks on either could
// not be ended, and lp cannot be polled, so both are opened without blocking and tried again.

import { constants, existsSync, readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { basename, join } from "node:path";
import { Duplex } from "node:stream";
import { type Clock, sleep, systemClock } from "../common/clock.js";
import { errorCode, reasonOf, UsageError } from "../common/errors.js";
import { type Cable, explainOpenFailure } from "./cable.js";
import type { SerialPortInfo } from "./serial.js";

type Callback = (error?: Error | null) => void;

/** The calls on an open device. Each rejects with the driver's error. */
export interface PrinterFile {
  read(into: Buffer): Promise<number>;
  write(bytes: Buffer): Promise<number>;
  close(): Promise<void>;
}

const DEVICE_NAME = /^(usb)?lp\d+$/;
const READ_SIZE = 8192;
const LONGEST_PAUSE_MS = 32;
/** lp negotiates IEEE 1284 for each read, which holds the port for a while if the printer does not take part. */
const REFUSED_READ_PAUSE_MS = 250;
const DRAIN_PATIENCE_MS = 500;

/** The errors that pass, and what each says about the printer. */
const WRITE_OBSTACLES: Record<string, string | undefined> = {
  EAGAIN: undefined,
  EINTR: undefined,
  ENOSPC: "the printer is out of paper",
  EIO: "the printer is offline, switched off, or has a fault",
};
const ONE_WAY = "nothing can be read from this port; print with --one-way";

export class PrinterPort extends Duplex implements Cable {
  #writeObstacle: string | undefined;
  #readObstacle: string | undefined;
  #readPauseMs = 1;
  #isClosed = false;

  constructor(
    private readonly file: PrinterFile,
    private readonly isReadable: boolean,
    private readonly clock: Clock = systemClock,
  ) {
    super();
  }

  get obstacle(): string | undefined {
    return this.#writeObstacle ?? this.#readObstacle;
  }

  /** usblp takes a write before the printer has, and drops it on closing. It takes no other, even empty, until then. */
  drain(): Promise<void> {
    return this.#send(Buffer.alloc(0));
  }

  override _read(): void {
    if (this.isReadable) this.#receive().catch(this.#lose);
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: Callback): void {
    this.#send(bytes).then(() => done(), this.#lose);
  }

  override _destroy(error: Error | null, done: Callback): void {
    void this.#close().then(() => done(error));
  }

  async #receive(): Promise<void> {
    const buffer = Buffer.allocUnsafe(READ_SIZE);
    while (!this.destroyed) {
      try {
        // An empty USB packet reads as 0, and is no end.
        const count = await this.file.read(buffer);
        this.#readObstacle = undefined;
        if (count > 0) {
          this.#readPauseMs = 1;
          return void this.push(buffer.subarray(0, count));
        }
      } catch (error) {
        const code = errorCode(error) ?? "";
        if (code === "EINVAL") return void this.destroy(new Error(ONE_WAY));
        if (!["EAGAIN", "EINTR", "EIO"].includes(code)) throw error;
        // A parallel printer that is busy refuses to be read too, so this may pass.
        this.#readObstacle = code === "EIO" ? ONE_WAY : undefined;
      }
      await sleep(this.clock, this.#readObstacle ? REFUSED_READ_PAUSE_MS : this.#readPauseMs);
      this.#readPauseMs = Math.min(this.#readPauseMs + 1, LONGEST_PAUSE_MS);
    }
  }

  async #send(bytes: Buffer): Promise<void> {
    for (let rest = bytes, pauseMs = 0; !this.#isClosed; ) {
      try {
        const count = await this.file.write(rest);
        this.#writeObstacle = undefined;
        this.#readPauseMs = 1;
        if (count === rest.length) return;
        rest = rest.subarray(count);
        if (count > 0) pauseMs = 0;
      } catch (error) {
        const code = errorCode(error) ?? "";
        if (!(code in WRITE_OBSTACLES)) throw error;
        // These come from lp, which holds nothing back.
        if (rest.length === 0 && WRITE_OBSTACLES[code]) return;
        this.#writeObstacle = WRITE_OBSTACLES[code];
      }
      if (pauseMs > 0) await sleep(this.clock, pauseMs);
      pauseMs = Math.min(pauseMs + 1, LONGEST_PAUSE_MS);
    }
  }

  async #close(): Promise<void> {
    const cancel = this.clock.after(DRAIN_PATIENCE_MS, () => {
      this.#isClosed = true;
    });
    await this.drain().catch(() => undefined);
    cancel();
    this.#isClosed = true;
    await this.file.close().catch(() => undefined);
  }

  readonly #lose = (cause: unknown): void => {
    this.destroy(new Error("the printer has gone; was its cable pulled?", { cause }));
  };
}

/** By its name, or by that of the device which it links to. */
export function isPrinterPort(path: string): boolean {
  return DEVICE_NAME.test(basename(path)) || (existsSync(path) && DEVICE_NAME.test(basename(realpathSync(path))));
}

function fileOf(handle: FileHandle): PrinterFile {
  return {
    read: async (into) => (await handle.read(into, 0, into.length, null)).bytesRead,
    // Unlike `write`, this passes an empty buffer on to the driver.
    write: async (bytes) => (await handle.writev([bytes])).bytesWritten,
    close: () => handle.close(),
  };
}

/** A port that is only written to is never asked to turn round, which old printers take badly. */
export async function openPrinterPort(path: string, isReadable: boolean): Promise<PrinterPort> {
  try {
    if (!statSync(path).isCharacterDevice()) throw new Error("it is not a printer's device");
    const access = isReadable ? constants.O_RDWR : constants.O_WRONLY;
    return new PrinterPort(fileOf(await open(path, access | constants.O_NONBLOCK | constants.O_NOCTTY)), isReadable);
  } catch (error) {
    const reason = explainOpenFailure(errorCode(error), "lp") ?? reasonOf(error);
    throw new UsageError(`cannot open ${path}: ${reason}`, { cause: error });
  }
}

/** The maker and model in an IEEE 1284 device ID, as the kernel keeps it. */
function describe(idFile: string): string {
  const id = existsSync(idFile) ? readFileSync(idFile, "latin1") : "";
  const field = (names: string): string | undefined => new RegExp(`(?:^|;)\\s*(?:${names}):([^;]*)`).exec(id)?.[1];
  const [maker = "", model = ""] = [field("MFG|MANUFACTURER"), field("MDL|MODEL")];
  return (model.startsWith(maker) ? model : `${maker} ${model}`).trim();
}

export function listPrinterPorts(root = "/"): (SerialPortInfo & { kind: "usb" | "parallel" })[] {
  const namesIn = (folder: string): string[] =>
    existsSync(join(root, folder)) ? readdirSync(join(root, folder)).filter((name) => /^lp\d+$/.test(name)) : [];
  const usb = namesIn("dev/usb").map((name) => ({
    path: join(root, "dev/usb", name),
    description: describe(join(root, "sys/class/usbmisc", name, "device/ieee1284_id")),
    kind: "usb" as const,
  }));
  const parallel = namesIn("dev").map((name) => ({
    path: join(root, "dev", name),
    description: describe(join(root, "proc/sys/dev/parport", `parport${name.slice("lp".length)}`, "autoprobe")),
    kind: "parallel" as const,
  }));
  return [...usb, ...parallel];
}
