import { EventEmitter } from "node:events";
import { appendFileSync, closeSync, openSync } from "node:fs";
import { JobResult, StorageNotice } from "../../assembly/abi.js";
import { type Clock, systemClock } from "../common/clock.js";
import { attempt, UsageError } from "../common/errors.js";
import type { Connection } from "../device/connection.js";
import type { Device, PortName } from "../device/device.js";
import { FileFlash } from "../device/flash/file-flash.js";
import { NorFlash } from "../device/flash/nor-flash.js";
import { KEYS, type KeyName } from "../device/keys.js";
import type { DeviceOptions } from "../device/types.js";
import { Spool, type SpoolFile } from "../spool/spool.js";
import { type Fault, type FaultName, faultOf } from "./faults.js";
import type { HeldJobs } from "./held-jobs.js";
import { type EngineHooks, PrintEngine } from "./print-engine.js";
import type { PrintedDocument } from "./printed-document.js";

export const MAX_HISTORY = 200;

const STORAGE_NOTICES: Record<StorageNotice, string> = {
  [StorageNotice.NewerFormat]:
    "the flash has a newer format and is left untouched: no files, and settings are not kept",
  [StorageNotice.NvramFailed]: "NVRAM could not be read or written, so settings may not be kept",
  [StorageNotice.FileDamaged]: "a file on the volume is damaged",
  [StorageNotice.ReadFailed]: "a read of the flash failed at power-on, and was tried again",
};

export interface PrinterOptions extends Omit<DeviceOptions, "engine"> {
  /** A folder for the flash image. Without it, or `flash`, the printer forgets when it is closed. */
  state?: string;
  /** A folder for the documents. */
  spool?: string;
  /** A file, to which is appended all that the printer behind a bridge would receive. */
  printer?: string;
  /** Bytes. A job that would exceed it is cancelled. */
  spoolLimit?: number;
  /** Deletes a document from the spool when it leaves the history. */
  pruneSpool?: boolean;
  /** For each side of each copy. 0, the default, prints at once. */
  msPerPage?: number;
}

export interface PrinterEvents {
  /** A document has begun, or has changed its state. */
  document: [document: PrintedDocument];
  powerOn: [device: Device];
  powerOff: [];
  /** Something that the operator should know, in one line. */
  problem: [message: string];
}

/** A simulated printer without its wires: a device, a print engine and a spool. */
export class Printer extends EventEmitter<PrinterEvents> {
  readonly clock: Clock;
  readonly spool: Spool | undefined;
  /** The newest `MAX_HISTORY`, oldest first. A document stays for as long as it is held. */
  readonly documents: PrintedDocument[] = [];
  readonly faults = new Map<number, Fault>();
  msPerPage: number;
  protected heldJobs: HeldJobs | undefined;
  readonly #options: PrinterOptions;
  readonly #ownFlash: FileFlash | undefined;
  #printerFile: number | undefined;
  readonly #files = new WeakMap<PrintedDocument, SpoolFile>();
  #engine: PrintEngine;

  constructor(options: PrinterOptions = {}) {
    super();
    this.clock = options.clock ?? systemClock;
    this.msPerPage = options.msPerPage ?? 0;
    this.spool = options.spool === undefined ? undefined : new Spool(options.spool, options.spoolLimit);
    this.#ownFlash = options.state === undefined ? undefined : new FileFlash(options.state);
    this.#options = {
      ...options,
      flash: this.#ownFlash ?? (options.flash === undefined ? new NorFlash() : options.flash),
    };
    try {
      const { printer } = options;
      if (printer !== undefined) this.#printerFile = attempt(printer, () => openSync(printer, "a"));
      this.#engine = this.#startEngine();
    } catch (error) {
      this.#closeFiles();
      throw error;
    }
  }

  /** Another one after each power cut. */
  get device(): Device {
    return this.#engine.device;
  }

  get isOn(): boolean {
    return !this.device.isClosed;
  }

  /** Settles when the engine no longer waits for a PDF's page count. */
  get counting(): Promise<unknown> {
    return this.#engine.counting;
  }

  connect(port?: PortName): Connection {
    return this.#runningDevice().connect(port);
  }

  pressKey(key: KeyName): void {
    this.#runningDevice().pressKey(KEYS[key]);
  }

  /** Cancels the oldest job, as a host would. Returns false if there is none. */
  cancelJob(): boolean {
    return this.#runningDevice().cancelJob(JobResult.HostCanceled);
  }

  /** Raises a named fault or any status code. It stands until it is cleared, through power cuts too. */
  raise(fault: FaultName | number, display?: string): void {
    const raised = faultOf(fault, display);
    if (!this.#runningDevice().raiseStatus(raised.code, raised.display))
      throw new UsageError("too many faults stand already");
    this.faults.set(raised.code, raised);
  }

  clear(fault: FaultName | number): void {
    const { code } = faultOf(fault);
    this.faults.delete(code);
    if (this.isOn) this.device.clearStatus(code);
  }

  powerOff(): void {
    if (!this.isOn) return;
    this.#engine.close();
    this.emit("powerOff");
  }

  powerOn(): void {
    if (this.isOn) return;
    this.#engine = this.#startEngine();
    for (const { code, display } of this.faults.values()) this.device.raiseStatus(code, display);
    this.emit("powerOn", this.device);
  }

  close(): void {
    this.powerOff();
    this.#closeFiles();
  }

  #closeFiles(): void {
    this.#ownFlash?.close();
    if (this.#printerFile !== undefined) closeSync(this.#printerFile);
    this.#printerFile = undefined;
  }

  #runningDevice(): Device {
    if (!this.isOn) throw new UsageError("the printer is switched off");
    return this.device;
  }

  #startEngine(): PrintEngine {
    const hooks: EngineHooks = {
      spool: this.spool,
      onPrinterData: (data) => this.#printerFile !== undefined && appendFileSync(this.#printerFile, data),
      msPerPage: () => this.msPerPage,
      heldJobs: () => this.heldJobs,
      onDocument: (document, file) => this.#noteDocument(document, file),
      onSpoolFailure: (message) => this.emit("problem", message),
    };
    const engine = new PrintEngine(this.#options, hooks);
    engine.device.on("statusCleared", (code) => this.faults.delete(code));
    engine.device.on("storageNotice", (notice) => this.emit("problem", STORAGE_NOTICES[notice]));
    return engine;
  }

  #noteDocument(document: PrintedDocument, file: SpoolFile | undefined): void {
    if (file) this.#files.set(document, file);
    if (document.state === "receiving") this.documents.push(document);
    const oldest = this.documents.findIndex((other) => !this.heldJobs?.isWaiting(other));
    const [forgotten] = this.documents.length > MAX_HISTORY ? this.documents.splice(oldest, 1) : [];
    if (forgotten && this.#options.pruneSpool) this.#files.get(forgotten)?.discard();
    this.emit("document", document);
  }
}
