// The routes of one document: its bytes, its record, its pages and its release.

import { createReadStream } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import type { Previewer } from "../preview/previewer.js";
import type { PrintedDocument } from "../printed-document.js";
import type { Printer } from "../printer.js";
import { Download, HttpError, Picture, parseBody, type Routes } from "./http.js";
import type { PanelModel } from "./state.js";

export interface ReleasingPrinter extends Printer {
  readonly holdsJobs: boolean;
  release(document: PrintedDocument, key?: string): void;
  discard(document: PrintedDocument): void;
}

const RELEASE = z.object({ key: z.string('must be a string, such as "0042"').optional() });

export function documentRoutes(printer: ReleasingPrinter, model: PanelModel, previewer?: Previewer): Routes {
  const find = (id: string): PrintedDocument => {
    const document = model.documentWithId(Number(id));
    if (!document) throw new HttpError(404, "no such document in the spool");
    return document;
  };
  const unlocked = (id: string): PrintedDocument => {
    if (find(id).hold?.locked) throw new HttpError(403, "the document is private; release it with its PIN first");
    return find(id);
  };
  return {
    "GET /api/documents/*": ({ name }) => {
      const { file } = unlocked(name);
      if (!file || !printer.spool) throw new HttpError(404, "no such document in the spool");
      return new Download(file, createReadStream(join(printer.spool.folder, file)));
    },
    "GET /api/documents/*/record": ({ name }) => ({ id: Number(name), ...find(name) }),
    "GET /api/documents/*/pages/*": async ({ name, secondName: page }) => {
      const document = unlocked(name);
      if (!previewer) throw new HttpError(404, "there are no previews; start the simulator with --preview");
      if (!/^[1-9]\d{0,8}$/.test(page)) throw new HttpError(404, "no such page; they count from 1");
      return new Picture(await previewer.picture(document, Number(page)));
    },
    "POST /api/documents/*/release": ({ name, body }) => printer.release(find(name), parseBody(body, RELEASE).key),
    "POST /api/documents/*/discard": ({ name }) => printer.discard(find(name)),
  };
}
