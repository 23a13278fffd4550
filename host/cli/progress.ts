import { Presets, SingleBar } from "cli-progress";

const QUIET_MS = 500;

/** A bar on standard error, if that is a terminal and the transfer turns out to be a long one. */
export class Progress {
  readonly #startedAt = performance.now();
  #bar: SingleBar | undefined;

  readonly update = (bytes: number, total: number): void => {
    if (!process.stderr.isTTY || total === 0 || performance.now() - this.#startedAt < QUIET_MS) return;
    if (!this.#bar) {
      const format = "{bar} {percentage}%  {value} of {total} bytes  {eta_formatted} left";
      this.#bar = new SingleBar({ format, clearOnComplete: true, linewrap: true }, Presets.shades_classic);
      this.#bar.start(total, bytes);
    }
    this.#bar.update(bytes);
    if (bytes >= total) this.stop();
  };

  stop(): void {
    this.#bar?.stop();
  }
}
