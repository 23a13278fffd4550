import { bytesOf, Desk } from "./device.js";

/** A device on a serial line: it has no hang-up, and what the device refuses is offered again as time passes. */
export class Line {
  #unsent = Buffer.alloc(0);

  constructor(options = {}) {
    this.desk = new Desk(options);
    this.device = this.desk.device;
  }

  /** Each document's text, so far. */
  get printed() {
    return this.desk.documents.map(({ bytes, parts }) => (bytes ?? Buffer.concat(parts)).toString("latin1"));
  }

  /** Reads nothing. */
  send(text = "") {
    this.#unsent = Buffer.concat([this.#unsent, bytesOf(text)]);
    this.#unsent = this.#unsent.subarray(this.device.feed(this.#unsent));
  }

  /** Returns all replies so far. */
  ask(text) {
    this.send(text);
    let replies = "";
    for (let part = this.desk.read(); part !== ""; part = this.desk.read()) {
      replies += part;
      this.send();
    }
    return replies;
  }

  wait(ms) {
    for (let left = ms; left > 0; left -= 100) {
      this.desk.clock.advance(Math.min(left, 100));
      if (this.#unsent.length > 0) this.send();
    }
  }
}
