// A stream to a device, on which nothing waits for ever and every failure names its likely cause.

import { Socket } from "node:net";
import type { Duplex } from "node:stream";
import { type CancelTimer, type Clock, systemClock } from "../common/clock.js";
import { reasonOf, UsageError } from "../common/errors.js";
import type { Cable } from "./cable.js";
import { LinkError } from "./errors.js";
import { DEFAULT_BAUD } from "./serial.js";
import { DEFAULT_TIMEOUT_MS, kindOf, openTarget, type Target, type TransportOptions } from "./transport.js";

export interface LinkOptions extends TransportOptions {
  clock?: Clock;
}

export interface Wait {
  /** Completes "... while waiting for". */
  what: string;
  timeoutMs?: number;
  signal?: AbortSignal;
  /** The time starts again whenever this returns another value. */
  progress?: () => unknown;
}

export type CallOptions = Pick<Wait, "signal" | "timeoutMs">;

/** How long a printer that answers at once may take. */
export const MOMENT_MS = 300;
export const PARTING_PATIENCE_MS = 500;

const SERIAL_WRITE_SIZE = 1024;
const OTHER_WRITE_SIZE = 64 * 1024;
/** At most: a start bit, eight data bits, parity and two stop bits. */
const BITS_PER_BYTE = 12;
/** What a tty's driver may still hold when a write returns. */
const DRIVER_BUFFER = 4096;
/** The least that a network printer is expected to take, when it is left to finish. */
const SLOWEST_BYTES_PER_MS = 10;
/** The host's own first lines, as a plug or a terminal's echo returns them. No printer answers a bare `@PJL` so. */
const LOOPED_OPENING = /%-12345X@PJL(\^M|[\r\n])+@PJL ECHO M[\dA-F]{8}N1E/;
const RECENT_BYTES = 64;

export class Link {
  readonly clock: Clock;
  readonly timeoutMs: number;
  readonly isOneWay: boolean;
  /** A serial, USB or parallel port, on which the device sees no opening and no hang-up. */
  readonly isCable: boolean;
  readonly canRedial: boolean;
  onData: (bytes: Buffer) => void = () => undefined;
  /** Why the link is unusable, once it is. */
  failure: LinkError | undefined;
  /** The failure is that the connection was closed in good order. */
  isEnded = false;
  #stream: Duplex & Partial<Cable>;
  readonly #target: Target;
  readonly #options: LinkOptions;
  readonly #baud: number | undefined;
  readonly #watchers = new Set<() => void>();
  /** When the last byte written will have left a serial line. */
  #drainedAt = 0;
  #bytesSent = 0;
  #recent = "";
  #hasHeardPjl = false;
  #isLoopedBack = false;
  #bytesHeard = 0;

  private constructor(stream: Duplex, target: Target, options: LinkOptions) {
    const kind = kindOf(target);
    this.#stream = stream;
    this.#target = target;
    this.#options = options;
    this.#baud = kind === "serial" ? (options.baud ?? DEFAULT_BAUD) : undefined;
    this.isCable = kind === "serial" || kind === "printerPort";
    this.canRedial = kind === "tcp";
    this.isOneWay = options.oneWay ?? false;
    this.clock = options.clock ?? systemClock;
    this.timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    this.#listen(stream);
  }

  static async open(target: Target, options: LinkOptions = {}): Promise<Link> {
    return new Link(await openTarget(target, options), target, options);
  }

  /** A network printer that has closed the connection in good order can be called again. */
  get isLost(): boolean {
    return this.failure !== undefined && !(this.isEnded && this.canRedial);
  }

  get isLoopedBack(): boolean {
    return this.#isLoopedBack;
  }

  /** Why a file could not arrive whole, if it could not. */
  get whyNotBinary(): string | undefined {
    if (this.#baud && this.#options.flow === "xonxoff")
      return "XON/XOFF takes the bytes 17 and 19 out of a file on its way here; use RTS/CTS or no flow control";
    return this.#hasSevenBits ? "7 data bits cannot carry every byte of a file; use 8" : undefined;
  }

  /** Why the device does not answer. */
  get likelyCause(): string {
    if (this.#isLoopedBack) return "what is sent comes straight back: is a loopback plug fitted, or echo on?";
    if (this.#stream.obstacle) return this.#stream.obstacle;
    if (this.#hasHeardPjl || this.isOneWay) return "it may be offline or busy";
    if (this.#bytesHeard > 0) {
      const doubt = this.#baud ? `is the baud rate really ${this.#baud}?` : "is that a printer's raw port?";
      return `${this.#bytesHeard} bytes came, but no PJL: ${doubt}`;
    }
    const cable = this.#baud ? `the cable, the baud rate (${this.#baud}) and flow control` : "the cable";
    const checks = this.isCable ? cable : "that it is not busy with another host";
    const advice = "to a printer that never answers, print with --one-way, or with --raw if it has no PJL";
    return `the device is silent: check ${checks}, and that it is online; ${advice}`;
  }

  /** Throws if the line would change the data. */
  requireSendable(data: string | Uint8Array): void {
    if (this.#hasSevenBits && Buffer.from(data).some((byte) => byte > 127))
      throw new UsageError("the data has a byte above 127, which 7 data bits cannot carry");
  }

  /** Puts a new connection in place of the present one. Needs `canRedial`. */
  async redial(signal?: AbortSignal): Promise<void> {
    if (this.failure && !this.isEnded) throw this.failure;
    this.#end();
    this.#stream.destroy();
    try {
      this.#stream = await openTarget(this.#target, { ...this.#options, signal });
    } catch (error) {
      signal?.throwIfAborted();
      throw new LinkError(`the device closed the connection, and then: ${reasonOf(error)}`);
    }
    if (!this.isEnded) return void this.#stream.destroy();
    [this.failure, this.isEnded, this.#bytesSent] = [undefined, false, 0];
    this.#listen(this.#stream);
  }

  /** Resolves when the transport has taken all of it. `onProgress` gets the bytes of each part. */
  async write(
    data: string | Uint8Array,
    wait: Partial<Wait> = {},
    onProgress?: (bytes: number) => void,
  ): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    this.requireSendable(bytes);
    const size = this.#baud ? SERIAL_WRITE_SIZE : OTHER_WRITE_SIZE;
    for (let offset = 0; offset < bytes.length; offset += size) {
      wait.signal?.throwIfAborted();
      if (this.failure) throw this.failure;
      const part = bytes.subarray(offset, offset + size);
      let isTaken = false;
      this.#stream.write(part, (error) => {
        isTaken = !error;
        this.notify();
      });
      this.#bytesSent += part.length;
      this.#noteSending(part.length);
      await this.until(() => isTaken, { ...wait, what: "the device to take more data" });
      onProgress?.(part.length);
    }
  }

  /** With no answer to wait for, gets as sure as can be that the device has taken all that was written. */
  async finishSending({ signal, timeoutMs = this.timeoutMs }: CallOptions): Promise<void> {
    const what = "the device to take the last of the data";
    if (this.#stream.drain) {
      let isDrained = false;
      const note = (): void => {
        isDrained = true;
        this.notify();
      };
      this.#stream.drain().then(note, (error) => this.fail(`the connection was lost: ${reasonOf(error)}`));
      await this.until(() => isDrained, { what, signal, timeoutMs });
    } else if (this.canRedial) {
      // A printer closes its side when it has read all, though not every one does.
      this.#stream.end();
      const patienceMs = Math.min(timeoutMs, this.timeoutMs + this.#bytesSent / SLOWEST_BYTES_PER_MS);
      await this.within(() => this.isEnded, { what, signal, timeoutMs: patienceMs });
      this.#end();
    }
  }

  /** Waits for something else than the device, but not beyond an abort or a broken link. */
  unlessBroken<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const stop = this.#watch(signal, () => {
        if (signal?.aborted) reject(signal.reason);
        else if (this.failure && !this.isEnded) reject(this.failure);
      });
      promise.then(resolve, reject).finally(stop);
      this.notify();
    });
  }

  /** Resolves once `isDone` holds. It is asked again whenever bytes arrive. */
  until(isDone: () => boolean, { what, timeoutMs = this.timeoutMs, signal, progress }: Wait): Promise<void> {
    return new Promise((resolve, reject) => {
      let cancelTimer: CancelTimer | undefined;
      let lastProgress: unknown;
      const settle = (error?: unknown): void => {
        cancelTimer?.();
        stop();
        if (error) reject(error);
        else resolve();
      };
      const restartTimer = (): void => {
        lastProgress = progress?.();
        cancelTimer?.();
        const limitMs = Math.min(timeoutMs + Math.max(0, this.#drainedAt - this.clock.now()), 2 ** 31 - 1);
        let immediate: NodeJS.Immediate | undefined;
        const cancel = this.clock.after(limitMs, () => {
          // If this process was held up, the answer may be here and only not read yet.
          immediate = setImmediate(() => settle(this.#timeoutError(what, timeoutMs)));
        });
        cancelTimer = () => {
          cancel();
          clearImmediate(immediate);
        };
      };
      const look = (): void => {
        if (isDone()) settle();
        else if (signal?.aborted) settle(signal.reason);
        else if (this.failure) settle(this.failure);
        else if (!cancelTimer || progress?.() !== lastProgress) restartTimer();
      };
      const stop = this.#watch(signal, look);
      look();
    });
  }

  /** Like `until`, but running out of time returns false. */
  async within(isDone: () => boolean, wait: Wait): Promise<boolean> {
    try {
      await this.until(isDone, wait);
      return true;
    } catch (error) {
      if (error instanceof LinkError && error !== this.failure) return false;
      throw error;
    }
  }

  fail(reason: string): void {
    this.failure ??= new LinkError(reason);
    this.notify();
  }

  /** Makes every wait look again. */
  notify(): void {
    for (const watcher of [...this.#watchers]) watcher();
  }

  async close(): Promise<void> {
    const stream = this.#stream;
    const endsInOrder = !this.isCable && !this.failure;
    if (endsInOrder) {
      stream.end(() => this.notify());
      // The system delivers what a socket has taken, so there the device's own close is not waited for.
      const isDone = (): boolean => this.failure !== undefined || (this.canRedial && stream.writableFinished);
      await this.within(isDone, { what: "the device to close", timeoutMs: PARTING_PATIENCE_MS });
    }
    const lingers = endsInOrder && !this.failure && stream.writableFinished && stream instanceof Socket;
    this.fail("the connection is closed");
    this.isEnded = false;
    if (lingers) {
      // Closed now, it would answer a last reply with a reset.
      stream.unref();
      this.clock.after(PARTING_PATIENCE_MS, () => stream.destroy(), true);
      return;
    }
    const closed = stream.closed || !this.isCable ? undefined : new Promise((done) => stream.once("close", done));
    stream.destroy();
    await closed;
  }

  get #hasSevenBits(): boolean {
    return this.#baud !== undefined && this.#options.dataBits === 7;
  }

  #listen(stream: Duplex): void {
    const on = <T>(event: string, listener: (value: T) => void): void =>
      void stream.on(event, (value) => stream === this.#stream && listener(value));
    on("data", (bytes: Buffer) => this.failure ?? this.#receive(bytes));
    on("error", (error) => this.fail(`the connection was lost: ${reasonOf(error)}`));
    on("end", () => this.#end());
    on("close", () => this.fail("the device closed the connection"));
  }

  #end(): void {
    this.isEnded ||= !this.failure;
    this.fail("the device closed the connection");
  }

  /** Calls `look` at each change, until the function that it returns is called. */
  #watch(signal: AbortSignal | undefined, look: () => void): () => void {
    this.#watchers.add(look);
    signal?.addEventListener("abort", look);
    return () => {
      this.#watchers.delete(look);
      signal?.removeEventListener("abort", look);
    };
  }

  #noteSending(count: number): void {
    if (!this.#baud) return;
    const msPerByte = (BITS_PER_BYTE * 1000) / this.#baud;
    const now = this.clock.now();
    this.#drainedAt = Math.min(Math.max(now, this.#drainedAt) + count * msPerByte, now + DRIVER_BUFFER * msPerByte);
  }

  #receive(bytes: Buffer): void {
    if (this.#bytesHeard < DRIVER_BUFFER || !this.#hasHeardPjl) {
      // A printer may send XON for ever, and still never answer.
      const text = bytes.toString("latin1").replace(/[\x11\x13]/g, "");
      this.#bytesHeard += text.length;
      this.#recent = this.#recent.slice(-RECENT_BYTES) + text;
      this.#isLoopedBack ||= LOOPED_OPENING.test(this.#recent);
      this.#hasHeardPjl ||= this.#recent.includes("@PJL");
    }
    this.onData(bytes);
    this.notify();
  }

  #timeoutError(what: string, timeoutMs: number): LinkError {
    return new LinkError(`timed out after ${timeoutMs / 1000} s waiting for ${what}; ${this.likelyCause}`);
  }
}
