// Plays files to a printer, each as one connection, in simulated time.

import { setImmediate as nextTurn } from "node:timers/promises";
import { Activity } from "../../assembly/abi.js";
import type { ManualClock } from "../common/clock.js";
import { UEL } from "../common/text.js";
import { TICK_MS } from "../device/device.js";
import type { Printer } from "./printer.js";

export interface BatchOptions {
  /** Bytes fed at a time. */
  chunk?: number;
  /** Reads nothing until the input has ended. */
  unread?: boolean;
  onReplies?(bytes: Buffer): undefined | Promise<unknown>;
  /** Called with each piece before it is fed. A piece that may hold PJL has no line feed but at its end. */
  onInput?(bytes: Buffer): void;
  /** The last piece has been fed, and the stream is about to end. */
  onEndOfInput?(): void;
  /** Nobody is at the panel, so the batch presses Continue itself. */
  onKeyPressed?(display: string): void;
}

const LF = 0x0a;

/** Print data goes in bulk, up to where a UEL could start; all else a line at a time, so that events have a line. */
function nextPiece(bytes: Buffer, isInDocument: boolean): Buffer {
  const uel = isInDocument ? bytes.indexOf(UEL) : 0;
  const plainLength = bytes.lastIndexOf(LF, uel < 0 ? bytes.length : uel) + 1;
  const mayEndUel = bytes.subarray(0, UEL.length - 1).includes("X");
  if (isInDocument && !mayEndUel && plainLength > 0) return bytes.subarray(0, plainLength);
  return bytes.subarray(0, bytes.indexOf(LF) + 1 || bytes.length);
}

export class Batch {
  #isInDocument = false;

  constructor(
    private readonly printer: Printer,
    private readonly clock: ManualClock,
    private readonly options: BatchOptions = {},
  ) {
    printer.device.on("documentStart", () => {
      this.#isInDocument = true;
    });
    printer.device.on("documentEnd", () => {
      this.#isInDocument = false;
    });
  }

  async play(input: AsyncIterable<Buffer> | Iterable<Buffer>): Promise<void> {
    const { device } = this.printer;
    device.resetPort();
    for await (let bytes of input) {
      while (bytes.length > 0) {
        const piece = nextPiece(bytes.subarray(0, this.options.chunk), this.#isInDocument);
        bytes = bytes.subarray(piece.length);
        await this.#feed(piece);
      }
    }
    // Editors leave out the last line's ending.
    if (device.is(Activity.MidLine)) await this.#feed(Buffer.of(LF));
    this.options.onEndOfInput?.();
    while (!device.endStream()) await this.#unblock();
    while ((await this.#read()) || device.is(Activity.Printing)) await nextTurn();
  }

  async #feed(piece: Buffer): Promise<void> {
    const { device } = this.printer;
    this.options.onInput?.(piece);
    for (piece = piece.subarray(device.feed(piece)); piece.length > 0; piece = piece.subarray(device.feed(piece))) {
      await this.#unblock();
    }
    if (device.is(Activity.AwaitingKey)) await this.#unblock();
    if (!this.options.unread && device.queuedBytes() > 0) await this.#read();
  }

  async #unblock(): Promise<void> {
    const { device } = this.printer;
    if (!this.options.unread) await this.#read();
    await this.printer.counting;
    await nextTurn();
    if (device.is(Activity.AwaitingKey)) {
      this.options.onKeyPressed?.(device.status.display);
      this.printer.pressKey("continue");
    } else if (this.options.unread && device.is(Activity.AwaitingRead)) {
      this.clock.advance(TICK_MS);
    }
  }

  /** Returns whether there was anything. */
  async #read(): Promise<boolean> {
    let hasRead = false;
    for (let bytes = this.printer.device.read(); bytes.length > 0; bytes = this.printer.device.read()) {
      hasRead = true;
      await this.options.onReplies?.(bytes);
    }
    return hasRead;
  }
}
