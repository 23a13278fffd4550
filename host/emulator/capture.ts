import { reasonOf } from "../common/errors.js";
import { noProvenance, SPOOL_VERSION } from "../spool/record.js";
import { UNKNOWN_LANGUAGE } from "../spool/signatures.js";
import type { Spool, SpoolFile } from "../spool/spool.js";

const SILENCE_MS = 2000;

/** Spools what a bridge's printer receives. A printer sees no PJL, so only silence ends a document. */
export class PrinterCapture {
  #open: { file: SpoolFile; bytes: number; timer: NodeJS.Timeout } | undefined;

  constructor(
    private readonly spool: Spool,
    private readonly onProblem: (message: string) => void,
  ) {}

  readonly receive = (bytes: Buffer): void => {
    this.#guarded(() => {
      this.#open ??= { file: this.spool.begin(), bytes: 0, timer: setTimeout(this.finish, SILENCE_MS) };
      this.#open.timer.refresh();
      this.#open.file.append(bytes);
      this.#open.bytes += bytes.length;
    });
  };

  readonly finish = (): void => {
    if (!this.#open) return;
    const { file, bytes, timer } = this.#open;
    this.#open = undefined;
    clearTimeout(timer);
    const unnamed = { language: UNKNOWN_LANGUAGE, explicit: false, jobName: null, ...noProvenance() };
    const unknown = { ...unnamed, pages: null, totalPages: null, settings: {} };
    this.#guarded(() => file.finish({ version: SPOOL_VERSION, file: file.name, ...unknown, bytes, canceled: false }));
  };

  #guarded(operation: () => void): void {
    try {
      operation();
    } catch (error) {
      this.onProblem(`the printer's data was not stored: ${reasonOf(error)}`);
    }
  }
}
