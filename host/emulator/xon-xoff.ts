export const XON = 0x11;
export const XOFF = 0x13;
const LF = 0x0a;
const MAX_HEADER = 512;
const UPLOAD_HEADER = /@PJL FSUPLOAD FORMAT:BINARY .* SIZE=(\d+)\r$/;

/** The part of a host's serial driver that obeys XON and XOFF. Unlike a real one, it leaves a file's data alone. */
export class XonXoffDriver {
  isPaused = false;
  #line = "";
  #fileBytes = 0;

  /** Returns whether the byte is one for the host. */
  accepts(byte: number): boolean {
    if (this.#fileBytes > 0) {
      this.#fileBytes--;
    } else if (byte === XON || byte === XOFF) {
      this.isPaused = byte === XOFF;
      return false;
    } else if (byte === LF) {
      this.#fileBytes = Number(UPLOAD_HEADER.exec(this.#line)?.[1] ?? 0);
      this.#line = "";
    } else if (this.#line.length < MAX_HEADER) {
      this.#line += String.fromCharCode(byte);
    }
    return true;
  }
}
