// Raw TCP, as on port 9100: one client at a time has the port, and the others wait with their data unread.

import { createServer, type Server, type Socket } from "node:net";
import { listen } from "../common/listen.js";
import { classifyOpening } from "./opening.js";
import type { Printer } from "./printer.js";
import { reset, TcpClient } from "./tcp-client.js";
import type { Turnstile } from "./turnstile.js";

export const MAX_CONNECTIONS = 512;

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
    private readonly turnstiles: [Turnstile, ...Turnstile[]],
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

  #resetAll(): void {
    for (const socket of this.#sockets) reset(socket);
  }

  #accept(socket: Socket): void {
    this.#sockets.add(socket);
    socket.once("close", () => this.#sockets.delete(socket));
    // A reset ends the job like any other close.
    socket.on("error", () => undefined);
    ignoreWriteErrors(socket);
    if (this.printer.isOn) this.#awaitOpening(socket);
    else reset(socket);
  }

  /** A client joins the queue with its first bytes, so one that sends nothing keeps nobody waiting. */
  #awaitOpening(socket: Socket): void {
    let opening = Buffer.alloc(0);
    const decide = (isAll: boolean): void => {
      const kind = opening.length === 0 ? "stray" : classifyOpening(opening, isAll);
      if (kind === "undecided") return;
      cancelTimer();
      socket.off("data", collect).off("end", decideAtEnd).off("close", decideAtEnd);
      if (kind === "job")
        void new TcpClient(this.printer, socket.pause(), this.turnstiles, this.idleTimeoutMs).serve(opening);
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
}
