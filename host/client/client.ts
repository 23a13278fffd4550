import { EventEmitter } from "node:events";
import { HARMLESS_CODES } from "../common/codes.js";
import { UEL } from "../common/text.js";
import { type DefaultOptions, prepareDefaults } from "./defaults.js";
import { PjlError } from "./errors.js";
import { Files } from "./files.js";
import { assignment, keyword, line, plainLine, quoted, type Value, variableName, wholeNumber } from "./lines.js";
import { Link, type LinkOptions } from "./link.js";
import { type ByteSource, type PrintOptions, type PrintResult, prepareJob } from "./printing.js";
import type { DeviceStatus, InfoEntry, JobStatus, Reply, VolumeInfo } from "./replies.js";
import { type CallOptions, isDiagnostic, isOverflow, OPENING, type Outcome, Session } from "./session.js";
import type { Target } from "./transport.js";

const PARTING_PATIENCE_MS = 500;

export interface Subscriptions {
  device?: boolean | "verbose";
  job?: boolean;
  page?: boolean;
  /** Seconds, from 5 to 300. */
  timed?: number;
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

function subscriptionLines({ device, job, page, timed = 0 }: Subscriptions): string {
  const level = (value: boolean | "verbose" | undefined): string =>
    value === "verbose" ? "VERBOSE" : value ? "ON" : "OFF";
  const settings = [
    `DEVICE=${level(device)}`,
    `JOB=${level(job)}`,
    `PAGE=${level(page)}`,
    `TIMED=${wholeNumber(timed)}`,
  ];
  return settings.map((setting) => line(`USTATUS ${setting}`)).join("");
}

/** Talks PJL to one printer. Calls may overlap; they run in order. */
export class PjlClient extends EventEmitter<ClientEvents> {
  readonly files: Files;
  readonly #session: Session;
  #subscriptions: Subscriptions = {};
  #mayBeSubscribed = false;

  /** Takes over an open link. Most callers want `PjlClient.connect`. */
  constructor(link: Link) {
    super();
    this.#session = new Session(link);
    this.#session.listeners.add((reply) => this.#announce(reply));
    this.files = new Files(this, this.#session);
  }

  /** Resolves once the device has answered an ECHO. */
  static async connect(target: Target, options: LinkOptions = {}): Promise<PjlClient> {
    const client = new PjlClient(await Link.open(target, options));
    try {
      await client.#session.exclusively(options, async () => undefined);
      return client;
    } catch (error) {
      await client.close();
      throw error;
    }
  }

  /** Sends commands, with or without their `@PJL`, with no UEL between them. */
  async send(commands: string[], options: CallOptions = {}): Promise<Outcome[]> {
    const lines = commands.map(plainLine);
    this.#mayBeSubscribed ||= lines.some((command) => /^@PJL USTATUS\b/i.test(command));
    return this.#session.exclusively(options, () => this.#askEach(commands, options));
  }

  /** Like `send`, with DEVICE=VERBOSE on meanwhile, so that each outcome has its codes. */
  async sendVerbosely(commands: string[], options: CallOptions = {}): Promise<Outcome[]> {
    for (const command of commands) plainLine(command);
    return this.#subscribedTo({ device: "verbose" }, options, () => this.#askEach(commands, options));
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

  async setDefault(name: string, value: Value, options: CallOptions & { password?: number } = {}): Promise<void> {
    const change = `DEFAULT ${assignment(name, value)}`;
    const commands = options.password ? [`JOB PASSWORD=${wholeNumber(options.password)}`, change, "EOJ"] : [change];
    await this.checked(name, options, () => this.#askEach(commands, options));
  }

  /**
   * Changes User Default values in one job, and returns each as it was read back. After a refusal the others are put
   * back. If the line's own speed or flow control has changed, close this client and connect anew.
   */
  async setDefaults(settings: Record<string, Value>, options: DefaultOptions = {}): Promise<Record<string, string>> {
    const work = prepareDefaults(this.#session, settings, options);
    return this.#session.exclusively({ ...options, closing: "" }, () => work(subscriptionLines(this.#subscriptions)));
  }

  /** Empty text brings back the printer's own. */
  async setReadyMessage(text: string, options?: CallOptions): Promise<void> {
    await this.send([`RDYMSG DISPLAY=${quoted(text)}`], options);
  }

  /** Chooses the unsolicited status that arrives as events. What is not named is switched off. */
  async subscribe(subscriptions: Subscriptions, options: CallOptions = {}): Promise<void> {
    const lines = subscriptionLines(subscriptions);
    await this.#session.exclusively(options, async () => {
      this.#subscriptions = subscriptions;
      this.#mayBeSubscribed = true;
      await this.#session.link.write(lines, options);
      await this.#session.ask(undefined, options);
    });
  }

  /** Resolves when the job's last page is in the output bin. Rejects with a `JobError`, which says where to resume. */
  async print(source: ByteSource, options: PrintOptions = {}): Promise<PrintResult> {
    const work = prepareJob(this.#session, source, options);
    const wanted = { job: true, page: true, device: this.#subscriptions.device || true };
    return this.#subscribedTo(wanted, { signal: options.signal }, work);
  }

  /** Rejects with the reason once the connection has ended. */
  async untilClosed(signal?: AbortSignal): Promise<void> {
    const { link } = this.#session;
    while (true) await link.within(() => false, { what: "status", timeoutMs: 3_600_000, signal });
  }

  /** Switches off the status that it switched on, since a serial line has no hang-up to do that. */
  async close(): Promise<void> {
    const { link } = this.#session;
    if (this.#mayBeSubscribed) {
      await link.write(OPENING + line("USTATUSOFF") + UEL, { timeoutMs: PARTING_PATIENCE_MS }).catch(() => undefined);
    }
    await link.close();
  }

  /** @internal Runs `work` with DEVICE=VERBOSE on, and rejects if the device reports a fault. */
  checked<T>(subject: string, options: CallOptions, work: () => Promise<T>): Promise<T> {
    return this.#subscribedTo({ device: "verbose" }, options, async () => {
      let fault: number | undefined;
      const note = ({ code }: DeviceStatus): void => {
        if (!HARMLESS_CODES.includes(code)) fault ??= code;
      };
      this.on("diagnostic", note);
      const result = await work().finally(() => this.off("diagnostic", note));
      if (fault !== undefined) throw new PjlError(subject, fault);
      return result;
    });
  }

  #subscribedTo<T>(more: Subscriptions, options: CallOptions, work: () => Promise<T>): Promise<T> {
    const { link } = this.#session;
    return this.#session.exclusively(options, async () => {
      this.#mayBeSubscribed = true;
      await link.write(subscriptionLines({ ...this.#subscriptions, ...more }), options);
      try {
        return await work();
      } finally {
        await link
          .write(OPENING + subscriptionLines(this.#subscriptions), { timeoutMs: PARTING_PATIENCE_MS })
          .catch(() => undefined);
      }
    });
  }

  async #askEach(commands: string[], options: CallOptions): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    for (const command of commands) outcomes.push(await this.#session.ask(command, options));
    return outcomes;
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
