import { type DescribedDocument, SPOOL_VERSION, type SpoolRecord } from "../spool/record.js";

export interface Hold {
  /** HOLD. */
  kind: "ON" | "PROOF" | "STORE";
  /** Releasing it takes its HOLDKEY. */
  private: boolean;
  /** Its PIN has not been given yet, so its bytes and pages are not served. */
  locked: boolean;
  releasable: boolean;
}

export interface PrintedDocument extends DescribedDocument {
  state: "receiving" | "printing" | "printed" | "canceled" | "failed" | "held";
  /** Its name in the spool. */
  file: string | null;
  bytes: number;
  /** Sides in one copy, or null if they are not, or not yet, known. */
  pages: number | null;
  /** Sides in all copies, or null with `pages`. */
  totalPages: number | null;
  /** Sides in the output bin, of all copies. */
  printedPages: number;
  /** Only in a simulator that holds jobs, and only if the job asks for it. */
  hold?: Hold;
}

/** What changes after a document has arrived is not stored. The long fields go last. */
export function recordOf(document: PrintedDocument, file: string): SpoolRecord {
  const { state, printedPages, hold, header, settings, ...facts } = document;
  return Object.assign({ version: SPOOL_VERSION, file }, facts, {
    file,
    canceled: state === "canceled",
    header,
    settings,
  });
}
