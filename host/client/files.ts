// A printer's file system.

import { buffer } from "node:stream/consumers";
import { Code } from "../../assembly/base/codes.js";
import { UsageError } from "../common/errors.js";
import type { AskOptions } from "./conversation.js";
import { PjlError } from "./errors.js";
import {
  type DataEnd,
  dataHeader,
  exactly,
  sendFileData,
  Trial,
  type WriteCommand,
  withoutWholeUels,
} from "./file-data.js";
import { MAX_MESSAGE_BYTES } from "./framing.js";
import { quoted } from "./lines.js";
import type { CallOptions } from "./link.js";
import { DEFAULT_JOB_TIMEOUT_MS } from "./printing.js";
import type { FileEntry, Reply } from "./replies.js";
import type { Reporting } from "./reporting.js";
import { type Outcome, Request } from "./request.js";
import type { Session } from "./session.js";
import { type ByteSource, chunksOf } from "./source.js";

const UPLOAD_PART = 32 * 1024;
/** The most that fits in one message with its header. */
const WHOLE_UPLOAD = MAX_MESSAGE_BYTES - 2048;
const LISTING_PART = 500;
const MAX_LISTING = 100_000;
const END_OF_DIRECTORY = 32051;

export interface TransferOptions extends CallOptions {
  /** The bytes moved so far, and all that there are. */
  onProgress?(bytes: number, total: number): void;
}

export interface WriteOptions extends TransferOptions {
  /** Needed if the source is a stream. */
  size?: number;
  append?: boolean;
}

/** The printer ignores the command, or says that it does not know it. */
class Unsupported extends PjlError {}

/** `fonts/a` and `0:/fonts/a` become `0:\fonts\a`, which every printer takes. */
export function pathname(path: string): string {
  const withVolume = /^\d+:/.test(path) ? path : `0:/${path.replace(/^[\\/]+/, "")}`;
  return /^\d+:\//.test(withVolume) ? withVolume.replaceAll("/", "\\") : withVolume;
}

/** The folder, with its last backslash, and the name in it. A root has no name. */
function split(path: string): [folder: string, name: string] {
  const [, folder = "", name = ""] = /^(.*\\|\d+:)([^\\]*)$/s.exec(pathname(path).replace(/\\+$/, "")) ?? [];
  return [folder.endsWith("\\") ? folder : `${folder}\\`, name];
}

function named(command: string, path: string): string {
  return `${command} NAME=${quoted(pathname(path))}`;
}

function answerOf<Type extends Reply["type"]>(
  { replies: [reply], codes }: Outcome,
  command: string,
  path: string,
  type: Type,
): Reply & { type: Type } {
  // A fault in the middle of a long reply shows only as a code after it.
  const fault = reply?.type === "fileError" ? reply.code : codes.find((code) => code !== Code.UnknownCommand);
  if (fault !== undefined) throw new PjlError(path, fault);
  if (reply?.type === type) return reply as Reply & { type: Type };
  if (reply && reply.type !== "unsupported") throw new PjlError(`${path}: the answer to ${command} was damaged`);
  const verb = reply ? "does not support" : "gave no answer to";
  throw new Unsupported(`the printer ${verb} ${command}; it may have no file system`);
}

function entryOf(outcome: Outcome, path: string): FileEntry {
  const [entry] = answerOf(outcome, "FSQUERY", path, "files").entries;
  if (!entry) throw new PjlError(`${path}: the answer to FSQUERY was damaged`);
  return entry;
}

function keepIfUnsupported(error: unknown): Unsupported {
  if (error instanceof Unsupported) return error;
  throw error;
}

export class Files {
  readonly #dataEnds = new Map<WriteCommand, DataEnd>();
  #lacksQuery = false;

  constructor(
    private readonly session: Session,
    private readonly reporting: Reporting,
  ) {}

  /** Null if there is no such file or directory. */
  stat(path: string, options: CallOptions = {}): Promise<FileEntry | null> {
    return this.#stat(path, options);
  }

  /** Without `.` and `..`. */
  async list(path = "0:\\", options: CallOptions = {}): Promise<FileEntry[]> {
    const all = new Map<string, FileEntry>();
    // A printer may give fewer than it was asked for, so only a part with nothing new is the end.
    for (let known = -1, next = 1; all.size > known; ) {
      if (all.size > MAX_LISTING) throw new PjlError(`${path}: more than ${MAX_LISTING} entries`);
      known = all.size;
      const outcome = await this.#ask(`${named("FSDIRLIST", path)} ENTRY=${next} COUNT=${LISTING_PART}`, options);
      const [reply] = outcome.replies;
      const code = reply?.type === "fileError" ? reply.code : undefined;
      // Some printers take an ENTRY past the end for a fault.
      if (code === END_OF_DIRECTORY || (next > 1 && code !== undefined && code < Code.VolumeDamaged)) break;
      const { entries } = answerOf(outcome, "FSDIRLIST", path, "files");
      for (const entry of entries) all.set(entry.name, entry);
      if (all.size === known && entries.length >= LISTING_PART)
        throw new PjlError(`${path}: the printer lists only its first ${known} entries`);
      next += entries.length;
    }
    return [...all.values()].filter(({ name }) => name !== "." && name !== "..");
  }

  async *stream(path: string, options: TransferOptions = {}): AsyncGenerator<Buffer> {
    const { whyNotBinary } = this.session.link;
    if (whyNotBinary) throw new UsageError(whyNotBinary);
    const { type, size } = (await this.stat(path, options)) ?? {};
    if (type !== "file") throw new PjlError(path, type ? Code.IsDirectory : Code.NoSuchFile);
    if (size === undefined) throw new PjlError(`${path}: the printer does not give its size`);
    let first: Buffer | undefined;
    for (let offset = 0; offset < size; ) {
      let data = await this.#upload(path, offset, Math.min(UPLOAD_PART, size - offset), options);
      // A printer that ignores OFFSET sends the beginning again, whatever its header says.
      const isSuspect =
        offset === first?.length && data?.equals(first.subarray(0, data.length)) && size <= WHOLE_UPLOAD;
      if (!data || isSuspect) data = await this.#uploadRest(path, offset, size, options);
      if (data.length === 0) throw new PjlError(`${path}: it ended after ${offset} of ${size} bytes`);
      if (offset + data.length > size) throw new PjlError(`${path}: the printer sent more than its ${size} bytes`);
      first ??= data;
      offset += data.length;
      options.onProgress?.(offset, size);
      yield data;
    }
  }

  read(path: string, options: TransferOptions = {}): Promise<Buffer> {
    return buffer(this.stream(path, options));
  }

  async write(path: string, source: ByteSource, options: WriteOptions = {}): Promise<void> {
    const size = typeof source === "string" || source instanceof Uint8Array ? Buffer.byteLength(source) : options.size;
    if (size === undefined) throw new UsageError("writing a file from a stream needs its size");
    const command = options.append ? "FSAPPEND" : "FSDOWNLOAD";
    const name = pathname(path);
    dataHeader(command, name, size);
    if (typeof source === "string" || source instanceof Uint8Array) this.session.link.requireSendable(source);
    const { sizeBefore, idleSeconds } = await this.#prepareWrite(command, path, options);
    const pieces = await this.#piecesOf(command, path, source, size, options);

    const patient = { signal: options.signal, timeoutMs: options.timeoutMs ?? DEFAULT_JOB_TIMEOUT_MS };
    let sent = 0;
    const onSent = (count: number): void => {
      sent += count;
      options.onProgress?.(sent, size);
    };
    let check: Outcome | undefined;
    for (const [index, piece] of pieces.entries()) {
      const header = dataHeader(index === 0 ? command : "FSAPPEND", name, piece.size);
      check = await this.reporting.checked(path, options, async () => {
        const query = Request.of(named("FSQUERY", path), true);
        await sendFileData(this.session, { ...piece, header, idleSeconds, onSent }, patient);
        await this.session.exchange([query], patient);
        return query.outcome;
      });
    }
    if ((await this.#stat(path, options, check))?.size !== size + (options.append ? sizeBefore : 0))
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

  /** @internal Finds out, with no risk to paper, how the printer would take a file's data for `path`. */
  async dataEnd(command: WriteCommand, path: string, options: CallOptions = {}): Promise<DataEnd> {
    const [folder] = split(path);
    for (const place of [`${folder}mpjl.none\\`, folder]) {
      if (this.#dataEnds.get(command)) break;
      const trial = (): Promise<DataEnd> => new Trial(this.session, command, place).run(options);
      this.#dataEnds.set(command, await this.reporting.verbosely(options, trial));
    }
    return this.#dataEnds.get(command) ?? null;
  }

  #ask(command: string, options: AskOptions): Promise<Outcome> {
    return this.session.exclusively(options, () => this.session.ask(command, options));
  }

  /** `asked` is what came in time for an FSQUERY that has been sent already. */
  async #stat(path: string, options: CallOptions, asked?: Outcome): Promise<FileEntry | null> {
    try {
      if (asked?.replies[0] && asked.replies[0].type !== "unsupported") return entryOf(asked, path);
      return await (this.#lacksQuery ? this.#findInFolder(path, options) : this.#queryOrFind(path, options));
    } catch (error) {
      if (error instanceof PjlError && error.code === Code.NoSuchFile) return null;
      throw error;
    }
  }

  async #queryOrFind(path: string, options: CallOptions): Promise<FileEntry | null> {
    const { inbox } = this.session;
    const query = async (isImpatient: boolean): Promise<FileEntry> =>
      entryOf(await this.#ask(named("FSQUERY", path), { ...options, isImpatient }), path);
    const entry = await query(!inbox.answered.has("FSQUERY")).catch(keepIfUnsupported);
    if (!(entry instanceof Unsupported)) return entry;
    const listed = await this.#findInFolder(path, options).catch(keepIfUnsupported);
    // The answer may only have been late.
    if (listed instanceof Unsupported) return inbox.isDisordered ? query(false) : Promise.reject(entry);
    this.#lacksQuery = true;
    return listed;
  }

  async #findInFolder(path: string, options: CallOptions): Promise<FileEntry | null> {
    const [folder, name] = split(path);
    const entries = await this.list(folder, options);
    const entry = name === "" ? { type: "directory" as const } : entries.find((found) => found.name === name);
    return entry ? { ...entry, name: pathname(path) } : null;
  }

  /** Nothing if the printer did not start at `offset`. */
  async #upload(path: string, offset: number, size: number, options: CallOptions): Promise<Buffer | undefined> {
    const request = `${named("FSUPLOAD", path)} OFFSET=${offset} SIZE=${size}`;
    const outcome = await this.reporting.verbosely(options, () => this.session.ask(request, options));
    const { header, data } = answerOf(outcome, "FSUPLOAD", path, "upload");
    const start = /OFFSET\s*=\s*(\d+)/i.exec(header.slice(header.lastIndexOf('"') + 1))?.[1] ?? 0;
    return Number(start) === offset ? data : undefined;
  }

  async #uploadRest(path: string, offset: number, size: number, options: CallOptions): Promise<Buffer> {
    const whole = size <= WHOLE_UPLOAD ? await this.#upload(path, 0, size, options) : undefined;
    if (whole?.length !== size)
      throw new PjlError(`${path}: the printer ignores OFFSET, and the file is too long to come in one piece`);
    return whole.subarray(offset);
  }

  /** Throws unless the printer has a file system and knows the command. */
  async #prepareWrite(
    command: WriteCommand,
    path: string,
    options: CallOptions,
  ): Promise<{ sizeBefore: number; idleSeconds?: number }> {
    const { session } = this;
    const query = Request.of(named("FSQUERY", path), true);
    const timeout = Request.of("DINQUIRE TIMEOUT", true);
    const requests = session.link.isCable ? [query, timeout] : [query];
    await session.exclusively(options, () => session.exchange(requests, options));
    const before = await this.#stat(path, options, query.outcome).catch((error: unknown) => {
      // Writing is how a volume gets over a block that cannot be read.
      if (command === "FSDOWNLOAD" && error instanceof PjlError && error.code === Code.FlashFailed) return null;
      throw error;
    });
    if (before?.type === "directory") throw new PjlError(path, Code.IsDirectory);
    if (!(await this.dataEnd(command, path, options)))
      throw new PjlError(`${path}: the printer does not support ${command}, so nothing was sent`);
    return { sizeBefore: before?.size ?? 0, idleSeconds: Number(timeout.replies[0]?.lines[0]) || undefined };
  }

  async #piecesOf(
    command: WriteCommand,
    path: string,
    source: ByteSource,
    size: number,
    options: CallOptions,
  ): Promise<{ source: ByteSource; size: number }[]> {
    if (this.#dataEnds.get(command) === "size") return [{ source, size }];
    const pieces = withoutWholeUels(await buffer(exactly(size, chunksOf(source, this.session.link, options.signal))));
    if (pieces.length > 1 && !(await this.dataEnd("FSAPPEND", path, options)))
      throw new PjlError(`${path}: the file holds a UEL, and this printer would print what follows it`);
    return pieces.map((piece) => ({ source: piece, size: piece.length }));
  }

  /** A printer that reports no faults would seem to delete what is not there, so it is asked first. */
  async #change(command: "FSMKDIR" | "FSDELETE", path: string, options: CallOptions): Promise<void> {
    const change = Request.of(named(command, path));
    const query = Request.of(named("FSQUERY", path), true);
    const requests = command === "FSDELETE" ? [query, change] : [change];
    await this.reporting.checked(path, options, () => this.session.exchange(requests, options));
    if (change.outcome.replies.length > 0) answerOf(change.outcome, command, path, "other");
    if (query.replies[0]?.type === "fileError" && query.replies[0].code === Code.NoSuchFile)
      throw new PjlError(path, Code.NoSuchFile);
  }
}
