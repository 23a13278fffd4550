import { Duplex } from "node:stream";
import type { CancelTimer } from "../common/clock.js";
import type { DeviceCore } from "./core.js";

type Callback = (error?: Error | null) => void;

const FOR_EVER_MS = 2 ** 31 - 1;

/**
 * One host on one port. Ending it ends the job; the readable side then ends once every page is out and every reply is
 * read. Replies stay in the module's bounded buffer until they are asked for, so not reading overflows it.
 *
 * `release` is emitted when the port is free for another host, which can be while the last pages are still printing.
 */
export class Connection extends Duplex {
  readonly #device: DeviceCore;
  readonly #port: number;
  #input: { bytes: Buffer; done: Callback } | undefined;
  #ending: Callback | undefined;
  #destroying: (() => void) | undefined;
  /** The count of the device's finished work at which this host's is out. Set when its input has ended. */
  #lastWork: number | undefined;
  readonly #workBefore: number;
  #mayGetStatus = false;
  #holdsPort = true;
  #wantsReplies = false;
  #isPumping = false;
  #needsAnotherPump = false;
  #cancelKeepAlive: CancelTimer | undefined;

  constructor(device: DeviceCore, port: number) {
    super({ readableHighWaterMark: 0 });
    this.#device = device;
    this.#port = port;
    this.#workBefore = device.work.begun;
    device.resetPort(port);
    device.on("line", this.#noteLine);
    device.on("change", this.#pump);
  }

  /** Whether the connection is waiting for the device, rather than for its host. */
  get isBusy(): boolean {
    return this.#input !== undefined || this.#ending !== undefined;
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: Callback): void {
    this.#input = { bytes, done };
    this.#pump();
  }

  override _final(done: Callback): void {
    this.#ending = done;
    this.#pump();
  }

  override _read(): void {
    this.#wantsReplies = true;
    this.#pump();
  }

  /** `close` follows once the device has wound up the job, so that the next host starts clean. */
  override _destroy(error: Error | null, done: Callback): void {
    this.#input = undefined;
    this.#ending = undefined;
    this.#destroying = () => done(error);
    if (this.#holdsPort && !this.#device.isClosed) this.#device.resetPort(this.#port);
    this.#pump();
  }

  readonly #pump = (): void => {
    this.#needsAnotherPump = true;
    if (this.#isPumping) return;
    this.#isPumping = true;
    try {
      while (this.#needsAnotherPump) {
        this.#needsAnotherPump = false;
        this.#step();
      }
    } catch (error) {
      if (this.destroyed) this.#finishDestroying();
      else process.nextTick(() => this.destroy(error as Error));
    } finally {
      this.#isPumping = false;
      this.#keepProcessAlive();
    }
  };

  #step(): void {
    if (this.destroyed) {
      if (!this.#holdsPort || this.#device.isClosed || this.#device.endStream(this.#port)) this.#finishDestroying();
    } else if (this.#device.isClosed) {
      this.destroy();
    } else {
      this.#passInput();
      this.#passReplies();
    }
  }

  #passInput(): void {
    const input = this.#input;
    if (input) {
      input.bytes = input.bytes.subarray(this.#device.feed(input.bytes, this.#port));
      if (input.bytes.length > 0 || this.destroyed) return;
      this.#input = undefined;
      input.done();
    } else if (this.#ending && this.#device.endStream(this.#port)) {
      const done = this.#ending;
      this.#ending = undefined;
      const { begun } = this.#device.work;
      this.#lastWork = begun > this.#workBefore ? begun : 0;
      done?.();
    }
  }

  #passReplies(): void {
    if (!this.#wantsReplies || this.destroyed) return;
    const replies = this.#holdsPort ? this.#device.read(this.#port) : undefined;
    if (replies?.length) {
      this.#wantsReplies = false;
      this.#needsAnotherPump = true;
      this.push(replies);
    } else if (this.#lastWork !== undefined) {
      const isOut = this.#device.work.finished >= this.#lastWork;
      if (isOut || !this.#mayGetStatus) this.#release();
      if (!isOut) return;
      this.#wantsReplies = false;
      this.push(null);
    }
  }

  readonly #noteLine = (line: Buffer): void => {
    this.#mayGetStatus ||= /^@PJL\s+USTATUS\s/i.test(line.toString("latin1"));
  };

  #release(): void {
    if (!this.#holdsPort) return;
    this.#holdsPort = false;
    this.#device.off("line", this.#noteLine);
    process.nextTick(() => this.emit("release"));
  }

  #finishDestroying(): void {
    const done = this.#destroying;
    if (!done) return;
    this.#destroying = undefined;
    this.#device.off("change", this.#pump);
    this.#release();
    done();
  }

  /** The device's own clock runs in the background, but a stalled write needs it to go on. */
  #keepProcessAlive(): void {
    if (this.isBusy || (this.#wantsReplies && this.#lastWork !== undefined && !this.destroyed)) {
      this.#cancelKeepAlive ??= this.#device.clock.after(FOR_EVER_MS, () => undefined);
    } else {
      this.#cancelKeepAlive?.();
      this.#cancelKeepAlive = undefined;
    }
  }
}
