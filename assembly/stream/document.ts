// One run of print data, on its way to the engine. It opens with its first byte, so an empty run makes none.

import { Event, JobResult, PAGES_UNKNOWN } from "../abi";
import { isHeld, notify } from "../base/application";
import { isBridge } from "../base/profile";
import { Role } from "../base/profile-format";
import { EMPTY, first, lengthOf, Span } from "../base/span";
import { current, reloadModifiedPrint } from "../environment/environments";
import { getValue, withRole } from "../environment/variables";
import { isAtBoundary, jobResult, notePrintData } from "../jobs/arriving";
import { beginCount, countPages, endCount } from "../pages/counter";
import { beginPrinterDocument, sendToPrinter } from "../printer/document";
import { writeToSink } from "../printer/outlet";
import { isOffline } from "../status/panel";

export let isDocumentOpen: bool = false;
/** The language was chosen by ENTER. */
export let isExplicit: bool = false;
/** Empty between documents. */
let language: Span = EMPTY;

/** How a document's language was chosen. */
export enum Choice {
  Entered,
  /** By PERSONALITY, or by how the data starts. */
  Implied,
  LastResort,
}

let choice: Choice = Choice.Entered;
let followsPjl: bool = false;

export function selectLanguage(name: Span, how: Choice): void {
  language = name;
  choice = how;
  isExplicit = how === Choice.Entered;
  followsPjl = !isAtBoundary;
  reloadModifiedPrint(current);
}

/** Returns how many bytes are done with. With no language selected they go to the sink outside any document. */
export function deliver(data: Span): i32 {
  if (jobResult !== JobResult.Ok) return lengthOf(data);
  if (isOffline) return 0;
  if (!isDocumentOpen && language !== EMPTY) {
    isDocumentOpen = true;
    notePrintData();
    if (isBridge()) beginPrinterDocument(language, choice === Choice.LastResort, followsPjl);
    if (WITH_PAGE_COUNTERS) beginCount(language, getValue(current, withRole(Role.FormLines)));
    notify(Event.DocumentStart, i32(isExplicit), language);
  }
  if (isHeld) return 0;
  const taken = isBridge() && isDocumentOpen ? sendToPrinter(data) : writeToSink(data);
  if (WITH_PAGE_COUNTERS && isDocumentOpen) countPages(first(data, taken));
  return taken;
}

export function closeDocument(): void {
  if (isDocumentOpen) notify(Event.DocumentEnd, WITH_PAGE_COUNTERS ? endCount() : PAGES_UNKNOWN);
  isDocumentOpen = false;
  isExplicit = false;
  language = EMPTY;
}
