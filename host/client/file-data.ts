// Sends a file's bytes. They follow the command with nothing to mark them, so a printer that does not know the
// command prints them, and one that goes by the manual prints whatever follows a UEL among them.

import { randomBytes } from "node:crypto";
import { Code } from "../../assembly/base/codes.js";
import { reasonOf, UsageError } from "../common/errors.js";
import { UEL } from "../common/text.js";
import { line, OPENING, quoted, wholeNumber } from "./lines.js";
import type { CallOptions } from "./link.js";
import { Request } from "./request.js";
import type { Session } from "./session.js";
import { type ByteSource, chunksOf } from "./source.js";

export type WriteCommand = "FSDOWNLOAD" | "FSAPPEND";
/** What ends a file's data on a printer: its SIZE, or a UEL. Null if the data would be taken for something else. */
export type DataEnd = "size" | "uel" | null;

const FACTORY_TIMEOUT_SECONDS = 15;

export function dataHeader(command: WriteCommand, name: string, size: number): string {
  return line(`${command} FORMAT:BINARY SIZE=${wholeNumber(size)} NAME=${quoted(name)}`);
}

/** A file that is only PJL: a marker, a UEL and a marker. Those that come back show how the printer took it. */
export class Trial {
  readonly #request: Request;
  readonly #deletion: string;
  readonly #markers: number[];

  /** `folder` ends with a backslash. In one that does not exist, most printers read the data and write nothing. */
  constructor(
    private readonly session: Session,
    command: WriteCommand,
    folder: string,
  ) {
    const name = `${folder}mpjl${randomBytes(2).toString("hex")}`;
    const markers = [session.newMarker(), session.newMarker()];
    const data = markers.map((marker) => marker.line + line("")).join(UEL);
    this.#deletion = `FSDELETE NAME=${quoted(name)}`;
    this.#request = new Request(dataHeader(command, name, data.length) + data + OPENING);
    this.#markers = markers.map(({ serial }) => serial);
  }

  /** Within `Reporting.verbosely`. */
  async run(options: CallOptions): Promise<DataEnd> {
    const { session } = this;
    const heard = (): boolean[] => this.#markers.map((marker) => session.inbox.hasHeard(marker));
    if (!session.habits.marksWith) return null;
    try {
      await session.exchange([this.#request, Request.of(this.#deletion)], options);
    } catch (error) {
      // To a printer that closes after one answer, that marker was the answer.
      if (!session.link.isEnded || !heard().includes(true)) throw error;
      await session.ask(this.#deletion, options);
    }
    const [isRunAtOnce, isRunAfterUel] = heard();
    if (isRunAtOnce || this.#request.codes.includes(Code.UnknownCommand)) return null;
    return isRunAfterUel ? "uel" : "size";
  }
}

/** Cuts each UEL in two. */
export function withoutWholeUels(data: Buffer): Buffer[] {
  const pieces: Buffer[] = [];
  let start = 0;
  for (let uel = data.indexOf(UEL); uel >= 0; uel = data.indexOf(UEL, start)) {
    pieces.push(data.subarray(start, uel + 1));
    start = uel + 1;
  }
  return [...pieces, data.subarray(start)];
}

/** Passes the source on, and throws if it has another size. */
export async function* exactly(size: number, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let count = 0;
  for await (const chunk of chunks) {
    count += chunk.length;
    if (count > size) throw new UsageError(`the source has more than ${size} bytes`);
    yield chunk;
  }
  if (count < size) throw new UsageError(`the source ended after ${count} of ${size} bytes`);
}

export interface Transfer {
  header: string;
  source: ByteSource;
  size: number;
  /** The printer's TIMEOUT, if it is known. */
  idleSeconds?: number;
  onSent(count: number): void;
}

/** Within `Session.exclusively`. After a transfer that stops short the printer would store whatever came next. */
export async function sendFileData(session: Session, transfer: Transfer, options: CallOptions): Promise<void> {
  const { link } = session;
  await session.prepareForData(options);
  try {
    await session.write(transfer.header, options);
    for await (const chunk of exactly(transfer.size, chunksOf(transfer.source, link, options.signal)))
      await link.write(chunk, options, transfer.onSent);
  } catch (error) {
    const isWaiting = link.isCable && !link.failure;
    link.fail("a file transfer was cut short, so this connection cannot be used again");
    if (!isWaiting || !(error instanceof Error)) throw error;
    // A cable has no hang-up to tell the printer. An abort's reason is not ours to change.
    const seconds = transfer.idleSeconds ?? FACTORY_TIMEOUT_SECONDS;
    const message = `${reasonOf(error)}; the device still waits for the rest of the file, so send it nothing for ${seconds} s`;
    if (error !== options.signal?.reason) throw Object.assign(error, { message });
    throw Object.assign(new Error(message, { cause: error }), { name: error.name });
  }
  await link.write(OPENING, options);
}
