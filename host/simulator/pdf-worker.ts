import { parentPort } from "node:worker_threads";
import { type LoadOptions, PDFDocument } from "@cantoo/pdf-lib";

async function countPages(bytes: Uint8Array, options: LoadOptions): Promise<number | null> {
  const document = await PDFDocument.load(bytes, { updateMetadata: false, parseSpeed: Infinity, ...options });
  const declared = Number(String(document.catalog.Pages().Count()));
  // The library passes over what it cannot read, so the tree must agree with its own total.
  return document.getPageCount() === declared ? declared : null;
}

/** A printer opens an encrypted file only if its user password is empty. */
async function count(bytes: Uint8Array): Promise<number | null> {
  try {
    return await countPages(bytes, { throwOnInvalidObject: true });
  } catch {
    // The library looks for the key by reading everything, so it has to pass over what is still encrypted.
    const { isEncrypted } = await PDFDocument.load(bytes, { ignoreEncryption: true, updateMetadata: false });
    return isEncrypted ? countPages(bytes, { password: "" }) : null;
  }
}

parentPort?.on("message", async (bytes: Uint8Array) => {
  parentPort?.postMessage(await count(bytes).catch(() => null));
});
