// Cuts a device's output into messages, in bounded memory.

export const MAX_MESSAGE_BYTES = 1024 * 1024;

const PREFIX = "@PJL";
const FF = 0x0c;
const LF = 0x0a;
const UPLOAD_HEADER = /^@PJL\s+FSUPLOAD\s+FORMAT\b.*\bSIZE\s*=\s*(\d+)\s*$/i;

export interface Frame {
  /** Without the closing form feed; of an upload, only the header. */
  text: Buffer;
  /** The file's bytes, of an upload. */
  data?: Buffer;
}

export class Framer {
  /** Bytes that belonged to no message. */
  strayBytes = 0;
  #pending: Buffer = Buffer.alloc(0);

  /** Whether part of a reply, rather than of unsolicited status, has arrived. */
  get isInReply(): boolean {
    return /^@PJL\s+(?!USTATUS)\w+\s/.test(this.#pending.toString("latin1", 0, 24));
  }

  /** Forgets a message that will never be finished. */
  reset(): void {
    this.#drop(this.#pending.length);
  }

  push(bytes: Buffer): Frame[] {
    this.#pending = Buffer.concat([this.#pending, bytes]);
    const frames: Frame[] = [];
    for (let frame = this.#next(); frame; frame = this.#next()) frames.push(frame);
    if (this.#pending.length > MAX_MESSAGE_BYTES) this.reset();
    return frames;
  }

  #drop(count: number): void {
    this.strayBytes += count;
    this.#pending = this.#pending.subarray(count);
  }

  #take(length: number, skip: number): Buffer {
    const taken = this.#pending.subarray(0, length);
    this.#pending = this.#pending.subarray(length + skip);
    return taken;
  }

  #next(): Frame | undefined {
    const start = this.#pending.indexOf(PREFIX);
    this.#drop(start < 0 ? Math.max(0, this.#pending.length - PREFIX.length + 1) : start);
    if (start < 0) return undefined;

    const headerLength = this.#pending.indexOf(LF) + 1;
    const size = UPLOAD_HEADER.exec(this.#pending.toString("latin1", 0, Math.min(headerLength, 1024)))?.[1];
    if (size !== undefined && Number(size) < MAX_MESSAGE_BYTES) {
      if (this.#pending.length <= headerLength + Number(size)) return undefined;
      const text = this.#take(headerLength, 0);
      return { text, data: this.#take(Number(size), this.#pending[Number(size)] === FF ? 1 : 0) };
    }

    const end = this.#pending.indexOf(FF);
    // Some printers leave out a form feed; the next header then ends the message.
    const nextHeader = this.#pending.subarray(0, end < 0 ? undefined : end).indexOf(`\n${PREFIX} `) + 1;
    if (nextHeader > 0) return { text: this.#take(nextHeader, 0) };
    return end < 0 ? undefined : { text: this.#take(end, 1) };
  }
}
