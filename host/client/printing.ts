// Sends one job inside JOB/EOJ, and follows it as far as the printer lets it be followed.

import type { CancelTimer } from "../common/clock.js";
import { reasonOf, UsageError } from "../common/errors.js";
import { UEL } from "../common/text.js";
import type { Marker } from "./conversation.js";
import { JobError } from "./errors.js";
import { MAX_RESENDS, NUDGE } from "./habits.js";
import { JobEditor } from "./job-editor.js";
import { JobWatch } from "./job-watch.js";
import { assignment, keyword, line, OPENING, quoted, type Value, wholeNumber } from "./lines.js";
import { type CallOptions, type Link, MOMENT_MS, PARTING_PATIENCE_MS, type Wait } from "./link.js";
import type { Reporting } from "./reporting.js";
import type { Session } from "./session.js";
import { type ByteSource, chunksOf } from "./source.js";

/** How long a job or a file may make no progress. Someone may have to load paper. */
export const DEFAULT_JOB_TIMEOUT_MS = 300_000;
/** How long a START may lag behind a printer's sign that it has read the whole job. */
const LATE_START_MS = 1000;
const NUDGE_INTERVAL_MS = 1000;
const PARTING = { timeoutMs: PARTING_PATIENCE_MS };
const JOB_REPORTS = { device: true, job: true, page: true };

export interface PrintOptions extends CallOptions {
  name?: string;
  /** The name for data that gives no title of its own. */
  fallbackName?: string;
  /** Sends ENTER. Leave it out for data that has PJL of its own, or for the printer to choose. */
  language?: string;
  /** Sent with SET before each document, after any PJL that the data has. */
  settings?: Record<string, Value>;
  /** The first page to print, to resume a job that failed. */
  start?: number;
  /** Sends the data and no PJL at all. Connect with `oneWay` too, if the printer knows none. */
  raw?: boolean;
  /** The total of bytes sent so far. */
  onProgress?(bytes: number): void;
  /** A page is in the output bin. */
  onPage?(page: number): void;
}

export interface PrintResult {
  /** As the job's END gives it; null if there was none, or it was lost. */
  pages: number | null;
  bytes: number;
  /** The printer reported the job's end. Otherwise all was sent, and nothing more is known. */
  confirmed: boolean;
}

function jobLine(name: string | undefined, start: number | undefined): string {
  return line(
    ["JOB", name && `NAME=${quoted(name)}`, start && `START=${wholeNumber(start)}`].filter(Boolean).join(" "),
  );
}

class Job {
  readonly #link: Link;
  readonly #editor: JobEditor;
  readonly #watch: JobWatch;
  readonly #wait: Wait;
  /** What follows the JOB line. */
  readonly #entry: string;
  #stage: "unsent" | "sending" | "sent" | "closed" = "unsent";
  /** Whether the printer is asked to report on it. */
  isFollowed = false;

  /** Checks the options. */
  constructor(
    private readonly session: Session,
    private readonly reporting: Reporting,
    private readonly options: PrintOptions,
  ) {
    const { name, fallbackName, language, start = 1, signal, timeoutMs = DEFAULT_JOB_TIMEOUT_MS } = options;
    const settings = Object.entries(options.settings ?? {})
      .map(([variable, value]) => line(`SET ${assignment(variable, value)}`))
      .join("");
    jobLine(name ?? fallbackName, start);
    this.#link = session.link;
    this.#entry = language ? settings + line(`ENTER LANGUAGE=${keyword(language)}`) : UEL;
    this.#editor = new JobEditor({ settings, start: start > 1 ? start : undefined, isEntered: Boolean(language) });
    this.#watch = new JobWatch(session.uniqueToken(), start, options.onPage);
    this.#wait = { what: "the end of the job", signal, timeoutMs, progress: () => this.#watch.progress };
  }

  /** Within `Session.exclusively`. */
  async print(source: ByteSource): Promise<PrintResult> {
    const watch = this.#watch;
    try {
      await this.#send(source);
      await this.#close();
    } catch (error) {
      const hasHungUpAtTheEnd = this.#link.isEnded && error === this.#link.failure && this.#isAllSent;
      if (!hasHungUpAtTheEnd) throw await this.#abandon(error);
      this.session.inbox.flush();
      watch.settleForBalance();
    } finally {
      this.session.inbox.listeners.delete(watch.listen);
    }
    const result = watch.end?.result ?? (watch.cancellation && (watch.cancellation.result ?? "CANCELED")) ?? "OK";
    if (result !== "OK")
      throw new JobError(`the job was cancelled (${result})`, this.#resumeAt, { isIncomplete: true });
    return { pages: watch.end?.pages ?? null, bytes: this.#editor.passed, confirmed: watch.end !== undefined };
  }

  get #isAllSent(): boolean {
    return this.#stage === "sent" || this.#stage === "closed";
  }

  /** A printer that knows no JOB cannot skip pages. */
  get #resumeAt(): number {
    return this.#watch.hasReports ? this.#watch.lastPage + 1 : (this.options.start ?? 1);
  }

  async #send(source: ByteSource): Promise<void> {
    const editor = this.#editor;
    let header: Buffer[] = [];
    for await (const chunk of chunksOf(source, this.#link, this.options.signal)) {
      const bytes = editor.push(chunk);
      if (this.#stage !== "unsent") {
        await this.#sendData(bytes);
        continue;
      }
      header.push(editor.isInHeader ? Buffer.from(bytes) : bytes);
      if (editor.isInHeader) continue;
      await this.#open(header);
      header = [];
    }
    if (this.#stage === "unsent") await this.#open(header);
    this.#stage = "sent";
  }

  async #open(header: Buffer[]): Promise<void> {
    const { session } = this;
    const { name, fallbackName, start } = this.options;
    await session.prepareForData(this.#wait);
    // A printer that closes once it has answered would do so at the job's first UEL.
    this.isFollowed = !this.#link.isOneWay && !session.habits.closesAfterAnswer;
    const [reportsOn] = this.isFollowed ? this.reporting.linesAround(JOB_REPORTS) : [""];
    const job = jobLine(name ?? (this.#editor.hasTitle ? undefined : fallbackName), start);
    session.inbox.listeners.add(this.#watch.listen);
    this.#stage = "sending";
    await session.write(reportsOn + job + this.#entry, this.#wait);
    await this.#sendData(Buffer.concat(header));
  }

  async #sendData(bytes: Buffer): Promise<void> {
    let unsent = bytes.length;
    await this.#link.write(bytes, this.#wait, (count) => {
      unsent -= count;
      this.options.onProgress?.(Math.max(0, this.#editor.passed - unsent));
    });
  }

  /** The data may have left JOBs of its own open, and may have switched job status off. */
  get #trailer(): string {
    const reports = this.isFollowed ? line("USTATUS JOB=ON") : "";
    return OPENING + reports + line("EOJ").repeat(this.#editor.openJobs) + line(`EOJ NAME="${this.#watch.endName}"`);
  }

  async #close(): Promise<void> {
    const [link, watch, wait] = [this.#link, this.#watch, this.#wait];
    await this.#sendData(this.#editor.finish());
    if (link.isOneWay) {
      await link.write(this.#trailer + UEL, wait);
      this.#stage = "closed";
      return link.finishSending(wait);
    }
    const marker = await this.#sendMarked(this.#trailer);
    this.#stage = "closed";
    const stopNudging = this.#keepNudging();
    try {
      await link.until(() => marker.isBack() || watch.hasReports || watch.overflows > 0, wait);
      if (await this.#willReport()) await this.#awaitEnd(marker);
      else if (!marker.line) await link.finishSending(wait);
    } finally {
      stopNudging();
    }
  }

  async #sendMarked(text: string): Promise<Marker> {
    const marker = this.session.newMarker();
    await this.#link.write(text + marker.line + (this.session.habits.holdsReplies ? NUDGE : UEL), this.#wait);
    return marker;
  }

  #keepNudging(): CancelTimer {
    let cancel: CancelTimer = () => undefined;
    const schedule = (): void => {
      cancel = this.#link.clock.after(NUDGE_INTERVAL_MS, () => {
        if (this.session.habits.holdsReplies) this.#link.write(NUDGE, PARTING).catch(() => undefined);
        schedule();
      });
    };
    if (this.isFollowed) schedule();
    return () => cancel();
  }

  /** A printer that has read the whole job and sent no START will send no END. */
  async #willReport(): Promise<boolean> {
    const [link, watch] = [this.#link, this.#watch];
    const hasReported = (): boolean => watch.hasReports || watch.overflows > 0;
    if (!this.isFollowed) return false;
    if (await link.within(hasReported, { ...this.#wait, timeoutMs: MOMENT_MS })) return true;
    await link.write(NUDGE, this.#wait);
    const isHeld = await link.within(hasReported, {
      ...this.#wait,
      timeoutMs: Math.min(LATE_START_MS, link.timeoutMs),
    });
    this.session.habits.holdsReplies ||= isHeld;
    return isHeld;
  }

  /** If the END may have been lost, or may have come under another name, an empty job behind this one settles it. */
  async #awaitEnd(first: Marker): Promise<void> {
    const [link, watch] = [this.#link, this.#watch];
    const moment = { ...this.#wait, timeoutMs: MOMENT_MS };
    let marker = first;
    for (let followers = 0, overflows = 0; !watch.end; followers++) {
      const hasLost = (): boolean => watch.overflows > overflows && followers <= MAX_RESENDS;
      const isInDoubt = (): boolean => followers === 0 && watch.ends > 0;
      const isHopeless = (): boolean => !watch.hasReports && marker.isBack() && followers > 0;
      await link.until(() => watch.end !== undefined || hasLost() || isInDoubt() || isHopeless(), this.#wait);
      if (!hasLost() && (await link.within(() => watch.end !== undefined, moment))) break;
      if (!hasLost() && isHopeless()) return;
      if (watch.end) break;
      overflows = watch.overflows;
      const name = this.session.uniqueToken();
      watch.expectFollower(name);
      marker = await this.#sendMarked(line(`JOB NAME="${name}"`) + line(`EOJ NAME="${name}"`));
    }
    // So that it is not left for the next host, and a printer that closes now is seen to.
    if (watch.overflows === 0) await link.within(marker.isBack, moment).catch(() => undefined);
  }

  async #abandon(error: unknown): Promise<JobError> {
    const { status } = this.#watch;
    const isConnectionLost = error === this.#link.failure;
    // Else the printer would hold the port for the rest of its extended timeout.
    if (this.#stage === "sending" || this.#stage === "sent")
      await this.#link.write(this.#trailer + UEL, PARTING).catch(() => undefined);
    const state = status?.online === false ? `; the printer last said ${status.meaning} (${status.code})` : "";
    const details = { cause: error, isIncomplete: !this.#isAllSent, isConnectionLost };
    return new JobError(`${reasonOf(error)}${state}`, this.#resumeAt, details);
  }
}

async function printRaw(link: Link, source: ByteSource, options: PrintOptions): Promise<PrintResult> {
  const wait = { signal: options.signal, timeoutMs: options.timeoutMs ?? DEFAULT_JOB_TIMEOUT_MS };
  let bytes = 0;
  let isIncomplete = true;
  try {
    for await (const chunk of chunksOf(source, link, options.signal)) {
      await link.write(chunk, wait, (count) => {
        bytes += count;
        options.onProgress?.(bytes);
      });
    }
    isIncomplete = false;
    await link.finishSending(wait);
  } catch (error) {
    throw new JobError(reasonOf(error), 1, { cause: error, isIncomplete, isConnectionLost: error === link.failure });
  }
  return { pages: null, bytes, confirmed: false };
}

export async function printJob(
  session: Session,
  reporting: Reporting,
  source: ByteSource,
  options: PrintOptions,
): Promise<PrintResult> {
  const { name, language, start, settings = {}, signal } = options;
  if (options.raw) {
    if (name || language || start || Object.keys(settings).length > 0)
      throw new UsageError("a raw job has no PJL, so it takes no name, language, settings or start");
    return session.inTurn({ signal }, () => printRaw(session.link, source, options));
  }
  const job = new Job(session, reporting, options);
  const after = (): string => {
    if (job.isFollowed) return OPENING + reporting.linesAround(JOB_REPORTS)[1] + UEL;
    return session.link.isOneWay ? "" : UEL;
  };
  return session.exclusively({ signal, after }, () => job.print(source));
}
