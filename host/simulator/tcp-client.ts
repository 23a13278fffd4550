// One TCP client, from its turn at a port of the device until it hangs up.

import type { Socket } from "node:net";
import { Activity } from "../../assembly/abi.js";
import type { CancelTimer } from "../common/clock.js";
import { UEL } from "../common/text.js";
import type { Connection } from "../device/connection.js";
import type { Printer } from "./printer.js";
import type { Turnstile } from "./turnstile.js";

const WATCH_MS = 500;
const FACTORY_TIMEOUT_SECONDS = 15;
const SUBSCRIPTION = /^@PJL[ \t]+USTATUS[ \t]+(DEVICE|JOB|PAGE|TIMED)[ \t]*=[ \t]*(\w+)/i;

/** An orderly close would tell a spooler that its job is done. */
export function reset(socket: Socket): void {
  if (socket.writableEnded) socket.destroy();
  else if (!socket.destroyed) socket.resetAndDestroy();
}

export class TcpClient {
  /** The value of each kind of USTATUS that it has switched on. */
  readonly #subscriptions = new Map<string, string>();
  #hasSentJob = false;

  /** `turnstiles` starts with that of the TCP port. The others are for clients that only listen. */
  constructor(
    private readonly printer: Printer,
    private readonly socket: Socket,
    private readonly turnstiles: [Turnstile, ...Turnstile[]],
    private readonly idleTimeoutMs: number,
  ) {}

  /** Waits for its turn, and feeds `opening` before whatever the socket has. */
  async serve(opening: Buffer, turnstile: Turnstile = this.turnstiles[0]): Promise<void> {
    const { socket } = this;
    const connection = await turnstile.enter();
    if (!connection) return reset(socket);
    connection.on("error", (error) => {
      this.printer.emit("problem", error.message);
      reset(socket);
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

    this.#overhear(connection);
    connection.write(opening);
    if (socket.destroyed) return hangUp();
    connection.pipe(socket);
    socket.once("close", hangUp);
    if (socket.readableEnded) endInput();
    else socket.once("end", endInput).pipe(connection, { end: false });
    this.#watchForSilence(connection, turnstile, () => {
      socket.off("close", hangUp).off("end", endInput).unpipe(connection).pause();
      connection.unpipe(socket);
    });
  }

  /** While a connection is busy, the lines that the device runs are its own. */
  #overhear(connection: Connection): void {
    const { device } = this.printer;
    const noteLine = (bytes: Buffer): void => {
      if (!connection.isBusy) return;
      const line = bytes.toString("latin1");
      const [, kind, value = ""] = SUBSCRIPTION.exec(line.toUpperCase()) ?? [];
      if (/^@PJL[ \t]+USTATUSOFF/i.test(line)) this.#subscriptions.clear();
      else if (kind && /^(OFF|0+)$/.test(value)) this.#subscriptions.delete(kind);
      else if (kind) this.#subscriptions.set(kind, value);
    };
    const noteJob = (): void => {
      this.#hasSentJob ||= connection.isBusy;
    };
    device.on("line", noteLine).on("jobStart", noteJob).on("documentStart", noteJob);
    connection.once("release", () =>
      device.off("line", noteLine).off("jobStart", noteJob).off("documentStart", noteJob),
    );
  }

  /** It has asked for status, and has nothing under way and nothing unread. */
  #onlyListens(connection: Connection, { port }: Turnstile): boolean {
    const { device } = this.printer;
    if (!device.is(Activity.Printing | Activity.Receiving)) this.#hasSentJob = false;
    const isAtRest = connection.writable && !connection.isBusy && !device.is(Activity.Receiving);
    return this.#subscriptions.size > 0 && !this.#hasSentJob && isAtRest && device.queuedBytes(port) === 0;
  }

  /**
   * A silent client may stay as long as nobody waits. Otherwise one that only listens steps aside, and any other has
   * TIMEOUT seconds between jobs, and the idle timeout inside one. Waiting for the printer is not silence.
   */
  #watchForSilence(connection: Connection, turnstile: Turnstile, detach: () => void): void {
    const { socket } = this;
    const { clock, device } = this.printer;
    let bytesRead = socket.bytesRead;
    let silentMs = 0;
    const watch = (): void => {
      if (device.isClosed) return;
      const hasSpoken = socket.bytesRead !== bytesRead;
      bytesRead = socket.bytesRead;
      silentMs = hasSpoken || connection.isBusy || device.is(Activity.Printing) ? 0 : silentMs + WATCH_MS;
      const timeoutMs = Number(device.getSetting("TIMEOUT") ?? FACTORY_TIMEOUT_SECONDS) * 1000;
      const limitMs = Math.min(
        this.idleTimeoutMs,
        device.is(Activity.Receiving) ? Number.POSITIVE_INFINITY : timeoutMs,
      );
      if (!hasSpoken && this.#onlyListens(connection, turnstile) && turnstile.waiting > 0) {
        detach();
        // It is listening again before the newcomer starts, if there is a port for it.
        void this.#listenElsewhere().then(() => connection.destroy());
      } else if (turnstile.waiting > 0 && silentMs >= limitMs) {
        socket.destroy();
      } else {
        cancel = clock.after(WATCH_MS, watch, true);
      }
    };
    let cancel: CancelTimer = clock.after(WATCH_MS, watch, true);
    connection.once("release", () => cancel());
  }

  /** Asks for the same status at a vacant port. While there is none it hears nothing, but stays connected. */
  async #listenElsewhere(): Promise<void> {
    const { socket } = this;
    if (socket.destroyed) return;
    const lines = [...this.#subscriptions].map(([kind, value]) => `@PJL USTATUS ${kind}=${value}\n`);
    const opening = Buffer.from(`${UEL}${lines.join("")}${UEL}`);
    const vacant = this.turnstiles.find(({ isVacant }) => isVacant);
    if (vacant) return this.serve(opening, vacant);
    if (socket.readableLength > 0 || socket.readableEnded) void this.serve(opening);
    else this.printer.clock.after(WATCH_MS, () => void this.#listenElsewhere(), true);
  }
}
