// The engine of a simulated printer, from power-on to power-off. A document's sheets are formatted only after it is
// safely in the spool, so nothing that was lost is ever reported as printed.

import { CancelTarget, JobResult, Verdict } from "../../assembly/abi.js";
import { reasonOf } from "../common/errors.js";
import { Device } from "../device/device.js";
import { drivesPrinter } from "../device/profile/printer-languages.js";
import { SPOOL_VERSION, type Spool, type SpoolFile } from "../device/spool.js";
import type { DeviceOptions, DocumentInfo, Engine } from "../device/types.js";
import { PaperPath } from "./paper-path.js";
import { MAX_PDF_BYTES, PdfCounter } from "./pdf-counter.js";
import { PageList, type Sheet } from "./sheets.js";

const PROCESSING = 10023;

export interface PrintedDocument extends DocumentInfo {
  state: "receiving" | "printing" | "printed" | "canceled" | "failed";
  /** Its name in the spool. */
  file: string | null;
  bytes: number;
  /** Sides in one copy, or null if they are not, or not yet, known. */
  pages: number | null;
  /** Sides in the output bin, of all copies. */
  printedPages: number;
}

export interface EngineHooks {
  readonly spool: Spool | undefined;
  /** Gets all that the engine is given, with what a bridge adds. It may throw. */
  onPrinterData(data: Uint8Array): void;
  msPerPage(): number;
  /** A document has begun, or has changed its state. */
  onDocument(document: PrintedDocument, file: SpoolFile | undefined): void;
  onSpoolFailure(message: string): void;
}

interface Arrival {
  info: DocumentInfo;
  document: PrintedDocument;
  file?: SpoolFile;
  pages: PageList;
  /** The bytes of a PDF, while it is small enough to count. */
  pdf?: Buffer[];
  failure?: unknown;
  formatting?: { sheets: Generator<Sheet>; next: Sheet | undefined; done: () => void };
}

export class PrintEngine implements Engine {
  readonly device: Device;
  /** Settles when the engine no longer waits for a PDF's page count. */
  counting: Promise<unknown> = Promise.resolve();
  readonly #hooks: EngineHooks;
  readonly #path: PaperPath<PrintedDocument>;
  readonly #pdfCounter = new PdfCounter();
  #arrival: Arrival | undefined;
  #showsProcessing = false;

  constructor(options: DeviceOptions, hooks: EngineHooks) {
    this.#hooks = hooks;
    this.device = new Device({ endsAtCtrlD: true, ...options, engine: this });
    this.#path = new PaperPath(this.device, hooks.msPerPage, this.#sheetLanded);
    this.device.on("pageCounted", (page) => this.#arrival?.pages.add(page));
    this.device.on("jobCanceled", ({ sheets, arriving }) => this.#cancel(sheets, arriving));
    this.device.on("change", () => this.#work());
  }

  startDocument(info: DocumentInfo): void {
    const document: PrintedDocument = {
      ...info,
      state: "receiving",
      file: null,
      bytes: 0,
      pages: null,
      printedPages: 0,
    };
    const arrival: Arrival = { info, document, pages: new PageList(), pdf: info.language === "PDF" ? [] : undefined };
    this.#arrival = arrival;
    this.#store(arrival, () => {
      arrival.file = this.#hooks.spool?.begin();
      document.file = arrival.file?.name ?? null;
    });
    this.#hooks.onDocument(document, arrival.file);
  }

  write(data: Uint8Array, isAdded: boolean): number {
    const arrival = this.#arrival;
    this.#store(arrival ?? {}, () => this.#hooks.onPrinterData(data));
    // What lies between documents, such as a reset, only a bridge passes on.
    if (!arrival || isAdded) return data.length;
    this.#store(arrival, () => arrival.file?.append(data));
    arrival.document.bytes += data.length;
    if (arrival.document.bytes > MAX_PDF_BYTES) arrival.pdf = undefined;
    arrival.pdf?.push(Buffer.from(data));
    return data.length;
  }

  async endDocument(counted: number | null): Promise<void> {
    const arrival = this.#arrival;
    if (!arrival) return;
    const { document } = arrival;
    document.pages = counted;
    if (arrival.pdf && document.state === "receiving") {
      const counting = this.#pdfCounter.count(Buffer.concat(arrival.pdf));
      this.counting = counting;
      document.pages = await counting;
      if (this.device.isClosed) return;
    }
    this.#finishFile(arrival);
    this.#refuseIfNotStored(arrival);
    if (document.state === "receiving") await this.#format(arrival, counted !== null);
    this.#arrival = undefined;
    if (document.state === "printing" && !this.#path.holds(document)) this.#setState(document, "printed");
  }

  /** Cuts the power: what was not yet in the bin is lost. */
  close(): void {
    if (this.device.isClosed) return;
    this.device.close();
    this.#pdfCounter.close();
    const arrival = this.#arrival;
    const isUnfinished = arrival?.document.state === "receiving" || arrival?.document.state === "canceled";
    this.#cancel(Number.POSITIVE_INFINITY, true);
    if (arrival && isUnfinished && !arrival.formatting) this.#finishFile(arrival);
  }

  #store(arrival: Pick<Arrival, "failure">, operation: () => void): void {
    try {
      if (!arrival.failure) operation();
    } catch (error) {
      arrival.failure = error;
    }
  }

  #finishFile(arrival: Arrival): void {
    const { info, document, file } = arrival;
    const canceled = document.state === "canceled";
    if (canceled) document.pages = null;
    const { pages, bytes } = document;
    const { settings, ...identity } = info;
    this.#store(arrival, () =>
      file?.finish({ version: SPOOL_VERSION, file: file.name, ...identity, pages, bytes, canceled, settings }),
    );
  }

  #refuseIfNotStored({ document, failure, file }: Arrival): void {
    if (!failure || document.state === "failed") return;
    file?.discard();
    document.file = null;
    this.#setState(document, "failed");
    this.#hooks.onSpoolFailure(`a document was not stored, so its job is cancelled: ${reasonOf(failure)}`);
    this.device.cancelJob(JobResult.ResourceCanceled, CancelTarget.Arriving);
  }

  /** A document whose pages are unknown counts as one. */
  #format(arrival: Arrival, wasCountedByModule: boolean): Promise<void> {
    const { document } = arrival;
    if (!wasCountedByModule) {
      arrival.pages = new PageList();
      arrival.pages.add(document.pages === null ? { duplex: false } : {}, document.pages ?? 1);
    }
    const settings = document.pages === null ? {} : document.settings;
    const copiesOfBridge = drivesPrinter(this.device.profile) ? this.device.printerCopies.bind(this.device) : undefined;
    const sheets = arrival.pages.sheets(settings, copiesOfBridge);
    this.#setState(document, "printing");
    return new Promise((done) => {
      arrival.formatting = { sheets, next: sheets.next().value, done };
      this.device.wake();
    });
  }

  #work(): void {
    if (this.device.isClosed) return;
    const arrival = this.#arrival;
    if (arrival) this.#refuseIfNotStored(arrival);
    if (arrival?.formatting) {
      const { formatting, document } = arrival;
      for (; formatting.next && document.state === "printing"; formatting.next = formatting.sheets.next().value) {
        const verdict = this.device.formatSheet(formatting.next.sides, formatting.next.copies);
        if (verdict === Verdict.Busy) break;
        if (verdict === Verdict.Print) this.#path.add(document, formatting.next);
      }
      if (!formatting.next || document.state !== "printing") formatting.done();
    }
    this.#path.move();
    this.#showProcessing((this.#arrival !== undefined || !this.#path.isEmpty) && this.#hooks.msPerPage() > 0);
  }

  #showProcessing(isProcessing: boolean): void {
    if (isProcessing === this.#showsProcessing) return;
    this.#showsProcessing = isProcessing;
    if (isProcessing) this.device.raiseStatus(PROCESSING, "PROCESSING JOB");
    else this.device.clearStatus(PROCESSING);
  }

  readonly #sheetLanded = (document: PrintedDocument, pages: number): void => {
    document.printedPages += pages;
    if (document !== this.#arrival?.document && !this.#path.holds(document)) this.#setState(document, "printed");
  };

  #cancel(sheets: number, arriving: boolean): void {
    const documents = this.#path.drop(sheets, arriving ? "newest" : "oldest");
    if (arriving && this.#arrival) documents.push(this.#arrival.document);
    for (const document of documents) {
      if (document.state === "receiving" || document.state === "printing") this.#setState(document, "canceled");
    }
  }

  #setState(document: PrintedDocument, state: PrintedDocument["state"]): void {
    document.state = state;
    this.#hooks.onDocument(document, undefined);
  }
}
