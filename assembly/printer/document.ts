// One document on its way to the printer behind a bridge: the job's settings go in, and an ending after it. A printer
// that never sees the UEL has to be told in its own words that the job is over.

import { greatest, least } from "../base/math";
import { textOf } from "../base/profile";
import { Syntax } from "../base/profile-format";
import { byteAt, CR, CTRL_D, EMPTY, endOf, first, isBlank, LF, lengthOf, NUL, Span, skip, startOf } from "../base/span";
import { binaryLeft, Evidence, evidence, isMarked, largestBinary, resets } from "../pages/reading";
import { beginFollowing, completeCommand, follow, lengthUpToReset } from "./follower";
import { beginFrame, forwardUel, forwardUelAgain, framing, isForwarding, notePrinterHasData } from "./forwarding";
import { chosenMode, findLanguage, Mode, namedLanguage, PrinterLanguage } from "./languages";
import { forgetOwed, owe, oweNuls, payOwed, writeToSink } from "./outlet";
import {
  abandonSettings,
  beginSettings,
  collatedCopies,
  copiesInSettings,
  hasSettings,
  sendSettings,
} from "./settings";

/** How the printer's latest document stands. */
enum Stage {
  Ended,
  /** It came with no PJL, and may yet go on: a host may pause for longer than TIMEOUT. */
  LeftOpen,
  Flowing,
}

enum Settings {
  None,
  /** They go before the next byte, so that none follow a document's last reset. */
  Due,
  Sent,
}

/** PCL's largest block. A count beyond it is more likely damage, and is not worth minutes of padding. */
const MAX_PADDING = 32767;

let stage: Stage = Stage.Ended;
let settings: Settings = Settings.None;
/** Null where nothing is added. */
let language: PrinterLanguage | null = null;
/** Nobody named the language, so the data must show it. */
let needsEvidence: bool = false;
let isFramed: bool = false;
/** The last four bytes that are not filler, the newest lowest. */
let tail: i32 = 0;
let copiesSent: i32 = 1;
/** The language, while a document that the bridge frames still lacks its ENTER. */
let unentered: Span = EMPTY;

function isFiller(byte: i32): bool {
  return byte === NUL || byte === CR || byte === LF || isBlank(byte);
}

function tailWith(earlier: i32, data: Span): i32 {
  let bytes = 0;
  let shift = 0;
  for (let cursor = endOf(data) - 1; cursor >= startOf(data); cursor--) {
    if (isFiller(byteAt(cursor))) continue;
    bytes |= byteAt(cursor) << shift;
    shift += 8;
    if (shift === 32) return bytes;
  }
  return (earlier << shift) | bytes;
}

function endsWith(text: Span): bool {
  const wanted = tailWith(0, text);
  return (tail & (-1 >>> (clz(wanted) & 24))) === wanted;
}

/** The language to end the document in; null if that is in doubt. */
function languageOfEnding(): PrinterLanguage | null {
  if (!needsEvidence || evidence === Evidence.Pcl) return language;
  return evidence === Evidence.PlainText ? findLanguage(ascii("TEXT")) : null;
}

function lacksEnding(printer: PrinterLanguage): bool {
  if (printer.syntax === Syntax.Text) return isMarked;
  if (printer.syntax === Syntax.EscP) return isMarked && evidence !== Evidence.Foreign;
  return isMarked || binaryLeft !== 0 || settings === Settings.Sent || !endsWith(textOf(printer.ending));
}

/** With `isBlind`, where the printer stands is not known, only the largest block that it may be in. */
function oweEnding(isBlind: bool): void {
  const printer = languageOfEnding();
  if (printer !== null) {
    oweNuls(least(isBlind ? largestBinary : completeCommand(), MAX_PADDING));
    if (!isForwarding && (isBlind || lacksEnding(printer))) owe(textOf(printer.ending));
    if (settings === Settings.Sent || (isBlind && settings === Settings.Due)) owe(textOf(printer.reset));
  }
  abandonSettings();
  unentered = EMPTY;
  stage = Stage.Ended;
}

/** Whether the next job would be harmed by what the last one left. */
function isLeftUnfinished(): bool {
  const printer = language;
  if (printer !== null && printer.syntax === Syntax.PostScript) return !endsWith(ascii("%%EOF"));
  return isMarked || binaryLeft !== 0;
}

/** What receives such documents is no printer, and wants their bytes exact even if they were cut short. */
function frame(name: Span): void {
  const entry = framing();
  if (entry === null) return;
  language = null;
  needsEvidence = false;
  isFramed = true;
  unentered = name;
  beginFrame();
  beginSettings(entry);
}

/** Returns whether all that goes before the next byte of data has gone. */
function sendPreamble(): bool {
  if (!payOwed() || !sendSettings()) return false;
  if (unentered === EMPTY) return true;
  owe(ascii("@PJL ENTER LANGUAGE="));
  owe(unentered);
  owe(ascii("\r\n"));
  unentered = EMPTY;
  return payOwed();
}

/** `isGuess`: the name is only the profile's last resort. `hasFrame`: PJL came before the data. */
export function beginPrinterDocument(name: Span, isGuess: bool, hasFrame: bool): void {
  if (stage === Stage.LeftOpen && hasFrame && !isForwarding && isLeftUnfinished()) oweEnding(false);
  let named = namedLanguage();
  if (isForwarding) named = null;
  let printer = named;
  if (named === null && (isForwarding || chosenMode() !== Mode.Raw)) printer = findLanguage(name);
  language = printer;
  needsEvidence = isGuess && named === null;
  isFramed = hasFrame;
  tail = 0;
  stage = Stage.Flowing;
  settings = named !== null && hasSettings(named, false) ? Settings.Due : Settings.None;
  copiesSent = isForwarding || (named !== null && hasSettings(named, true)) ? copiesInSettings() : 1;
  if (isForwarding) frame(name);
  beginFollowing(language === null ? Syntax.Other : (language as PrinterLanguage).syntax);
}

/** A leading Ctrl-D ends a PostScript job, and would take the settings with it. */
function leadingFiller(data: Span): i32 {
  let cursor = startOf(data);
  while (cursor < endOf(data) && (isFiller(byteAt(cursor)) || byteAt(cursor) === CTRL_D)) cursor++;
  return cursor - startOf(data);
}

/** The part of the data that can go before the settings are looked at again. Begins them if they are due. */
function nextPiece(data: Span): Span {
  const printer = language;
  if (printer === null || settings === Settings.None) return data;
  if (settings === Settings.Due) {
    if (printer.syntax === Syntax.PostScript && leadingFiller(data) !== 0) return first(data, leadingFiller(data));
    owe(textOf(printer.opening));
    beginSettings(printer);
    settings = Settings.Sent;
  }
  return printer.syntax >= Syntax.Pcl ? first(data, lengthUpToReset(data)) : data;
}

/** Returns how many bytes of the data the sink took. */
export function sendToPrinter(data: Span): i32 {
  let total = 0;
  while (total < lengthOf(data)) {
    const piece = nextPiece(skip(data, total));
    if (!sendPreamble()) break;
    const taken = first(piece, writeToSink(piece));
    const earlierResets = resets;
    follow(taken);
    tail = tailWith(tail, taken);
    if (resets !== earlierResets && settings === Settings.Sent) settings = Settings.Due;
    total += lengthOf(taken);
    if (taken !== piece) break;
  }
  notePrinterHasData();
  return total;
}

/** `isTold`: a UEL or a cancellation ends it, rather than silence. May be called again. */
export function endPrinterDocument(isTold: bool): void {
  if (stage !== Stage.Flowing) return;
  if (isTold || isFramed || settings === Settings.Sent) oweEnding(false);
  else stage = Stage.LeftOpen;
}

/** Whether the latest document came with no PJL, and was not ended. */
export function isLeftOpen(): bool {
  return stage === Stage.LeftOpen;
}

export function cancelPrinterDocument(): void {
  if (stage !== Stage.Flowing) return;
  oweEnding(false);
  if (isForwarding) forwardUel();
}

/** The sink has thrown away bytes that it had taken, so the printer may stand anywhere in its document. */
export function endPrinterDocumentAgain(): void {
  forgetOwed();
  oweEnding(true);
  if (isForwarding) forwardUelAgain();
}

/** The copies of a page that the printer was really asked for. `inData` is 0 if the data asks for none. */
export function copiesAtPrinter(inData: i32): i32 {
  const isOverridden = isForwarding && collatedCopies() > 1;
  return inData > 0 && !isOverridden ? inData : greatest(copiesSent, 1);
}
