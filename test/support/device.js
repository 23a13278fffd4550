import { Device, ManualClock, UEL } from "../../host/index.js";

export const pjl = (...commands) => commands.map((command) => `@PJL ${command}\r\n`).join("");
export const bytesOf = (text) => (typeof text === "string" ? Buffer.from(text, "latin1") : text);

export function download(name, data, command = "FSDOWNLOAD") {
  return `${pjl(`${command} FORMAT:BINARY SIZE=${data.length} NAME="${name}"`)}${bytesOf(data).toString("latin1")}${UEL}`;
}

/** A device in simulated time, with a host that reads everything. */
export class Desk {
  documents = [];
  codes = [];
  notices = [];
  clock = new ManualClock();

  constructor({ take = (data) => data.length, ...options } = {}) {
    const write = (data) => {
      const taken = take(data);
      this.documents.at(-1)?.parts.push(Buffer.from(data.subarray(0, taken)));
      return taken;
    };
    this.device = new Device({ clock: this.clock, engine: { write }, ...options });
    this.device.on("documentStart", (info) => this.documents.push({ ...info, parts: [] }));
    this.device.on("documentEnd", (pages) => {
      const document = this.documents.at(-1);
      Object.assign(document, { pages, bytes: Buffer.concat(document.parts), parts: undefined });
    });
    this.device.on("diagnostic", ({ code }) => this.codes.push(code));
    this.device.on("storageNotice", (notice) => this.notices.push(notice));
    this.device.wake();
  }

  read() {
    let replies = "";
    for (let bytes = this.device.read(); bytes.length > 0; bytes = this.device.read())
      replies += bytes.toString("latin1");
    return replies;
  }

  /** Returns the replies. `chunk` is a size, or gives one each time. */
  send(input, chunk = Number.POSITIVE_INFINITY) {
    let replies = "";
    for (let rest = bytesOf(input), stalls = 0; rest.length > 0; ) {
      const taken = this.device.feed(rest.subarray(0, typeof chunk === "function" ? chunk() : chunk));
      rest = rest.subarray(taken);
      replies += this.read();
      stalls = taken > 0 ? 0 : this.#unblock(stalls);
    }
    return replies;
  }

  /** Sends, and ends the stream. */
  play(input, chunk) {
    let replies = this.send(input, chunk);
    for (let stalls = 0; !this.device.endStream(); stalls = this.#unblock(stalls)) replies += this.read();
    return replies + this.read();
  }

  #unblock(stalls) {
    if (stalls > 100_000) throw new Error("the device hangs");
    if (!this.device.status.online) this.device.pressKey(1);
    return stalls + 1;
  }
}
