// A serialport binding as a plain Duplex. The library's own stream neither closes when destroyed nor always notices
// that its device has gone.

import { Duplex } from "node:stream";
import type { SerialPort } from "serialport";

type OpenPort = NonNullable<SerialPort["port"]>;
type Callback = (error?: Error | null) => void;

const READ_SIZE = 4096;
const HANGUP_CHECK_MS = 250;
const POLL_READABLE = 1;
const POLL_WRITABLE = 2;

/** The library's poller forgets a wait for input when it is asked to wait for room, and both ends then stall. */
function pollBothWays(port: OpenPort): void {
  if (!("poller" in port)) return;
  const { poller } = port;
  const poll = poller.poll.bind(poller);
  const awaited = (event: string, flag: number): number => (poller.listenerCount(event) > 0 ? flag : 0);
  poller.poll = (flag = 0) => poll(flag | awaited("readable", POLL_READABLE) | awaited("writable", POLL_WRITABLE));
}

export class SerialLine extends Duplex {
  readonly #port: OpenPort;
  readonly #hangupCheck: NodeJS.Timeout | undefined;

  constructor(port: OpenPort) {
    super();
    this.#port = port;
    pollBothWays(port);
    // A tty that has hung up reads as empty, which the library retries for ever; but it refuses every ioctl.
    if (process.platform === "linux") {
      this.#hangupCheck = setInterval(() => port.getBaudRate().catch(this.#lose), HANGUP_CHECK_MS).unref();
    }
  }

  override _read(): void {
    this.#port
      .read(Buffer.allocUnsafe(READ_SIZE), 0, READ_SIZE)
      .then(({ buffer, bytesRead }) => this.push(buffer.subarray(0, bytesRead)), this.#lose);
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: Callback): void {
    this.#port.write(bytes).then(() => done(), this.#lose);
  }

  override _destroy(error: Error | null, done: Callback): void {
    clearInterval(this.#hangupCheck);
    this.#port.close().then(
      () => done(error),
      () => done(error),
    );
  }

  readonly #lose = (cause: unknown): void => {
    this.destroy(new Error("the serial device has gone; was its cable pulled?", { cause }));
  };
}
