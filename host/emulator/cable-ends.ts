// The two ways to reach an emulated board's UART.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, lstatSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { resolve } from "node:path";
import type { Duplex } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../common/errors.js";
import { formatAddress, LOOPBACK, listen } from "../common/listen.js";
import { requireTools } from "../firmware/tools.js";

/** A serial line has no hang-up to pass on, so a client that has finished sending is closed when the board falls silent. */
const LINGER_MS = 2000;
const MAX_CONNECTIONS = 16;

export interface UartPort {
  /** What a client takes as its target. */
  target: string;
  close(): Promise<void>;
}

/** One client at a time has the cable; the others wait. */
export async function uartOnTcp(uart: Duplex, port: number): Promise<UartPort> {
  const sockets = new Set<Socket>();
  let lastTurn: Promise<unknown> = Promise.resolve();
  const serve = async (socket: Socket): Promise<void> => {
    if (socket.destroyed) return;
    const closed = new Promise((done) => socket.once("close", done));
    socket.pipe(uart, { end: false }).pipe(socket, { end: false });
    const linger = (): void => {
      socket.setTimeout(LINGER_MS, () => (uart.writableLength > 0 ? linger() : socket.end()));
    };
    if (socket.readableEnded) linger();
    else socket.once("end", linger);
    await closed;
    uart.unpipe(socket).resume();
  };
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on("error", () => undefined).once("close", () => sockets.delete(socket));
    lastTurn = lastTurn.then(() => serve(socket));
  });
  server.maxConnections = MAX_CONNECTIONS;
  return {
    target: `tcp://${formatAddress(LOOPBACK, await listen(server, LOOPBACK, port))}`,
    async close() {
      for (const socket of sockets) socket.destroy();
      await new Promise((done) => server.close(done));
    },
  };
}

/** Node cannot make a pseudo-terminal, so socat does. */
export async function uartOnPty(uart: Duplex, link: string): Promise<UartPort> {
  requireTools("--pty", { socat: "socat" });
  const existing = lstatSync(link, { throwIfNoEntry: false });
  if (existing && (!existing.isSymbolicLink() || existsSync(link))) throw new UsageError(`${link} exists already`);
  const escaped = resolve(link).replace(/[^\w/.-]/g, "\\$&");
  const socat = spawn("socat", ["-b", "256", `PTY,raw,echo=0,link=${escaped}`, "STDIO"], { detached: true });
  const exited = once(socat, "exit");
  socat.stdin.on("error", () => undefined);
  socat.stdout.pipe(uart, { end: false }).pipe(socat.stdin, { end: false });
  while (!existsSync(link)) {
    if (socat.exitCode !== null)
      throw new UsageError(`cannot make a pseudo-terminal at ${link}; is its folder there, and writable?`);
    await sleep(10);
  }
  return {
    target: link,
    async close() {
      socat.kill();
      await exited;
      socat.stdout.destroy();
    },
  };
}
