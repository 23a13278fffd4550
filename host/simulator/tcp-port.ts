// Raw TCP, as on port 9100: one client at a time has the port, and the others wait with their data unread.

import { createServer, type Server, type Socket } from "node:net";
import { Activity } from "../../assembly/abi.js";
import { listen } from "../common/listen.js";
import type { Connection } from "../device/connection.js";
import { classifyOpening } from "./opening.js";
import type { Printer } from "./printer.js";
import type { Turnstile } from "./turnstile.js";

export const MAX_CONNECTIONS = 512;
const WATCH_MS = 500;
const FACTORY_TIMEOUT_SECONDS = 15;

type WriteCallback = (error?: Error | null) => void;

/** A client may send its job and hang up. Node would answer a failed reply by dropping the rest of that job. */
function ignoreWriteErrors(socket: Socket): void {
  const write = socket._write.bind(socket);
  socket._write = (chunk: Buffer, encoding: BufferEncoding, done: WriteCallback) =>
    write(chunk, encoding, () => done());
  socket._writev = undefined;
}

export class TcpPort {
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();

  constructor(
    private readonly printer: Printer,
    private readonly turnstile: Turnstile,
    private readonly idleTimeoutMs: number,
  ) {
    this.#server = createServer({ allowHalfOpen: true, noDelay: true, keepAlive: true }, (socket) =>
      this.#accept(socket),
    );
    this.#server.maxConnections = MAX_CONNECTIONS;
    this.#server.on("drop", () =>
      printer.emit("problem", `a client was turned away: ${MAX_CONNECTIONS} are connected`),
    );
    printer.on("powerOff", () => this.#resetAll());
  }

  listen(host: string, port: number): Promise<number> {
    return listen(this.#server, host, port);
  }

  async close(): Promise<void> {
    this.#resetAll();
    await new Promise((done) => this.#server.close(done));
  }

  /** An orderly close would tell a spooler that its job is done. */
  #resetAll(): void {
    for (const socket of this.#sockets) this.#reset(socket);
  }

  #reset(socket: Socket): void {
    if (socket.writableEnded) socket.destroy();
    else if (!socket.destroyed) socket.resetAndDestroy();
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.once("close", () => this.#sockets.delete(socket));
    // A reset ends the job like any other close.
    socket.on("error", () => undefined);
    ignoreWriteErrors(socket);
    if (this.printer.isOn) this.#awaitOpening(socket);
    else this.#reset(socket);
  }

  /** A client joins the queue with its first bytes, so one that sends nothing keeps nobody waiting. */
  #awaitOpening(socket: Socket): void {
    let opening = Buffer.alloc(0);
    const decide = (isAll: boolean): void => {
      const kind = opening.length === 0 ? "stray" : classifyOpening(opening, isAll);
      if (kind === "undecided") return;
      cancelTimer();
      socket.off("data", collect).off("end", decideAtEnd).off("close", decideAtEnd);
      if (kind === "job") void this.#serve(socket.pause(), opening);
      else socket.resume().destroySoon();
    };
    const collect = (bytes: Buffer): void => {
      opening = Buffer.concat([opening, bytes]);
      decide(false);
    };
    const decideAtEnd = (): void => decide(true);
    const cancelTimer = this.printer.clock.after(this.idleTimeoutMs, decideAtEnd, true);
    socket.on("data", collect).on("end", decideAtEnd).on("close", decideAtEnd);
  }

  async #serve(socket: Socket, opening: Buffer): Promise<void> {
    const connection = await this.turnstile.enter();
    if (!connection) return this.#reset(socket);
    connection.on("error", (error) => {
      this.printer.emit("problem", error.message);
      this.#reset(socket);
    });
    const endInput = (): void => {
      socket.unpipe(connection);
      if (connection.writableEnded || connection.destroyed) return;
      for (let rest = socket.read(); rest !== null; rest = socket.read()) connection.write(rest);
      connection.end();
    };
    const hangUp = (): void => {
      endInput();
      connection.unpipe(socket).resume();
    };

    connection.write(opening);
    if (socket.destroyed) return hangUp();
    connection.pipe(socket);
    socket.once("close", hangUp);
    if (socket.readableEnded) endInput();
    else socket.once("end", endInput).pipe(connection, { end: false });
    this.#watchForSilence(socket, connection);
  }

  /**
   * A silent client may stay as long as nobody waits. Otherwise it has TIMEOUT seconds between jobs, and the idle
   * timeout inside one. Waiting for the printer is not silence.
   */
  #watchForSilence(socket: Socket, connection: Connection): void {
    const { clock, device } = this.printer;
    let bytesRead = socket.bytesRead;
    let silentMs = 0;
    const watch = (): void => {
      if (device.isClosed) return;
      const isActive = socket.bytesRead !== bytesRead || connection.isBusy || device.is(Activity.Printing);
      bytesRead = socket.bytesRead;
      silentMs = isActive ? 0 : silentMs + WATCH_MS;
      const timeoutMs = Number(device.getSetting("TIMEOUT") ?? FACTORY_TIMEOUT_SECONDS) * 1000;
      const limitMs = Math.min(
        this.idleTimeoutMs,
        device.is(Activity.Receiving) ? Number.POSITIVE_INFINITY : timeoutMs,
      );
      if (this.turnstile.waiting > 0 && silentMs >= limitMs) socket.destroy();
      else cancel = clock.after(WATCH_MS, watch, true);
    };
    let cancel = clock.after(WATCH_MS, watch, true);
    connection.once("release", () => cancel());
  }
}
