// A serialport binding as a plain Duplex. The library's own stream neither closes when destroyed nor always notices
// that its device has gone, and drivers cannot be trusted with XON/XOFF or DTR/DSR.

import { Duplex } from "node:stream";
import { isatty } from "node:tty";
import type { SerialPort } from "serialport";
import { type Clock, sleep } from "../common/clock.js";
import type { Cable } from "./cable.js";

export type OpenPort = NonNullable<SerialPort["port"]>;
type Callback = (error?: Error | null) => void;

export interface LineOptions {
  clock: Clock;
  msPerByte: number;
  /** The flow control that is obeyed here rather than by the driver. */
  obeys?: "xonxoff" | "dtrdsr";
  /** Called once the port is closed. */
  onClosed(): void;
}

const READ_SIZE = 4096;
/** What a tty's driver may still hold when a write returns. */
const DRIVER_BUFFER = 4096;
const HANGUP_CHECK_MS = 250;
const DSR_CHECK_MS = 10;
const DRAIN_MARGIN_MS = 500;
/** A paced line is written this far ahead, so a device gets little more than that after it has said stop. */
const SLICE_MS = 4;
/** A line may be a little slower than its nominal rate, and the difference must not pile up in the driver. */
const PACE_MARGIN = 1.03;
const XON = 0x11;
const XOFF = 0x13;
const POLL_READABLE = 1;
const POLL_WRITABLE = 2;

/**
 * The library's poller forgets a wait for input when it is asked to wait for room, so both ends stall. After an event
 * it polls for all else that it was ever asked for, and so spins when nobody wants that.
 */
function pollOnlyWhatIsAwaited(port: OpenPort): void {
  if (!("poller" in port)) return;
  const { poller } = port;
  const [poll, emit] = [poller.poll.bind(poller), poller.emit.bind(poller)];
  const awaited = (event: string, flag: number): number => (poller.listenerCount(event) > 0 ? flag : 0);
  poller.poll = (flag = 0) => poll(flag | awaited("readable", POLL_READABLE) | awaited("writable", POLL_WRITABLE));
  poller.emit = (event: string, error: unknown) => {
    const hadListeners = emit(event, error);
    if (!error && port.isOpen) poller.poll();
    return hadListeners;
  };
}

export class SerialLine extends Duplex implements Cable {
  readonly #port: OpenPort;
  readonly #options: LineOptions;
  readonly #hangupCheck: NodeJS.Timeout | undefined;
  #idleAt = 0;
  #isPaused = false;
  #onResume: (() => void) | undefined;

  constructor(port: OpenPort, options: LineOptions) {
    super();
    this.#port = port;
    this.#options = options;
    pollOnlyWhatIsAwaited(port);
    // A tty that has hung up reads as empty, which the library retries for ever; but it refuses every ioctl.
    if ("poller" in port) {
      this.#hangupCheck = setInterval(() => isatty(port.fd ?? -1) || this.#lose(), HANGUP_CHECK_MS).unref();
    }
  }

  get obstacle(): string | undefined {
    if (!this.#isPaused) return undefined;
    return this.#options.obeys === "dtrdsr"
      ? "DSR is low: the device is busy or off, or the cable lacks that wire"
      : "the device has sent XOFF and no XON: it may be offline or out of paper";
  }

  get #backlogMs(): number {
    return Math.max(0, this.#idleAt - this.#options.clock.now());
  }

  drain(): Promise<void> {
    return this.#port.drain();
  }

  override _read(): void {
    this.#port.read(Buffer.allocUnsafe(READ_SIZE), 0, READ_SIZE).then(({ buffer, bytesRead }) => {
      const bytes = this.#withFlowObeyed(buffer.subarray(0, bytesRead));
      if (bytes.length > 0) this.push(bytes);
      else this._read();
    }, this.#lose);
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: Callback): void {
    (this.#options.obeys ? this.#sendPaced(bytes) : this.#send(bytes)).then(() => done(), this.#lose);
  }

  override _destroy(error: Error | null, done: Callback): void {
    clearInterval(this.#hangupCheck);
    this.#onResume?.();
    void this.#close().then(() => done(error));
  }

  #withFlowObeyed(bytes: Buffer): Uint8Array {
    if (this.#options.obeys !== "xonxoff") return bytes;
    const last = bytes.findLast((byte) => byte === XON || byte === XOFF);
    if (last === undefined) return bytes;
    this.#isPaused = last === XOFF;
    this.#onResume?.();
    return bytes.filter((byte) => byte !== XON && byte !== XOFF);
  }

  async #send(bytes: Buffer): Promise<void> {
    const { clock, msPerByte } = this.#options;
    const msPerPacedByte = msPerByte * PACE_MARGIN;
    const start = Math.max(this.#idleAt, clock.now());
    await this.#port.write(bytes);
    this.#idleAt = Math.min(start + bytes.length * msPerPacedByte, clock.now() + DRIVER_BUFFER * msPerPacedByte);
  }

  async #sendPaced(bytes: Buffer): Promise<void> {
    const { clock, msPerByte } = this.#options;
    const size = Math.min(Math.ceil(SLICE_MS / msPerByte), DRIVER_BUFFER / 2);
    for (let offset = 0; offset < bytes.length; offset += size) {
      if (this.#backlogMs > SLICE_MS) await sleep(clock, this.#backlogMs - SLICE_MS);
      await this.#untilResumed();
      await this.#send(bytes.subarray(offset, offset + size));
    }
  }

  async #untilResumed(): Promise<void> {
    while (!this.destroyed) {
      if (this.#options.obeys === "dtrdsr") this.#isPaused = !(await this.#port.get()).dsr;
      if (!this.#isPaused) return;
      if (this.#options.obeys === "dtrdsr") await sleep(this.#options.clock, DSR_CHECK_MS);
      else await new Promise<void>((resume) => (this.#onResume = resume));
    }
  }

  /** Windows drops what is unsent when a port closes. Elsewhere a port that cannot send it would not close. */
  async #close(): Promise<void> {
    const ignore = (): undefined => undefined;
    const isDrained = await new Promise<boolean>((resolve) => {
      const cancel = this.#options.clock.after(this.#backlogMs + DRAIN_MARGIN_MS, () => resolve(false));
      void this.drain()
        .catch(ignore)
        .then(() => resolve(true))
        .finally(cancel);
    });
    if (!isDrained) await this.#port.flush().catch(ignore);
    await this.#port.close().catch(ignore);
    this.#options.onClosed();
  }

  readonly #lose = (cause?: unknown): void => {
    this.destroy(new Error("the serial device has gone; was its cable pulled?", { cause }));
  };
}
