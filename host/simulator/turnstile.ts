import type { Connection } from "../device/connection.js";
import type { Printer } from "./printer.js";

/** Lets the hosts that share one of the device's ports have it in turn. */
export class Turnstile {
  /** Hosts that have not had their turn yet. */
  waiting = 0;
  #isTaken = false;
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly printer: Printer,
    readonly port: number,
  ) {}

  get isVacant(): boolean {
    return this.waiting === 0 && !this.#isTaken;
  }

  /** Resolves to nothing if the power was cut while the host waited. */
  enter(): Promise<Connection | undefined> {
    const { device } = this.printer;
    this.waiting++;
    const turn = this.#lastTurn.then(() => {
      this.waiting--;
      if (device.isClosed) return undefined;
      this.#isTaken = true;
      return device.connect(this.port).once("release", () => {
        this.#isTaken = false;
      });
    });
    this.#lastTurn = turn.then((connection) => connection && new Promise((done) => connection.once("release", done)));
    return turn;
  }
}
