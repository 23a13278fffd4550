// A stream to a device, on which nothing waits for ever and every failure names its likely cause.

import type { Duplex } from "node:stream";
import { type CancelTimer, type Clock, systemClock } from "../common/clock.js";
import { reasonOf } from "../common/errors.js";
import { UEL } from "../common/text.js";
import { LinkError } from "./errors.js";
import { DEFAULT_BAUD } from "./serial.js";
import { DEFAULT_TIMEOUT_MS, isSerial, openTarget, type Target, type TransportOptions } from "./transport.js";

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

const SERIAL_WRITE_SIZE = 1024;
const OTHER_WRITE_SIZE = 64 * 1024;
const BITS_PER_BYTE = 10;
/** What a tty's driver may still hold when a write returns. */
const DRIVER_BUFFER = 4096;
const CLOSE_PATIENCE_MS = 500;

export class Link {
  readonly clock: Clock;
  readonly timeoutMs: number;
  /** The host's driver takes XON and XOFF out of the replies. */
  readonly dropsFlowBytes: boolean;
  onData: (bytes: Buffer) => void = () => undefined;
  /** Why the link is unusable, once it is. */
  failure: LinkError | undefined;
  readonly #stream: Duplex;
  readonly #baud: number | undefined;
  readonly #watchers = new Set<() => void>();
  /** When the last byte written will have left a serial line. */
  #drainedAt = 0;
  #recent = "";
  #hasHeardPjl = false;
  #isLoopedBack = false;
  #bytesHeard = 0;

  private constructor(stream: Duplex, serial: boolean, options: LinkOptions) {
    this.#stream = stream;
    this.#baud = serial ? (options.baud ?? DEFAULT_BAUD) : undefined;
    this.dropsFlowBytes = serial && options.flow === "xonxoff";
    this.clock = options.clock ?? systemClock;
    this.timeoutMs = options.timeoutMs ?? DEFAULT_TIMEOUT_MS;
    stream.on("data", (bytes: Buffer) => this.#receive(bytes));
    stream.on("error", (error) => this.fail(`the connection was lost: ${reasonOf(error)}`));
    for (const event of ["end", "close"]) stream.on(event, () => this.fail("the device closed the connection"));
  }

  static async open(target: Target, options: LinkOptions = {}): Promise<Link> {
    return new Link(await openTarget(target, options), isSerial(target), options);
  }

  get isLoopedBack(): boolean {
    return this.#isLoopedBack;
  }

  /** Resolves when the transport has taken all of it. `onProgress` gets the bytes of each part. */
  async write(
    data: string | Uint8Array,
    wait: Partial<Wait> = {},
    onProgress?: (bytes: number) => void,
  ): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    const size = this.#baud ? SERIAL_WRITE_SIZE : OTHER_WRITE_SIZE;
    for (let offset = 0; offset < bytes.length; offset += size) {
      wait.signal?.throwIfAborted();
      if (this.failure) throw this.failure;
      const part = bytes.subarray(offset, offset + size);
      let isTaken = false;
      this.#stream.write(part, (error) => {
        isTaken = !error;
        this.#notify();
      });
      this.#noteSending(part.length);
      await this.until(() => isTaken, { ...wait, what: "the device to take more data" });
      onProgress?.(part.length);
    }
  }

  /** Resolves once `isDone` holds. It is asked again whenever bytes arrive. */
  until(isDone: () => boolean, { what, timeoutMs = this.timeoutMs, signal, progress }: Wait): Promise<void> {
    return new Promise((resolve, reject) => {
      let cancelTimer: CancelTimer | undefined;
      let lastProgress: unknown;
      const settle = (error?: unknown): void => {
        cancelTimer?.();
        this.#watchers.delete(look);
        signal?.removeEventListener("abort", look);
        if (error) reject(error);
        else resolve();
      };
      const restartTimer = (): void => {
        lastProgress = progress?.();
        cancelTimer?.();
        const limitMs = Math.min(timeoutMs + Math.max(0, this.#drainedAt - this.clock.now()), 2 ** 31 - 1);
        cancelTimer = this.clock.after(limitMs, () => settle(this.#timeoutError(what, timeoutMs)));
      };
      const look = (): void => {
        if (isDone()) settle();
        else if (signal?.aborted) settle(signal.reason);
        else if (this.failure) settle(this.failure);
        else if (!cancelTimer || progress?.() !== lastProgress) restartTimer();
      };
      this.#watchers.add(look);
      signal?.addEventListener("abort", look);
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
    this.#notify();
  }

  async close(): Promise<void> {
    const stream = this.#stream;
    if (!this.#baud && !this.failure) {
      stream.end();
      await this.within(() => this.failure !== undefined, {
        what: "the device to close",
        timeoutMs: CLOSE_PATIENCE_MS,
      });
    }
    this.fail("the connection is closed");
    const closed = stream.closed || !this.#baud ? undefined : new Promise((done) => stream.once("close", done));
    stream.destroy();
    await closed;
  }

  #noteSending(count: number): void {
    if (!this.#baud) return;
    const msPerByte = (BITS_PER_BYTE * 1000) / this.#baud;
    const now = this.clock.now();
    this.#drainedAt = Math.min(Math.max(now, this.#drainedAt) + count * msPerByte, now + DRIVER_BUFFER * msPerByte);
  }

  #receive(bytes: Buffer): void {
    this.#bytesHeard += bytes.length;
    if (this.#bytesHeard < DRIVER_BUFFER || !this.#hasHeardPjl) {
      this.#recent = this.#recent.slice(-UEL.length * 2) + bytes.toString("latin1");
      this.#isLoopedBack ||= !this.#hasHeardPjl && this.#recent.includes(UEL);
      this.#hasHeardPjl ||= this.#recent.includes("@PJL");
    }
    this.onData(bytes);
    this.#notify();
  }

  #notify(): void {
    for (const watcher of [...this.#watchers]) watcher();
  }

  #likelyCause(): string {
    if (this.#isLoopedBack) return "what is sent comes straight back: is a loopback plug fitted, or echo on?";
    if (this.#hasHeardPjl) return "it may be offline or busy";
    if (this.#bytesHeard > 0) {
      return `${this.#bytesHeard} bytes came, but no PJL: ${this.#baud ? `is the baud rate really ${this.#baud}?` : "is that a printer's raw port?"}`;
    }
    const checks = this.#baud
      ? `the cable, the baud rate (${this.#baud}) and flow control`
      : "that it is not busy with another host";
    return `the device is silent: check ${checks}, and that it is online and supports PJL readback`;
  }

  #timeoutError(what: string, timeoutMs: number): LinkError {
    return new LinkError(`timed out after ${timeoutMs / 1000} s waiting for ${what}; ${this.#likelyCause()}`);
  }
}
