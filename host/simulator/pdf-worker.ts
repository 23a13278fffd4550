import { parentPort } from "node:worker_threads";
import { PDFDocument } from "@cantoo/pdf-lib";

async function countPages(bytes: Uint8Array): Promise<number | null> {
  const options = { ignoreEncryption: true, updateMetadata: false, throwOnInvalidObject: true, parseSpeed: Infinity };
  const document = await PDFDocument.load(bytes, options);
  const declared = Number(String(document.catalog.Pages().Count()));
  // The library passes over what it cannot read, so the tree must agree with its own total.
  return document.getPageCount() === declared ? declared : null;
}

parentPort?.on("message", async (bytes: Uint8Array) => {
  parentPort?.postMessage(await countPages(bytes).catch(() => null));
});
