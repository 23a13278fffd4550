// What is known of a document, as NNNN.json has it.

import type { DocumentInfo } from "../device/types.js";

export const SPOOL_VERSION = 1;

export interface HeaderLine {
  /** Without its line end, and with `****` for each password and PIN. */
  line: string;
  /** The diagnostic that it drew. */
  code: number | null;
  /** Its further diagnostics, if it drew several. */
  moreCodes?: number[];
  /** Its bytes in hexadecimal, unless they are ASCII. */
  raw?: string;
}

/** What the PJL before a document says of it. */
export interface Provenance {
  title: string | null;
  /** From USERNAME, or from wherever the driver's maker puts it. */
  user: string | null;
  /** The bytes of each name as they came, in hexadecimal. */
  raw: { title: string | null; user: string | null; jobName: string | null };
  /** The value of each JOBATTR. */
  attributes: string[];
  /** The PJL lines that led to the document. */
  header: HeaderLine[];
  /** `header`, and perhaps `attributes`, reached the limit and lacks some lines. */
  headerCut: boolean;
}

export interface DescribedDocument extends Omit<DocumentInfo, "user">, Provenance {}

export interface SpoolRecord extends DocumentInfo, Partial<Omit<Provenance, "user">> {
  version: number;
  /** The name of the file beside this record. */
  file: string;
  /** Sides in one copy, or null if they could not be counted. */
  pages: number | null;
  /** Sides in all copies, or null with `pages`. Older records lack it, as they lack the title and the header. */
  totalPages?: number | null;
  bytes: number;
  /** The job was cancelled, or the power cut, while it arrived; the file holds what had come. */
  canceled: boolean;
}

/** For data that came with no PJL. */
export function noProvenance(): Provenance {
  const raw = { title: null, user: null, jobName: null };
  return { title: null, user: null, raw, attributes: [], header: [], headerCut: false };
}
