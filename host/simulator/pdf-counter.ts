import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { packageFile } from "../common/package-files.js";

/** A PDF has to be read whole, so a larger one is not counted. */
export const MAX_PDF_BYTES = 64 * 1024 * 1024;
const TIME_LIMIT_MS = 20_000;
const HEAP_LIMIT_MB = 1024;
const TRAILER_BYTES = 1024;

/** For a file that cannot be counted: the page objects that are not compressed. */
export function estimatePages(pdf: Buffer): number {
  return pdf.toString("latin1").match(/\/Type\s{0,4}\/Page\b/g)?.length ?? 0;
}

/** Counts in a worker, where a hostile file can neither stall the ports nor exhaust the heap. */
export class PdfCounter {
  #worker: Worker | undefined;

  /** Null if the file is cut short, damaged or too much work. One call at a time. */
  async count(pdf: Buffer): Promise<number | null> {
    if (!pdf.subarray(-TRAILER_BYTES).includes("%%EOF")) return null;
    this.#worker ??= new Worker(packageFile("dist/host/simulator/pdf-worker.js"), {
      resourceLimits: { maxOldGenerationSizeMb: HEAP_LIMIT_MB },
      execArgv: [],
      stdout: true,
      stderr: true,
    });
    const worker = this.#worker;
    worker.ref();
    try {
      worker.postMessage(pdf);
      const [pages] = await once(worker, "message", { signal: AbortSignal.timeout(TIME_LIMIT_MS) });
      return pages as number | null;
    } catch {
      if (this.#worker === worker) this.close();
      return null;
    } finally {
      worker.unref();
    }
  }

  close(): void {
    void this.#worker?.terminate();
    this.#worker = undefined;
  }
}
