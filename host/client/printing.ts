// Sends one job inside JOB/EOJ, and follows it to the output bin.

import { reasonOf } from "../common/errors.js";
import { UEL } from "../common/text.js";
import { JobError } from "./errors.js";
import { assignment, keyword, line, quoted, type Value, wholeNumber } from "./lines.js";
import type { Wait } from "./link.js";
import type { DeviceStatus, JobStatus, Reply } from "./replies.js";
import { type CallOptions, isOverflow, OPENING, type Session } from "./session.js";

/** How long a job or a file may make no progress. Someone may have to load paper. */
export const DEFAULT_JOB_TIMEOUT_MS = 300_000;
const HEADER_BYTES = 16 * 1024;
const MAX_NAMES = 64;
const INNER_JOB = /^(?:[\0\r\n]|\x1bE)*(?:\x1b%-12345X|@PJL[^\n\x1b]*\n)*?@PJL[ \t]+[Jj][Oo][Bb](?=\s)/;

export type ByteSource = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface PrintOptions extends CallOptions {
  name?: string;
  /** Sends ENTER. Leave it out for data that has PJL of its own, or for the printer to choose. */
  language?: string;
  /** Sent with SET. A JOB in the data resets them. */
  settings?: Record<string, Value>;
  /** The first page to print, to resume a job that failed. */
  start?: number;
  /** The total of bytes sent so far. */
  onProgress?(bytes: number): void;
  /** A page is in the output bin. */
  onPage?(page: number): void;
}

export interface PrintResult {
  /** As the job's END gives it; null if that was lost to an overflow. */
  pages: number | null;
  bytes: number;
}

export async function* chunksOf(source: ByteSource): AsyncGenerator<Uint8Array> {
  if (typeof source === "string" || source instanceof Uint8Array) yield Buffer.from(source);
  else yield* source;
}

/** The newest JOB decides which pages print, so a driver's own JOB has to carry the START too. */
async function* withStartInInnerJob(chunks: AsyncIterable<Uint8Array>, start: number): AsyncGenerator<Uint8Array> {
  let header: Buffer | undefined = Buffer.alloc(0);
  const patched = (bytes: Buffer): Buffer => {
    const at = INNER_JOB.exec(bytes.toString("latin1", 0, HEADER_BYTES))?.[0].length;
    return at === undefined
      ? bytes
      : Buffer.concat([bytes.subarray(0, at), Buffer.from(` START=${start}`), bytes.subarray(at)]);
  };
  for await (const chunk of chunks) {
    if (!header) {
      yield chunk;
      continue;
    }
    header = Buffer.concat([header, chunk]);
    if (header.length < HEADER_BYTES) continue;
    yield patched(header);
    header = undefined;
  }
  if (header) yield patched(header);
}

/** What the unsolicited messages have said about the job. */
class JobWatch {
  lastPage: number;
  end: JobStatus | undefined;
  cancellation: JobStatus | undefined;
  status: DeviceStatus | undefined;
  overflows = 0;
  /** Counts the signs of life. */
  progress = 0;
  /** Its own name and those of the jobs inside it. Jobs of other hosts are reported too. */
  readonly #names = new Set<string | undefined>();

  constructor(
    public endName: string,
    private readonly options: PrintOptions,
  ) {
    this.lastPage = (options.start ?? 1) - 1;
    this.#names.add(undefined).add(endName);
  }

  readonly listen = (reply: Reply): void => {
    if (isOverflow(reply)) this.overflows++;
    else if (reply.type === "deviceStatus") this.status = reply.status;
    if (reply.type === "pageStatus") {
      this.progress += Number(reply.page !== this.lastPage);
      this.lastPage = reply.page;
      this.options.onPage?.(reply.page);
    }
    if (reply.type !== "jobStatus") return;
    const { job } = reply;
    if (job.state === "START" && this.#names.size < MAX_NAMES) this.#names.add(job.name);
    if (job.state === "CANCELED" && this.#names.has(job.name)) this.cancellation = job;
    if (job.state === "END" && job.name === this.endName) this.end = job;
  };
}

function headerOf({ name, start, settings = {}, language }: PrintOptions): string {
  const job = ["JOB", name && `NAME=${quoted(name)}`, start && `START=${wholeNumber(start)}`].filter(Boolean).join(" ");
  const commands = [job, ...Object.entries(settings).map(([variable, value]) => `SET ${assignment(variable, value)}`)];
  return commands.map(line).join("") + (language ? line(`ENTER LANGUAGE=${keyword(language)}`) : UEL);
}

/** The data may have switched job status off. */
function trailerOf(endName: string): string {
  return OPENING + line("USTATUS JOB=ON") + line(`EOJ NAME="${endName}"`);
}

/** Returns whether the END that came is the job's own. */
async function awaitEnd(session: Session, watch: JobWatch, wait: Wait): Promise<boolean> {
  let request = trailerOf(watch.endName);
  for (let tries = 0; ; tries++) {
    const { overflows } = watch;
    await session.link.write(request, wait);
    await session.link.until(() => watch.end !== undefined || (watch.overflows > overflows && tries < 4), wait);
    if (watch.end) return tries === 0;
    // The END may have been lost. That of an empty job comes after the same pages.
    watch.endName = session.uniqueToken();
    request = line("JOB") + line(`EOJ NAME="${watch.endName}"`);
  }
}

/** Checks the options now, and returns the work to do within `Session.exclusively`. */
export function prepareJob(session: Session, source: ByteSource, options: PrintOptions): () => Promise<PrintResult> {
  const header = headerOf(options);
  const { start = 1, signal, timeoutMs = DEFAULT_JOB_TIMEOUT_MS } = options;
  const { link } = session;
  return async () => {
    const watch = new JobWatch(session.uniqueToken(), options);
    const wait: Wait = { what: "the end of the job", signal, timeoutMs, progress: () => watch.progress };
    let bytes = 0;
    let isOwnEnd: boolean;
    session.listeners.add(watch.listen);
    try {
      await link.write(header, wait);
      for await (const chunk of start > 1 ? withStartInInnerJob(chunksOf(source), start) : chunksOf(source)) {
        await link.write(chunk, wait, (count) => {
          bytes += count;
          options.onProgress?.(bytes);
        });
      }
      isOwnEnd = await awaitEnd(session, watch, wait);
    } catch (error) {
      // Else the printer would hold the port for the rest of its extended timeout.
      await link.write(trailerOf(watch.endName) + UEL, { timeoutMs: 500 }).catch(() => undefined);
      const state =
        watch.status?.online === false ? `; the printer last said ${watch.status.meaning} (${watch.status.code})` : "";
      throw new JobError(`${reasonOf(error)}${state}`, watch.lastPage + 1, { cause: error });
    } finally {
      session.listeners.delete(watch.listen);
    }
    const result = watch.end?.result ?? (watch.cancellation && (watch.cancellation.result ?? "CANCELED")) ?? "OK";
    if (result !== "OK") throw new JobError(`the job was cancelled (${result})`, watch.lastPage + 1);
    return { pages: isOwnEnd ? (watch.end?.pages ?? null) : null, bytes };
  };
}
