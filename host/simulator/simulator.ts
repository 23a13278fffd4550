import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { SerialOptions } from "../client/serial.js";
import { UsageError } from "../common/errors.js";
import { formatAddress, LOOPBACK } from "../common/listen.js";
import { drivesPrinter } from "../device/profile/printer-languages.js";
import { HeldJobs } from "./held-jobs.js";
import { apiRoutes } from "./panel/api.js";
import { PanelServer } from "./panel/server.js";
import { Previewer } from "./preview/previewer.js";
import type { PrintedDocument } from "./printed-document.js";
import { Printer, type PrinterOptions } from "./printer.js";
import { Refusal } from "./refusal.js";
import { SerialPort } from "./serial-port.js";
import { TcpPort } from "./tcp-port.js";
import { Turnstile } from "./turnstile.js";

export const DEFAULT_IDLE_TIMEOUT_MS = 90_000;
export const DEFAULT_SPOOL_LIMIT = 8 * 1024 ** 3;

export interface SimulatorOptions extends PrinterOptions, SerialOptions {
  /** 127.0.0.1 by default. */
  host?: string;
  /** Raw TCP. 0, the default, takes any free port; null opens none. */
  port?: number | null;
  /** A serial device's path. */
  serial?: string;
  /** The front panel's HTTP port; 0 takes any free one. Without it there is no panel. */
  panel?: number;
  /** How long a client may be silent in the middle of a job while another waits. */
  idleTimeoutMs?: number;
  /** The panel shows each document's pages. */
  preview?: boolean;
  /** The UDP port of an SNMP agent; 0 takes any free one. */
  snmp?: number;
  /** Obeys HOLD, HOLDTYPE and HOLDKEY. Without it every job prints. */
  hold?: boolean;
}

/** A printer on TCP and serial ports, with a front panel. */
export class Simulator extends Printer {
  readonly host: string;
  /** The TCP port, or 0 if there is none. */
  port = 0;
  panelUrl: string | undefined;
  snmpPort: number | undefined;
  readonly #listeners: { close(): Promise<void> }[] = [];
  readonly #turnstiles = new Map<number, Turnstile>();
  #temporarySpool: string | undefined;
  /** Where the panel's box and released documents wait their turn. */
  #ownTurnstile: Turnstile | undefined;

  private constructor(options: SimulatorOptions) {
    super(options);
    this.host = options.host ?? LOOPBACK;
  }

  /** Resolves once every port is open. A panel with no spool gets a temporary one, for its downloads. */
  static async start(options: SimulatorOptions = {}): Promise<Simulator> {
    if (options.preview && options.panel === undefined)
      throw new UsageError("a preview needs the front panel: add --panel");
    const needsSpool = options.panel !== undefined && options.spool === undefined;
    const temporary = needsSpool ? mkdtempSync(join(tmpdir(), "micropjl-spool-")) : undefined;
    let simulator: Simulator | undefined;
    try {
      const spoolLimit = options.spoolLimit ?? DEFAULT_SPOOL_LIMIT;
      simulator = new Simulator({ ...options, spoolLimit, ...(temporary && { spool: temporary, pruneSpool: true }) });
      simulator.#temporarySpool = temporary;
      if (options.hold) simulator.#startHolding(options);
      await simulator.#openPorts(options);
      return simulator;
    } catch (error) {
      await simulator?.close();
      if (temporary) rmSync(temporary, { recursive: true, force: true });
      throw error;
    }
  }

  /** What a client takes as its target. */
  get url(): string {
    return `tcp://${formatAddress(this.host, this.port)}`;
  }

  get holdsJobs(): boolean {
    return this.heldJobs !== undefined;
  }

  /** Prints a held document, in its turn. A private one needs its PIN. Throws a `Refusal`. */
  release(document: PrintedDocument, key?: string): void {
    const heldJobs = this.#requireHolding();
    const { job, done } = heldJobs.beginRelease(document, key, this.device.profile.languages[0] ?? "PCL");
    void this.#ownTurnstile?.enter().then((connection) => {
      if (connection) connection.on("error", done).on("close", done).resume().end(job);
      else done();
    });
  }

  /** Gives up a held document without printing it. */
  discard(document: PrintedDocument): void {
    const { state } = document;
    this.#requireHolding().discard(document);
    if (document.state !== state) this.emit("document", document);
  }

  override async close(): Promise<void> {
    super.close();
    await Promise.all(this.#listeners.splice(0).map((listener) => listener.close()));
    if (this.#temporarySpool) rmSync(this.#temporarySpool, { recursive: true, force: true });
  }

  #startHolding({ printer }: SimulatorOptions): void {
    const { profile } = this.device;
    if (printer !== undefined || drivesPrinter(profile))
      throw new UsageError("a bridge passes each job on as it arrives, so it cannot hold one");
    if (!profile.variables.HOLD) throw new UsageError(`${profile.model} has no HOLD, so it cannot hold a job`);
    this.heldJobs = new HeldJobs(this.clock);
  }

  #requireHolding(): HeldJobs {
    if (!this.heldJobs) throw new Refusal("untimely", "no document is held; start the simulator with --hold");
    if (!this.isOn) throw new Refusal("untimely", "the printer is switched off");
    return this.heldJobs;
  }

  #turnstileOf(port: number): Turnstile {
    const turnstile = this.#turnstiles.get(port) ?? new Turnstile(this, port);
    this.#turnstiles.set(port, turnstile);
    return turnstile;
  }

  /** The line has the port named SERIAL, TCP the first of the others, and the panel's box the last. */
  async #openPorts(options: SimulatorOptions): Promise<void> {
    const { ports } = this.device.profile;
    const named = ports.findIndex(({ name }) => name === "SERIAL");
    const serialIndex = options.serial === undefined ? -1 : named >= 0 ? named : ports.length - 1;
    const others = [...ports.keys()].filter((index) => index !== serialIndex);
    const freePort = (position: number): Turnstile => {
      const index = others.at(position);
      if (index === undefined) throw new UsageError("the profile has one port, and the serial line has it");
      return this.#turnstileOf(index);
    };

    if (options.hold) this.#ownTurnstile = freePort(-1);
    if (options.panel !== undefined) {
      const previewer = options.preview && this.spool ? new Previewer(this, this.spool.folder) : undefined;
      const panel = new PanelServer(apiRoutes(this, freePort(-1), previewer), this.host);
      this.#listeners.push(panel, ...(previewer ? [previewer] : []));
      this.panelUrl = `http://${formatAddress(this.host, await panel.listen(options.panel))}/`;
    }
    if (options.serial !== undefined) {
      const serial = new SerialPort(this, this.#turnstileOf(serialIndex), options.serial, options);
      this.#listeners.push(serial);
      await serial.open();
    }
    if (options.port !== null) {
      const spares = others.slice(1).map((index) => this.#turnstileOf(index));
      const tcp = new TcpPort(this, [freePort(0), ...spares], options.idleTimeoutMs ?? DEFAULT_IDLE_TIMEOUT_MS);
      this.#listeners.push(tcp);
      this.port = await tcp.listen(this.host, options.port ?? 0);
    }
    if (options.snmp !== undefined) {
      const agent = new (await import("./snmp/agent.js")).SnmpAgent(this);
      this.#listeners.push(agent);
      this.snmpPort = await agent.listen(this.host, options.snmp);
    }
  }
}
