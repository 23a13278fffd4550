// One run of print data, on its way to the engine. It opens with its first byte, so an empty run makes none.

import { Event, JobResult, PAGES_UNKNOWN } from "../abi";
import { isHeld, notify } from "../base/application";
import { clamp } from "../base/math";
import { Role } from "../base/profile-format";
import { EMPTY, first, lengthOf, Span, startOf } from "../base/span";
import { writePrintData } from "../env";
import { current, reloadModifiedPrint } from "../environment/environments";
import { getValue, withRole } from "../environment/variables";
import { beginCount, countPages, endCount } from "../pages/counter";
import { jobResult, notePrintData } from "../status/jobs";
import { isOffline } from "../status/panel";

export let isDocumentOpen: bool = false;
/** The language was chosen by ENTER. */
export let isExplicit: bool = false;
/** Empty between documents. */
let language: Span = EMPTY;

export function selectLanguage(name: Span, explicit: bool): void {
  language = name;
  isExplicit = explicit;
  reloadModifiedPrint(current);
}

/** Returns how many bytes are done with. With no language selected they go to the sink outside any document. */
export function deliver(data: Span): i32 {
  if (jobResult !== JobResult.Ok) return lengthOf(data);
  if (isOffline) return 0;
  if (!isDocumentOpen && language !== EMPTY) {
    isDocumentOpen = true;
    notePrintData();
    if (WITH_PAGE_COUNTERS) beginCount(language, getValue(current, withRole(Role.FormLines)));
    notify(Event.DocumentStart, i32(isExplicit), language);
  }
  if (isHeld) return 0;
  const taken = clamp(writePrintData(startOf(data), lengthOf(data)), 0, lengthOf(data));
  if (WITH_PAGE_COUNTERS && isDocumentOpen) countPages(first(data, taken));
  return taken;
}

export function closeDocument(): void {
  if (isDocumentOpen) notify(Event.DocumentEnd, WITH_PAGE_COUNTERS ? endCount() : PAGES_UNKNOWN);
  isDocumentOpen = false;
  isExplicit = false;
  language = EMPTY;
}
