// Rewrites a device's replies as the manual frames them, so that a framing fault need not fail every case.

import { type Frame, Framer } from "../client/framing.js";
import type { CancelTimer, Clock } from "../common/clock.js";
import { UEL } from "../common/text.js";

function framed({ text, data }: Frame): string {
  const bare = text
    .toString("latin1")
    .replaceAll(UEL, "")
    .replace(/[\0\x04\x11\x13]|\x1b$/g, "");
  const lines = bare.replace(/[\r\n]+$/, "").split(/\r*\n|\r/);
  // A lone blank line is a value, as of an empty INFO ID.
  if (lines.length === 1 && /\n\r*\n$/.test(bare)) lines.push("");
  return `${lines.join("\r\n")}\r\n${data?.toString("latin1") ?? ""}\f`;
}

export class Reframer {
  readonly #framer: Framer;
  #cancelFlush: CancelTimer | undefined;

  /** With no form feed, a message is whole after `quietMs` of silence. */
  constructor(
    private readonly clock: Clock,
    private readonly quietMs: number,
    marker: string,
    private readonly onText: (text: string) => void,
  ) {
    this.#framer = new Framer({ marker });
  }

  push(bytes: Buffer): void {
    const framer = this.#framer;
    this.#cancelFlush?.();
    this.#pass(framer.push(bytes));
    if (framer.unfinished) this.#cancelFlush = this.clock.after(this.quietMs, () => this.#pass(framer.flush()), true);
  }

  #pass(frames: Frame[]): void {
    for (const frame of frames) this.onText(frame.marker ? `@PJL ECHO ${frame.marker}\r\n\f` : framed(frame));
  }
}
