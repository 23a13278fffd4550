// A serial line has no connections: it is one host for as long as the cable is in and the power is on.

import type { Duplex } from "node:stream";
import { openSerial, type SerialOptions } from "../client/serial.js";
import type { CancelTimer } from "../common/clock.js";
import type { Connection } from "../device/connection.js";
import type { Printer } from "./printer.js";
import type { Turnstile } from "./turnstile.js";

const REOPEN_MS = 1000;

export class SerialPort {
  #line: Duplex | undefined;
  #connection: Connection | undefined;
  #cancelReopen: CancelTimer | undefined;
  #isClosed = false;

  constructor(
    private readonly printer: Printer,
    private readonly turnstile: Turnstile,
    private readonly path: string,
    private readonly options: SerialOptions,
  ) {
    printer.on("powerOn", () => void this.#attach());
    printer.on("powerOff", () => this.#line?.unpipe().resume());
  }

  async open(): Promise<void> {
    const line = await openSerial(this.path, this.options);
    if (this.#isClosed) return void line.destroy();
    this.#line = line;
    line.on("error", ({ message }) => this.printer.emit("problem", `${this.path}: ${message} Waiting for it.`));
    line.once("close", () => {
      this.#line = undefined;
      this.#connection?.unpipe().resume().end();
      this.#reopenLater();
    });
    await this.#attach();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#cancelReopen?.();
    const line = this.#line;
    if (line) await new Promise((done) => line.once("close", done).destroy());
  }

  async #attach(): Promise<void> {
    const line = this.#line;
    if (!line) return;
    const connection = await this.turnstile.enter();
    if (!connection) return void line.resume();
    if (line.destroyed) return void connection.destroy();
    this.#connection = connection;
    connection.on("error", ({ message }) => this.printer.emit("problem", message));
    line.pipe(connection, { end: false }).pipe(line, { end: false });
  }

  #reopenLater(): void {
    if (this.#isClosed) return;
    this.#cancelReopen = this.printer.clock.after(REOPEN_MS, () => {
      this.open().then(
        () => this.printer.emit("problem", `${this.path} is back`),
        () => this.#reopenLater(),
      );
    });
  }
}
