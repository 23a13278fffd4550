// One QEMU process, with its monitor (QMP), its test interface (qtest) and its serial port on inherited sockets.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Duplex } from "node:stream";

/** QEMU outlives its sockets, so a shell ends it when its standard input closes, also after a `kill -9` here. */
const GUARDIAN = 'exec 9<&0; "$@" </dev/null & qemu=$!; { read -r _ <&9; kill "$qemu"; } 2>/dev/null & wait "$qemu"';

/** Answers come in the order of the requests. */
class LineChannel {
  readonly #waiting: ((line: string) => void)[] = [];

  constructor(
    private readonly socket: Duplex,
    isAnswer: (line: string) => boolean,
  ) {
    createInterface({ input: socket })
      .on("line", (line) => isAnswer(line) && this.#waiting.shift()?.(line))
      .on("error", () => undefined);
  }

  ask(request: string): Promise<string> {
    this.socket.write(`${request}\n`);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }
}

export class Qemu {
  readonly serial: Duplex;
  /** Rejects when the process has ended. */
  readonly ended: Promise<never>;
  readonly #monitor: LineChannel;
  readonly #qtest: LineChannel;
  readonly #stop: () => void;

  /** The machine starts paused, and pauses again when its program asks for a reset. */
  constructor(program: string, args: string[], onGuestReset: () => void) {
    const sockets = ["serial", "monitor", "qtest"].flatMap((id, index) => [
      "-chardev",
      `socket,id=${id},fd=${3 + index}`,
    ]);
    const wiring = [
      "-serial",
      "chardev:serial",
      "-mon",
      "monitor,mode=control",
      "-qtest",
      "chardev:qtest",
      "-qtest-log",
      "none",
    ];
    const manner = ["-accel", "tcg", "-display", "none", "-S", "-action", "reboot=shutdown,shutdown=pause"];
    const child = spawn("sh", ["-c", GUARDIAN, "sh", program, ...args, ...sockets, ...wiring, ...manner], {
      stdio: ["pipe", "ignore", "pipe", "pipe", "pipe", "pipe"],
      // Ctrl-C must reach only this process, which saves the flash before it stops QEMU.
      detached: true,
    });
    const [serial, monitor, qtest] = (child.stdio.slice(3) as Duplex[]).map((socket) =>
      socket.on("error", () => undefined),
    );
    let complaint = "";
    child.stderr?.on("data", (text: Buffer) => {
      complaint = `${complaint}${text}`.slice(-300);
    });
    this.serial = serial as Duplex;
    this.#monitor = new LineChannel(monitor as Duplex, (line) => {
      const message = JSON.parse(line);
      if (message.event === "SHUTDOWN" && message.data.guest) onGuestReset();
      return "return" in message || "error" in message;
    });
    this.#qtest = new LineChannel(qtest as Duplex, (line) => !line.startsWith("IRQ"));
    this.#stop = () => child.stdin?.destroy();
    this.ended = once(child, "exit").then(() => {
      for (const stream of child.stdio) stream?.destroy();
      throw new Error(`QEMU has ended: ${complaint.trim()}`);
    });
    this.ended.catch(() => undefined);
  }

  async monitor(command: string): Promise<void> {
    const { error } = JSON.parse(
      await Promise.race([this.#monitor.ask(JSON.stringify({ execute: command })), this.ended]),
    );
    if (error) throw new Error(`QEMU refused ${command}: ${error.desc}`);
  }

  async qtest(command: string): Promise<string> {
    const answer = await Promise.race([this.#qtest.ask(command), this.ended]);
    if (!answer.startsWith("OK")) throw new Error(`QEMU refused ${command}: ${answer}`);
    return answer.slice(3);
  }

  async readMemory(address: number, length: number): Promise<Buffer> {
    return Buffer.from(await this.qtest(`b64read ${address} ${length}`), "base64");
  }

  async close(): Promise<void> {
    this.#stop();
    await this.ended.catch(() => undefined);
  }
}
