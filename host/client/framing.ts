// Cuts a device's output into messages, in bounded memory. Text here has one character for each byte.

import { UEL } from "../common/text.js";

export const MAX_MESSAGE_BYTES = 1024 * 1024;

/** What printers put between messages: NUL, Ctrl-D, XON, XOFF and UELs. */
const PADDING = `(?:[\\0\\x04\\x11\\x13]|${UEL})*`;
const FLOW_BYTES = /[\x11\x13]/g;
const UPLOAD_HEADER = /^@PJL\s+FSUPLOAD\s[^\n]{0,1000}\bSIZE\s*=\s*(\d+)[ \t\r]*\n/i;
const UPLOAD_GAP = new RegExp(`^(?:\\r*\\n)?${PADDING}$`);
const MAX_UPLOAD_GAP = 64;
const NEXT_HEADER = new RegExp(`[\\r\\n\\x1b]${PADDING}@PJL `, "i");
/** A file's name may begin as a header does. */
const NEXT_HEADER_IN_LISTING = new RegExp(`[\\r\\n]${PADDING}@PJL (?![^\\n]*TYPE\\s*=)(?=[^\\n]*\\n)`, "i");
const ENDS_ITS_LINE = new RegExp(`(?:[\\r\\n]|\\x1b)${PADDING}$`);
const BARE_REFUSAL = `(?<=^|[^ -~]|${UEL})"?\\?"? *\\r*[\\n\\f]`;
/** More than any marker or padding that has only partly arrived. */
const KEPT_TAIL = 32;

export interface Frame {
  /** Without the closing form feed; of an upload, only the header. A refusal that has no header is just `?`. */
  text: Buffer;
  /** The file's bytes, of an upload that ended where its header said. */
  data?: Buffer;
  /** The marker, if this is the reply to one. */
  marker?: string;
}

export interface FramerOptions {
  /** The source of a pattern for words of the host's own. They are found however the reply around them is framed. */
  marker?: string;
  /** An upload that nobody asked for may be half of one, and its SIZE would swallow what follows. */
  expectsUpload?(): boolean;
}

function frameOf(text: string): Frame {
  return { text: Buffer.from(text, "latin1") };
}

export class Framer {
  /** Bytes that belonged to no message. */
  strayBytes = 0;
  /** Whether the device closed its latest message with a form feed. */
  usesFormFeeds = false;
  readonly #marker: RegExp;
  readonly #betweenMessages: RegExp;
  readonly #expectsUpload: () => boolean;
  #pending = "";
  /** The rest of a marker's reply is no message of its own. */
  #isAfterMarker = false;

  constructor({ marker = "(?!)", expectsUpload = () => true }: FramerOptions = {}) {
    this.#marker = new RegExp(marker, "i");
    this.#betweenMessages = new RegExp(`(?<header>@PJL)|(?<marker>${marker})|(?<refusal>${BARE_REFUSAL})|\\f`, "i");
    this.#expectsUpload = expectsUpload;
  }

  /** The first word of the message that has partly arrived, once it has a whole line. */
  get unfinished(): string | undefined {
    return /^@PJL\s+(\w+)[^\r\n\x1b]*[\r\n\x1b]/i.exec(this.#pending.slice(0, 1024))?.[1]?.toUpperCase();
  }

  /** Forgets a message that will never be finished. */
  reset(): void {
    this.#drop(this.#pending.length);
    this.usesFormFeeds = false;
  }

  push(bytes: Buffer): Frame[] {
    const text = bytes.toString("latin1");
    this.#pending += this.#expectsUpload() ? text : text.replace(FLOW_BYTES, "");
    const frames: Frame[] = [];
    while (this.#stepBetweenMessages(frames) || this.#stepInMessage(frames));
    if (this.#pending.length > MAX_MESSAGE_BYTES) this.reset();
    return frames;
  }

  /** Takes a message that has stopped at the end of a line as whole, if the device sends no form feeds. */
  flush(): Frame[] {
    const mayBeWhole =
      this.unfinished && this.unfinished !== "FSUPLOAD" && ENDS_ITS_LINE.test(this.#pending.slice(-64));
    return mayBeWhole && !this.usesFormFeeds ? [frameOf(this.#take(this.#pending.length))] : [];
  }

  get #isInMessage(): boolean {
    return this.#pending.slice(0, 4).toUpperCase() === "@PJL";
  }

  #take(length: number): string {
    const taken = this.#pending.slice(0, length);
    this.#pending = this.#pending.slice(length);
    return taken;
  }

  #drop(length: number): void {
    this.strayBytes += this.#take(length).length;
  }

  #takeMarker({ index, 0: marker }: RegExpExecArray): Frame {
    this.#isAfterMarker = true;
    this.usesFormFeeds = false;
    return { ...frameOf(this.#take(index + marker.length)), marker: marker.toUpperCase() };
  }

  /** Each step returns whether it got further. */
  #stepBetweenMessages(frames: Frame[]): boolean {
    if (this.#isInMessage) return false;
    const found = this.#betweenMessages.exec(this.#pending);
    if (!found) {
      this.#drop(Math.max(0, this.#pending.length - KEPT_TAIL));
      return false;
    }
    const { header, marker, refusal } = found.groups ?? {};
    if (marker) {
      frames.push(this.#takeMarker(found));
      return true;
    }
    if (refusal && !this.#isAfterMarker) frames.push(frameOf("?"));
    this.#isAfterMarker = false;
    this.usesFormFeeds ||= found[0].endsWith("\f");
    this.#drop(found.index + (header ? 0 : found[0].length));
    return true;
  }

  #stepInMessage(frames: Frame[]): boolean {
    if (!this.#isInMessage) return false;
    this.#isAfterMarker = false;
    const upload = this.#expectsUpload() ? UPLOAD_HEADER.exec(this.#pending) : null;
    if (upload && Number(upload[1]) < MAX_MESSAGE_BYTES) return this.#stepInUpload(frames, upload);

    const formFeed = this.#pending.indexOf("\f");
    const text = formFeed < 0 ? this.#pending : this.#pending.slice(0, formFeed);
    const marker = this.#marker.exec(text);
    const next = this.#startOfNext(text, marker);
    if (next > 0) {
      if (ENDS_ITS_LINE.test(text.slice(Math.max(0, next - 64), next))) frames.push(frameOf(this.#take(next)));
      else this.#drop(next);
    } else if (marker) {
      frames.push(this.#takeMarker(marker));
    } else if (formFeed >= 0) {
      frames.push(frameOf(this.#take(formFeed + 1).slice(0, -1)));
      this.usesFormFeeds = true;
    } else {
      return false;
    }
    return true;
  }

  /** Where another message begins in `text` with no form feed before it, or 0. */
  #startOfNext(text: string, marker: RegExpExecArray | null): number {
    const before = text.slice(0, marker?.index);
    const header = (this.unfinished === "FSDIRLIST" ? NEXT_HEADER_IN_LISTING : NEXT_HEADER).exec(before);
    if (header) return header.index + header[0].length - "@PJL ".length;
    if (!marker) return 0;
    const prefix = [...before.matchAll(/@PJL/gi)].at(-1)?.index ?? 0;
    return /[\r\n]/.test(before.slice(prefix)) ? marker.index : prefix;
  }

  /** A byte that was added or lost on the way moves the form feed, and the data is then withheld. */
  #stepInUpload(frames: Frame[], [header, size]: RegExpExecArray): boolean {
    const end = header.length + Number(size);
    const after = this.#pending.slice(end, end + MAX_UPLOAD_GAP);
    const ending = this.#betweenMessages.exec(after);
    if (!ending && after.length < MAX_UPLOAD_GAP) return false;
    const frame = frameOf(this.#take(header.length));
    const data = this.#take(Number(size));
    const gap = after.slice(0, ending?.index);
    const isExact = gap === "" || (UPLOAD_GAP.test(gap) && data.search(FLOW_BYTES) < 0);
    const isClosed = ending?.[0] === "\f" || !this.usesFormFeeds;
    if (ending?.[0] === "\f") this.#take(gap.length + 1);
    const isWhole = isExact && isClosed && !this.#marker.test(data);
    frames.push(isWhole ? { ...frame, data: Buffer.from(data, "latin1") } : frame);
    return true;
  }
}
