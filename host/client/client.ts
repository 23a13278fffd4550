import { EventEmitter } from "node:events";
import { type DefaultOptions, setDefaults } from "./defaults.js";
import { PjlError } from "./errors.js";
import { Files } from "./files.js";
import { isDiagnostic, isOverflow } from "./inbox.js";
import { assignment, keyword, plainLine, quoted, type Value, variableName, wholeNumber } from "./lines.js";
import { type CallOptions, Link, type LinkOptions } from "./link.js";
import { type PrintOptions, type PrintResult, printJob } from "./printing.js";
import type { DeviceStatus, InfoEntry, JobStatus, Reply, VolumeInfo } from "./replies.js";
import { Reporting, type Subscriptions } from "./reporting.js";
import type { Outcome } from "./request.js";
import { Session } from "./session.js";
import type { ByteSource } from "./source.js";
import type { Target } from "./transport.js";

export interface ConnectOptions extends LinkOptions {
  /** How long the first answer may take, from a printer that is asleep or busy. By default, `timeoutMs`. */
  wakeTimeoutMs?: number;
  /** Called, with the likely cause, when `timeoutMs` has passed and the wait goes on. */
  onSilence?(cause: string): void;
}

export interface ClientEvents {
  /** From USTATUS DEVICE or TIMED. */
  status: [status: DeviceStatus];
  /** A command was faulty. */
  diagnostic: [status: DeviceStatus];
  job: [job: JobStatus];
  page: [page: number];
  /** The device has dropped messages. Queries are sent again by themselves. */
  overflow: [];
}

function requireKnown(command: string, outcome: Outcome | undefined): void {
  if (outcome?.replies[0]?.type === "unsupported") throw new PjlError(`the printer does not support ${command}`);
}

/** Talks PJL to one printer. Calls may overlap; they run in order. */
export class PjlClient extends EventEmitter<ClientEvents> {
  readonly files: Files;
  readonly #session: Session;
  readonly #reporting: Reporting;

  /** Takes over an open link. Most callers want `PjlClient.connect`. */
  constructor(link: Link, session = new Session(link)) {
    super();
    this.#session = session;
    this.#reporting = new Reporting(session);
    session.inbox.listeners.add((reply) => this.#announce(reply));
    this.files = new Files(session, this.#reporting);
  }

  /** Resolves once the device has answered; with `oneWay`, at once and with nothing sent. */
  static async connect(target: Target, options: ConnectOptions = {}): Promise<PjlClient> {
    const link = await Link.open(target, options);
    const client = new PjlClient(link);
    if (link.isOneWay) return client;
    const { signal, wakeTimeoutMs: timeoutMs = link.timeoutMs, onSilence } = options;
    const cancel = link.clock.after(link.timeoutMs, () => timeoutMs > link.timeoutMs && onSilence?.(link.likelyCause));
    try {
      await client.#session.exclusively({ signal, timeoutMs }, async () => undefined);
      return client;
    } catch (error) {
      await client.close();
      throw error;
    } finally {
      cancel();
    }
  }

  /** Sends commands, with or without their `@PJL`, with no UEL between them. */
  async send(commands: string[], options: CallOptions = {}): Promise<Outcome[]> {
    this.#admit(commands);
    return this.#session.exclusively(options, () => this.#session.askEach(commands, options));
  }

  /** Like `send`, with DEVICE=VERBOSE on meanwhile, so that each outcome has its codes. */
  async sendVerbosely(commands: string[], options: CallOptions = {}): Promise<Outcome[]> {
    this.#admit(commands);
    return this.#reporting.verbosely(options, () => this.#session.askEach(commands, options));
  }

  /** The reply to one command. */
  async query(command: string, options?: CallOptions): Promise<Reply> {
    const reply = (await this.send([command], options))[0]?.replies[0];
    if (!reply) throw new PjlError(`the printer gave no answer to ${command}`);
    return reply;
  }

  async id(options?: CallOptions): Promise<string> {
    return (await this.#expect("INFO ID", "id", options)).model;
  }

  async status(options?: CallOptions): Promise<DeviceStatus> {
    return (await this.#expect("INFO STATUS", "status", options)).status;
  }

  async pageCount(options?: CallOptions): Promise<number> {
    return (await this.#expect("INFO PAGECOUNT", "pageCount", options)).pages;
  }

  async config(options?: CallOptions): Promise<Record<string, InfoEntry>> {
    return (await this.#expect("INFO CONFIG", "table", options)).entries;
  }

  async variables(options?: CallOptions): Promise<Record<string, InfoEntry>> {
    return (await this.#expect("INFO VARIABLES", "table", options)).entries;
  }

  /** Empty if the printer has no file system. */
  async volumes(options?: CallOptions): Promise<VolumeInfo[]> {
    const [outcome] = await this.send(["INFO FILESYS"], options);
    const reply = outcome?.replies[0];
    return reply?.type === "volumes" ? reply.volumes : [];
  }

  async info(category: string, options?: CallOptions): Promise<Reply> {
    return this.query(`INFO ${keyword(category)}`, options);
  }

  /** The value in PJL Current, or null if the printer has no such variable. */
  async inquire(name: string, options?: CallOptions): Promise<string | null> {
    return (await this.#expect(`INQUIRE ${variableName(name)}`, "inquiry", options)).value;
  }

  /** The value in User Default, or null if the printer has no such variable. */
  async dinquire(name: string, options?: CallOptions): Promise<string | null> {
    return (await this.#expect(`DINQUIRE ${variableName(name)}`, "inquiry", options)).value;
  }

  /** @internal Runs `work` with DEVICE=VERBOSE on, and rejects if the device reports a fault. */
  checked<T>(subject: string, options: CallOptions, work: () => Promise<T>): Promise<T> {
    return this.#reporting.checked(subject, options, work);
  }

  /** Rejects if the printer refuses it. `setDefaults` also reads it back. */
  async setDefault(name: string, value: Value, options: DefaultOptions = {}): Promise<void> {
    const change = `DEFAULT ${assignment(name, value)}`;
    const commands = options.password ? [`JOB PASSWORD=${wholeNumber(options.password)}`, change, "EOJ"] : [change];
    const outcomes = await this.checked(name, options, () => this.#session.askEach(commands, options));
    requireKnown("DEFAULT", outcomes[commands.indexOf(change)]);
  }

  /**
   * Changes User Default values in one job, and returns each as it was read back. After a refusal the others are put
   * back. If the line's own speed or flow control has changed, close this client and connect anew.
   */
  setDefaults(settings: Record<string, Value>, options: DefaultOptions = {}): Promise<Record<string, string>> {
    return setDefaults(this.#session, this.#reporting, settings, options);
  }

  /** Empty text brings back the printer's own. */
  async setReadyMessage(text: string, options?: CallOptions): Promise<void> {
    requireKnown("RDYMSG", (await this.send([`RDYMSG DISPLAY=${quoted(text)}`], options))[0]);
  }

  /** Chooses the unsolicited status that arrives as events. What is not named is switched off. */
  subscribe(subscriptions: Subscriptions, options: CallOptions = {}): Promise<void> {
    return this.#reporting.subscribe(subscriptions, options);
  }

  /**
   * Resolves when the job's last page is in the output bin, or, if the printer does not report that, when it has taken
   * the job. `confirmed` says which. Rejects with a `JobError`, which says where to resume.
   */
  print(source: ByteSource, options: PrintOptions = {}): Promise<PrintResult> {
    return printJob(this.#session, this.#reporting, source, options);
  }

  /** Rejects with the reason once the connection has ended. */
  async untilClosed(signal?: AbortSignal): Promise<void> {
    const { link } = this.#session;
    while (true) await link.within(() => false, { what: "status", timeoutMs: 3_600_000, signal });
  }

  /** Switches off the status that it switched on, since a serial line has no hang-up to do that. */
  async close(): Promise<void> {
    await this.#reporting.switchOff();
    await this.#session.link.close();
  }

  #admit(commands: string[]): void {
    const lines = commands.map(plainLine);
    this.#reporting.mayBeOn ||= lines.some((command) => /^@PJL USTATUS\b/i.test(command));
  }

  async #expect<Type extends Reply["type"]>(
    command: string,
    type: Type,
    options?: CallOptions,
  ): Promise<Reply & { type: Type }> {
    const reply = await this.query(command, options);
    if (reply.type !== type) throw new PjlError(`the printer does not support ${command}`);
    return reply as Reply & { type: Type };
  }

  #announce(reply: Reply): void {
    if (isOverflow(reply)) this.emit("overflow");
    else if ("status" in reply) this.emit(isDiagnostic(reply.status.code) ? "diagnostic" : "status", reply.status);
    else if (reply.type === "jobStatus") this.emit("job", reply.job);
    else if (reply.type === "pageStatus") this.emit("page", reply.page);
  }
}
