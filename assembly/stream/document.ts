// One run of print data, on its way to the engine. It opens with its first byte, so an empty run makes none.

import { Event, PAGES_UNKNOWN } from "../abi";
import { isHeld, notify } from "../base/application";
import { isBridge } from "../base/profile";
import { EMPTY, first, lengthOf, Span } from "../base/span";
import { sameWord } from "../base/words";
import { current, reloadModifiedPrint, userDefault } from "../environment/environments";
import { beginWork, isAtBoundary } from "../jobs/arriving";
import { cancelIfDoomed } from "../jobs/cancel";
import { isCanceled, noteDroppedData } from "../jobs/fate";
import { beginCount, countPages, endCount } from "../pages/counter";
import { beginPrinterDocument, sendToPrinter } from "../printer/document";
import { namedLanguage } from "../printer/languages";
import { writeToSink } from "../printer/outlet";
import { isOffline } from "../status/panel";
import { watchForCtrlD } from "./postscript-end";

export enum DocumentState {
  None,
  /** It has a language, but no byte has gone to the engine. */
  Chosen,
  Open,
  /** Open, and a timeout has left its partial page waiting for more PCL. */
  Kept,
  /** Open, but the engine is to be told of its end now. The rest of its data will be dropped. */
  Abandoned,
}

/** How a document's language was chosen. */
export enum Choice {
  Entered,
  /** By PERSONALITY, or by how the data starts. */
  Implied,
  LastResort,
}

/** What came between the job boundary and the document. */
enum Framing {
  Pjl,
  Nothing,
  /** Nothing, and it is PCL: the manual's backward-compatibility mode. */
  BackwardCompatible,
}

export let documentState: DocumentState = DocumentState.None;

let language: Span = EMPTY;
let choice: Choice = Choice.Implied;
let framing: Framing = Framing.Pjl;
/** As the engine has declared. */
let hasPartialPage: bool = false;

export function isDocumentOpen(): bool {
  return documentState >= DocumentState.Open;
}

export function isEntered(): bool {
  return documentState !== DocumentState.None && choice === Choice.Entered;
}

export function selectLanguage(name: Span, how: Choice): void {
  documentState = DocumentState.Chosen;
  language = name;
  choice = how;
  framing = Framing.Pjl;
  if (isAtBoundary()) framing = sameWord(name, ascii("PCL")) ? Framing.BackwardCompatible : Framing.Nothing;
  reloadModifiedPrint(current);
  if (WITH_PAGE_COUNTERS) watchForCtrlD(name);
  beginWork();
  cancelIfDoomed();
}

export function setPartialPage(isPartial: bool): void {
  hasPartialPage = isPartial && isDocumentOpen();
}

/** A language's own reset, such as ESC E. */
export function resetLanguageSettings(): void {
  reloadModifiedPrint(framing === Framing.BackwardCompatible ? userDefault : current);
}

/** Opens a document that has been chosen. Returns whether the sink may be offered bytes. */
function prepareSink(): bool {
  if (isOffline) return false;
  if (documentState === DocumentState.Chosen) {
    documentState = DocumentState.Open;
    if (isBridge()) beginPrinterDocument(language, choice === Choice.LastResort, framing === Framing.Pjl);
    if (WITH_PAGE_COUNTERS) beginCount(language, choice === Choice.LastResort && namedLanguage() === null);
    notify(Event.DocumentStart, i32(choice === Choice.Entered), language);
  }
  return !isHeld;
}

/** Returns how many bytes are done with. With no language selected they go to the sink outside any document. */
export function deliver(data: Span): i32 {
  if (isCanceled()) {
    noteDroppedData();
    return lengthOf(data);
  }
  if (!prepareSink()) return 0;
  // A bridge counts as it follows the data.
  if (isBridge() && isDocumentOpen()) return sendToPrinter(data);
  const taken = writeToSink(data);
  if (WITH_PAGE_COUNTERS && isDocumentOpen()) countPages(first(data, taken));
  return taken;
}

/** At a timeout. Returns whether the document stays open. */
export function keepPartialPage(): bool {
  const isKept = framing === Framing.BackwardCompatible && hasPartialPage && isDocumentOpen() && !isCanceled();
  if (isKept) documentState = DocumentState.Kept;
  return isKept;
}

export function continueKeptPage(): void {
  if (documentState === DocumentState.Kept) documentState = DocumentState.Open;
}

export function abandonDocument(): void {
  if (isDocumentOpen()) documentState = DocumentState.Abandoned;
}

/** Tells the engine of the end, and keeps the language. */
export function endDocument(): void {
  documentState = DocumentState.Chosen;
  notify(Event.DocumentEnd, WITH_PAGE_COUNTERS ? endCount() : PAGES_UNKNOWN);
}

export function closeDocument(): void {
  if (isDocumentOpen()) endDocument();
  documentState = DocumentState.None;
  framing = Framing.Pjl;
  hasPartialPage = false;
}
