// The engine of a simulated printer, from power-on to power-off. A document's sheets are formatted only after it is
// safely in the spool, so nothing that was lost is ever reported as printed.

import { CancelTarget, JobResult, Verdict } from "../../assembly/abi.js";
import { reasonOf } from "../common/errors.js";
import { Device } from "../device/device.js";
import { drivesPrinter } from "../device/profile/printer-languages.js";
import type { DeviceOptions, DocumentInfo, Engine } from "../device/types.js";
import { Recorder } from "../spool/recorder.js";
import { foreignLanguageOf, SAMPLE_BYTES } from "../spool/signatures.js";
import type { Spool, SpoolFile } from "../spool/spool.js";
import type { HeldJobs, SheetSource } from "./held-jobs.js";
import { PaperPath } from "./paper-path.js";
import { estimatePages, MAX_PDF_BYTES, PdfCounter } from "./pdf-counter.js";
import { type PrintedDocument, recordOf } from "./printed-document.js";
import { PageList, type Sheet } from "./sheets.js";

const PROCESSING = 10023;

export interface EngineHooks {
  readonly spool: Spool | undefined;
  /** Gets all that the engine is given, with what a bridge adds. It may throw. */
  onPrinterData(data: Uint8Array): void;
  msPerPage(): number;
  heldJobs(): HeldJobs | undefined;
  /** A document has begun, or has changed its state. */
  onDocument(document: PrintedDocument, file: SpoolFile | undefined): void;
  onSpoolFailure(message: string): void;
}

interface Arrival {
  document: PrintedDocument;
  file?: SpoolFile;
  pages: PageList;
  /** The start of data that was taken for PCL with no ENTER. */
  sample?: Buffer;
  /** The sheets of a held document, if what arrives only stands in for it. */
  released?: Iterator<Sheet>;
  /** The bytes of a PDF, while it is small enough to count. */
  pdf?: Buffer[];
  failure?: unknown;
  formatting?: { sheets: Iterator<Sheet>; next: Sheet | undefined; done: () => void };
}

export class PrintEngine implements Engine {
  readonly device: Device;
  /** Settles when the engine no longer waits for a PDF's page count. */
  counting: Promise<unknown> = Promise.resolve();
  readonly #hooks: EngineHooks;
  readonly #path: PaperPath<PrintedDocument>;
  readonly #pdfCounter = new PdfCounter();
  readonly #recorder: Recorder;
  #arrival: Arrival | undefined;
  #lastComment = "";
  #showsProcessing = false;

  constructor(options: DeviceOptions, hooks: EngineHooks) {
    this.#hooks = hooks;
    this.device = new Device({ endsAtCtrlD: true, ...options, engine: this });
    this.#path = new PaperPath(this.device, hooks.msPerPage, this.#sheetLanded);
    this.#recorder = new Recorder(this.device);
    this.device.on("comment", (text) => {
      this.#lastComment = text;
    });
    this.device.on("pageCounted", (page) => this.#arrival?.pages.add(page));
    this.device.on("sideSelected", (side) => this.#arrival?.pages.selectSide(side));
    this.device.on("jobCanceled", ({ sheets, arriving }) => this.#cancel(sheets, arriving));
    this.device.on("change", () => this.#work());
  }

  startDocument(info: DocumentInfo): void {
    const release = this.#hooks.heldJobs()?.redeem(this.#lastComment);
    if (release) {
      this.#arrival = { document: release.document, pages: new PageList(), released: release.sheets };
      this.#setState(release.document, "printing");
      return;
    }
    const document: PrintedDocument = {
      ...this.#recorder.describe(info),
      state: "receiving",
      file: null,
      bytes: 0,
      pages: null,
      totalPages: null,
      printedPages: 0,
    };
    const arrival: Arrival = { document, pages: new PageList(), pdf: info.language === "PDF" ? [] : undefined };
    if (info.language === "PCL" && !info.explicit) arrival.sample = Buffer.alloc(0);
    this.#arrival = arrival;
    this.#store(arrival, () => {
      this.#hooks.heldJobs()?.admit(document);
      arrival.file = this.#hooks.spool?.begin();
      document.file = arrival.file?.name ?? null;
    });
    this.#hooks.onDocument(document, arrival.file);
  }

  write(data: Uint8Array, isAdded: boolean): number {
    const arrival = this.#arrival;
    this.#store(arrival ?? {}, () => this.#hooks.onPrinterData(data));
    // What lies between documents, such as a reset, only a bridge passes on.
    if (!arrival || isAdded || arrival.released) return data.length;
    if (arrival.sample && arrival.sample.length < SAMPLE_BYTES)
      arrival.sample = Buffer.concat([arrival.sample, data.subarray(0, SAMPLE_BYTES - arrival.sample.length)]);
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
    if (arrival.released) {
      await this.#format(arrival, arrival.released);
    } else {
      document.pages = counted;
      if (arrival.pdf && document.state === "receiving") {
        const pdf = Buffer.concat(arrival.pdf);
        const counting = this.#pdfCounter.count(pdf);
        this.counting = counting;
        document.pages = await counting;
        if (this.device.isClosed) return;
        const pages = document.pages ?? estimatePages(pdf);
        if (pages > 0) arrival.pages.add({}, pages);
      }
      const source = this.#planSheets(arrival);
      this.#finishFile(arrival);
      this.#refuseIfNotStored(arrival);
      if (document.state === "receiving")
        await this.#format(arrival, this.#hooks.heldJobs()?.keep(document, source) ?? source());
    }
    this.#arrival = undefined;
    if (document.state === "printing" && !this.#path.holds(document)) this.#end(document, "printed");
  }

  /** Cuts the power: what was not yet in the bin is lost. */
  close(): void {
    if (this.device.isClosed) return;
    this.device.close();
    this.#pdfCounter.close();
    const arrival = this.#arrival;
    const isUnfinished = arrival?.document.state === "receiving" || arrival?.document.state === "canceled";
    this.#cancel(Number.POSITIVE_INFINITY, true);
    if (arrival && isUnfinished && !arrival.formatting && !arrival.released) this.#finishFile(arrival);
  }

  #store(arrival: Pick<Arrival, "failure">, operation: () => void): void {
    try {
      if (!arrival.failure) operation();
    } catch (error) {
      arrival.failure = error;
    }
  }

  #finishFile(arrival: Arrival): void {
    const { document, file, sample } = arrival;
    const canceled = document.state === "canceled";
    if (canceled) Object.assign(document, { pages: null, totalPages: null });
    document.language = (sample && foreignLanguageOf(sample)) ?? document.language;
    this.#store(arrival, () => file?.finish(recordOf(document, file.name)));
  }

  #refuseIfNotStored({ document, failure, file }: Arrival): void {
    if (!failure || document.state === "failed") return;
    file?.discard();
    document.file = null;
    this.#end(document, "failed");
    this.#hooks.onSpoolFailure(`a document was not stored, so its job is cancelled: ${reasonOf(failure)}`);
    this.device.cancelJob(JobResult.ResourceCanceled, CancelTarget.Arriving);
  }

  /** A document whose pages are unknown counts as the estimate, and without one as a single page. */
  #planSheets({ document, pages }: Arrival): SheetSource {
    const lacksEstimate = document.pages === null && pages.isEmpty;
    if (lacksEstimate) pages.add({ duplex: false });
    const settings = lacksEstimate ? {} : document.settings;
    const copiesOfBridge = drivesPrinter(this.device.profile) ? this.device.printerCopies.bind(this.device) : undefined;
    document.totalPages = document.pages === null ? null : pages.total(settings, copiesOfBridge);
    return (copies) => pages.sheets(settings, copies ?? copiesOfBridge);
  }

  #format(arrival: Arrival, sheets: Iterator<Sheet>): Promise<void> {
    const { document } = arrival;
    if (document.state === "receiving") this.#setState(document, "printing");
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
    if (document !== this.#arrival?.document && !this.#path.holds(document)) this.#end(document, "printed");
  };

  #cancel(sheets: number, arriving: boolean): void {
    const documents = this.#path.drop(sheets, arriving ? "newest" : "oldest");
    if (arriving && this.#arrival) documents.push(this.#arrival.document);
    for (const document of documents) {
      if (document.state === "receiving" || document.state === "printing") this.#end(document, "canceled");
    }
  }

  #end(document: PrintedDocument, ending: "printed" | "canceled" | "failed"): void {
    this.#setState(document, this.#hooks.heldJobs()?.stateAfter(document, ending) ?? ending);
  }

  #setState(document: PrintedDocument, state: PrintedDocument["state"]): void {
    document.state = state;
    this.#hooks.onDocument(document, undefined);
  }
}
