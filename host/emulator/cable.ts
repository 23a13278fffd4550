// A host's end of one of a board's PJL ports.

import { Duplex } from "node:stream";

export const VIAS = ["uart", "usb", "usb-serial", "parallel"] as const;
export type Via = (typeof VIAS)[number];

const CABLE_BYTES = 1024;
/** Where nothing holds the board back, a real host's driver drops what it has no room for. */
const DRIVER_BYTES = 65536;

/** In emulated time. */
export interface Cable {
  /** What the host has received. The caller empties it. */
  readonly replies: number[];
  /** While it is false, the host asks for no replies, if this cable has a way to. */
  isHostReading?: boolean;
  readonly unsentBytes: number;
  send(bytes: Uint8Array): void;
}

/** A cable as a stream, for a board that runs in real time. */
export class CableStream extends Duplex {
  #onTaken: (() => void) | undefined;

  constructor(private readonly cable: Cable) {
    super({ highWaterMark: 256 });
  }

  override _write(bytes: Buffer, _encoding: string, done: () => void): void {
    this.cable.send(bytes);
    if (this.cable.unsentBytes < CABLE_BYTES) done();
    else this.#onTaken = done;
  }

  override _read(): void {
    this.cable.isHostReading = true;
  }

  /** Call it after each slice of emulated time. */
  exchange(): void {
    const { cable } = this;
    const replies = cable.replies.splice(0);
    if (replies.length > 0 && this.readableLength < DRIVER_BYTES) cable.isHostReading = this.push(Buffer.from(replies));
    if (cable.unsentBytes >= CABLE_BYTES) return;
    const done = this.#onTaken;
    this.#onTaken = undefined;
    done?.();
  }
}
