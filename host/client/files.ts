// A printer's file system.

import { Code } from "../../assembly/base/codes.js";
import { UsageError } from "../common/errors.js";
import type { PjlClient } from "./client.js";
import { PjlError } from "./errors.js";
import { line, quoted, wholeNumber } from "./lines.js";
import { type ByteSource, chunksOf, DEFAULT_JOB_TIMEOUT_MS } from "./printing.js";
import type { FileEntry, Reply } from "./replies.js";
import { type CallOptions, OPENING, type Session } from "./session.js";

const UPLOAD_PART = 32 * 1024;
const LISTING_PART = 500;
const MAX_LISTING = 100_000;

export interface TransferOptions extends CallOptions {
  /** The bytes moved so far, and all that there are. */
  onProgress?(bytes: number, total: number): void;
}

export interface WriteOptions extends TransferOptions {
  /** Needed if the source is a stream. */
  size?: number;
  append?: boolean;
}

/** `fonts/a` and `0:/fonts/a` become `0:\fonts\a`, which every printer takes. */
export function pathname(path: string): string {
  const withVolume = /^\d+:/.test(path) ? path : `0:/${path.replace(/^[\\/]+/, "")}`;
  return /^\d+:\//.test(withVolume) ? withVolume.replaceAll("/", "\\") : withVolume;
}

export class Files {
  constructor(
    private readonly client: PjlClient,
    private readonly session: Session,
  ) {}

  /** Null if there is no such file or directory. */
  async stat(path: string, options: CallOptions = {}): Promise<FileEntry | null> {
    try {
      return (await this.#query("FSQUERY", path, "", "files", options)).entries[0] ?? null;
    } catch (error) {
      if (error instanceof PjlError && error.code === Code.NoSuchFile) return null;
      throw error;
    }
  }

  /** Without `.` and `..`. */
  async list(path = "0:\\", options: CallOptions = {}): Promise<FileEntry[]> {
    const all: FileEntry[] = [];
    for (let count = LISTING_PART; count === LISTING_PART; ) {
      if (all.length > MAX_LISTING) throw new PjlError(`${path}: more than ${MAX_LISTING} entries`);
      const { entries } = await this.#query(
        "FSDIRLIST",
        path,
        ` ENTRY=${all.length + 1} COUNT=${LISTING_PART}`,
        "files",
        options,
      );
      all.push(...entries);
      count = entries.length;
    }
    return all.filter(({ name }) => name !== "." && name !== "..");
  }

  async *stream(path: string, options: TransferOptions = {}): AsyncGenerator<Buffer> {
    if (this.session.link.dropsFlowBytes) {
      throw new UsageError(
        "XON/XOFF takes the bytes 17 and 19 out of a file on its way here; use RTS/CTS or no flow control",
      );
    }
    const { type, size = 0 } = (await this.stat(path, options)) ?? {};
    if (type !== "file") throw new PjlError(path, type ? Code.IsDirectory : Code.NoSuchFile);
    for (let offset = 0; offset < size; ) {
      const request = ` OFFSET=${offset} SIZE=${Math.min(UPLOAD_PART, size - offset)}`;
      const { data } = await this.#query("FSUPLOAD", path, request, "upload", options);
      if (data.length === 0) throw new PjlError(`${path}: it ended after ${offset} of ${size} bytes`);
      offset += data.length;
      options.onProgress?.(offset, size);
      yield data;
    }
  }

  async read(path: string, options: TransferOptions = {}): Promise<Buffer> {
    const parts: Buffer[] = [];
    for await (const part of this.stream(path, options)) parts.push(part);
    return Buffer.concat(parts);
  }

  async write(path: string, source: ByteSource, options: WriteOptions = {}): Promise<void> {
    const size = typeof source === "string" || source instanceof Uint8Array ? Buffer.byteLength(source) : options.size;
    if (size === undefined) throw new UsageError("writing a file from a stream needs its size");
    const header = line(
      `${options.append ? "FSAPPEND" : "FSDOWNLOAD"} FORMAT:BINARY SIZE=${wholeNumber(size)} NAME=${quoted(pathname(path))}`,
    );
    // A printer with no file system would print the data, so this comes first even when the size is of no use.
    const sizeBefore = (await this.stat(path, options))?.size ?? 0;
    const patient = { timeoutMs: DEFAULT_JOB_TIMEOUT_MS, ...options };
    await this.client.checked(path, options, async () => {
      await this.#sendCounted(header, source, size, patient);
      await this.session.ask(undefined, patient);
    });
    const expected = size + (options.append ? sizeBefore : 0);
    if ((await this.stat(path, options))?.size !== expected)
      throw new PjlError(`${path}: the printer did not store it`);
  }

  async mkdir(path: string, options: CallOptions = {}): Promise<void> {
    await this.#change("FSMKDIR", path, options);
    if ((await this.stat(path, options))?.type !== "directory")
      throw new PjlError(`${path}: the printer did not create it`);
  }

  /** A file, or an empty directory; with `recursive`, a directory and all in it. */
  async remove(path: string, options: CallOptions & { recursive?: boolean } = {}): Promise<void> {
    if (options.recursive && (await this.stat(path, options))?.type === "directory") {
      for (const { name } of await this.list(path, options)) await this.remove(`${pathname(path)}\\${name}`, options);
    }
    await this.#change("FSDELETE", path, options);
    if (await this.stat(path, options)) throw new PjlError(`${path}: the printer did not delete it`);
  }

  async #change(command: string, path: string, options: CallOptions): Promise<void> {
    const request = `${command} NAME=${quoted(pathname(path))}`;
    await this.client.checked(path, options, () => this.session.ask(request, options));
  }

  /** The printer counts the bytes, so after a transfer that stops short it would store whatever came next. */
  async #sendCounted(header: string, source: ByteSource, size: number, options: TransferOptions): Promise<void> {
    const { link } = this.session;
    let sent = 0;
    try {
      await link.write(header, options);
      for await (const chunk of chunksOf(source)) {
        if (sent + chunk.length > size) throw new UsageError(`the source has more than ${size} bytes`);
        await link.write(chunk, options, (count) => {
          sent += count;
          options.onProgress?.(sent, size);
        });
      }
      if (sent < size) throw new UsageError(`the source ended after ${sent} of ${size} bytes`);
    } catch (error) {
      link.fail("a file transfer was cut short, so this connection cannot be used again");
      throw error;
    }
    await link.write(OPENING, options);
  }

  async #query<Type extends Reply["type"]>(
    command: string,
    path: string,
    rest: string,
    type: Type,
    options: CallOptions,
  ): Promise<Reply & { type: Type }> {
    const request = `${command} NAME=${quoted(pathname(path))}${rest}`;
    // A read fault in the middle of an upload shows only as a code after it.
    const { replies } = await (type === "upload"
      ? this.client.checked(path, options, () => this.session.ask(request, options))
      : this.session.exclusively(options, () => this.session.ask(request, options)));
    const [reply] = replies;
    if (reply?.type === "fileError") throw new PjlError(path, reply.code);
    if (reply?.type !== type)
      throw new PjlError(`the printer gave no answer to ${command}; it may have no file system`);
    return reply as Reply & { type: Type };
  }
}
