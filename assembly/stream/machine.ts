// The state machine that sorts the active port's bytes into PJL lines, print data and file data. It can stop at
// any byte: work that the sink, the host or the application is not ready for waits in `catchUp`.

import { Event, JobResult } from "../abi";
import { isHeld, notify } from "../base/application";
import { Code } from "../base/codes";
import { greatest } from "../base/math";
import { isBridge, profile, tolerates } from "../base/profile";
import { Command, Field, Tolerance } from "../base/profile-format";
import {
  between,
  byteAt,
  CR,
  EMPTY,
  equals,
  first,
  hasBytes,
  LF,
  lengthOf,
  Span,
  startOf,
  startsWith,
} from "../base/span";
import { sameWord } from "../base/words";
import { runLine, Sequel } from "../commands/dispatch";
import { endFileData } from "../commands/filesystem/changes";
import { enteredLanguage } from "../commands/kernel";
import { current, reloadModifiedPrint, userDefault } from "../environment/environments";
import { abandonJobs, isAtBoundary, jobDepth, jobResult, leaveBoundary, reachBoundary } from "../jobs/arriving";
import { cancelPrinterDocument, endPrinterDocument, isLeftOpen } from "../printer/document";
import { chooseForwarding, forwardAbandonment, forwardLine, forwardUel, isForwarding } from "../printer/forwarding";
import { namedLanguage, prints } from "../printer/languages";
import { payOwed } from "../printer/outlet";
import { isAwaitingKey, isOffline } from "../status/panel";
import { isWaiting } from "../status/response-buffer";
import { report, sender } from "../status/unsolicited";
import { writeBytes } from "../storage/volume-writing";
import { Option } from "../syntax/grammar";
import { optionValue } from "../syntax/options";
import { command, isBareLine, PREFIX, PREFIX_LENGTH } from "../syntax/parser";
import { Choice, closeDocument, deliver, isDocumentOpen, selectLanguage } from "./document";
import {
  dropPadding,
  forgetPadding,
  hasPadding,
  hasRoomForPadding,
  holdPadding,
  holdReset,
  isIndented,
  isPadding,
  PRINTER_RESET,
  releaseAsData,
  replayHeld,
} from "./held";
import { implicitLanguage, lastResortLanguage, matchesSignature, sampledLanguage } from "./language";
import {
  appendToLine,
  clearLine,
  collectLine,
  findControlByte,
  LineEnd,
  line,
  lineEnd,
  lineEnding,
  lineFault,
  lineLength,
  lineWith,
} from "./line";
import { continuesUel, findUel, isUelAt, matchUel, takeUelPrefix, UEL, UEL_LENGTH, uelMatched } from "./uel";

export enum Phase {
  /** Where a PJL line, a UEL or print data could begin. */
  Undecided,
  Line,
  /** A whole line is waiting to run. */
  Command,
  PrintData,
  FileData,
  /** Between file data and its UEL. */
  FileTail,
  /** Dropping everything up to a UEL. */
  Refusing,
}

/** Why the input is being wound up. That can take several calls, since the engine must finish first. */
export enum Exit {
  None,
  Uel,
  Timeout,
  EndOfStream,
  PanelReset,
}

export const NO_PORT = -1;

export let phase: Phase = Phase.Undecided;
export let activePort: i32 = NO_PORT;
/** A timeout has left a partial page waiting for more PCL, in backward-compatibility mode. */
export let isKeepingPage: bool = false;

let exit: Exit = Exit.None;
/** The printer behind a bridge has been told of `exit`. */
let hasToldPrinter: bool = false;
let followsPjlLine: bool = false;
let isBackwardCompatible: bool = false;
let hasPartialPage: bool = false;
/** Bytes still to come that are not searched for a UEL: a file, or a language's binary block. */
let countedBytes: i32 = 0;

export function setActivePort(index: i32): void {
  activePort = index;
}

export function setPartialPage(isPartial: bool): void {
  hasPartialPage = isPartial;
}

export function expectBinary(count: i32): void {
  if (phase === Phase.PrintData && uelMatched === 0) countedBytes = greatest(count, 0);
}

/** A language's own reset, such as ESC E. */
export function resetLanguageSettings(): void {
  reloadModifiedPrint(isBackwardCompatible ? userDefault : current);
}

/** Returns false if the printer behind a bridge cannot print it. */
function selectImplicitLanguage(sampled: Span): bool {
  const implied = implicitLanguage(activePort, sampled);
  const printer = namedLanguage();
  if (printer !== null && hasBytes(implied) && !prints(printer, implied)) return false;
  const language = hasBytes(implied) ? implied : lastResortLanguage();
  isBackwardCompatible = isAtBoundary && sameWord(language, ascii("PCL"));
  chooseForwarding();
  selectLanguage(language, hasBytes(implied) ? Choice.Implied : Choice.LastResort);
  return true;
}

function switchImplicitly(sampled: Span): void {
  if (followsPjlLine) report(Code.PrefixMissing);
  if (!isDocumentOpen && !selectImplicitLanguage(sampled)) {
    report(Code.UnknownPersonality);
    leaveBoundary();
    forgetPadding();
    clearLine();
    phase = Phase.Refusing;
    return;
  }
  isKeepingPage = false;
  leaveBoundary();
  releaseAsData(line());
  clearLine();
  phase = Phase.PrintData;
}

export function beginExit(reason: Exit): void {
  if (phase === Phase.Undecided) {
    if (lineLength !== 0) switchImplicitly(EMPTY);
    else dropPadding();
  } else if (phase === Phase.PrintData) {
    releaseAsData(takeUelPrefix());
  }
  exit = reason;
}

function finishExit(): void {
  if (exit === Exit.Uel) {
    notify(Event.Uel);
    if (jobDepth === 0) reachBoundary();
    else reloadModifiedPrint(current);
  } else if (!isKeepingPage) {
    abandonJobs();
  }
  // After a panel reset, the rest of a document or file is still on its way and must not print as garbage.
  const isCutShort = exit === Exit.PanelReset && phase !== Phase.Undecided;
  if (exit !== Exit.Uel && !isKeepingPage && !isCutShort) activePort = NO_PORT;
  if (!isCutShort) {
    if (WITH_VOLUME) endFileData(false);
    countedBytes = 0;
  }
  phase = isCutShort ? (phase === Phase.FileData ? phase : Phase.Refusing) : Phase.Undecided;
  exit = Exit.None;
  hasToldPrinter = false;
  followsPjlLine = false;
  isBackwardCompatible = isKeepingPage;
  takeUelPrefix();
  clearLine();
}

/** Returns false if the line has to wait. */
function runAndFollow(text: Span, fault: Code): bool {
  const sequel = runLine(text, fault);
  if (sequel === Sequel.Retry) return false;
  followsPjlLine = true;
  phase = Phase.Undecided;
  if (sequel === Sequel.PrintData) {
    selectLanguage(enteredLanguage, Choice.Entered);
    phase = Phase.PrintData;
  } else if (sequel === Sequel.FileData) {
    countedBytes = optionValue(Option.Size);
    phase = Phase.FileData;
  } else if (sequel === Sequel.Refuse) {
    phase = Phase.Refusing;
  }
  return true;
}

function isPaused(): bool {
  return isHeld || isAwaitingKey || isWaiting(sender) || (isOffline && !tolerates(Tolerance.QueriesWhileOffline));
}

/** Returns whether the printer behind a bridge is owed nothing. */
export function catchUpPrinter(): bool {
  if (!isBridge()) return true;
  if (jobResult !== JobResult.Ok) cancelPrinterDocument();
  return payOwed();
}

/** It comes before the document's end, so that the job's END waits for these bytes too. */
function tellPrinterOfExit(): void {
  hasToldPrinter = true;
  chooseForwarding();
  const isTold = exit === Exit.Uel || exit === Exit.PanelReset;
  endPrinterDocument(isTold);
  if (!isForwarding) return;
  if (exit === Exit.Uel) forwardUel();
  else if (!isDocumentOpen || !isLeftOpen()) forwardAbandonment();
}

/** Does the work that earlier input left. Returns whether the machine is ready for more. */
export function catchUp(): bool {
  while (catchUpPrinter() && !isPaused() && replayHeld()) {
    if (phase === Phase.Command) {
      chooseForwarding();
      if (!runAndFollow(line(), lineFault)) return false;
      if (isBridge() && isForwarding && lineFault === Code.None)
        forwardLine(command, isBareLine(line()), line(), lineEnding);
      clearLine();
      if (lineEnd === LineEnd.Uel) exit = Exit.Uel;
    } else if (phase === Phase.FileData && countedBytes === 0) {
      if (WITH_VOLUME) endFileData(true);
      phase = Phase.FileTail;
    } else if (exit === Exit.None) {
      return true;
    } else if (isBridge() && !hasToldPrinter) {
      tellPrinterOfExit();
    } else {
      isKeepingPage = exit === Exit.Timeout && isBackwardCompatible && hasPartialPage && isDocumentOpen;
      if (!isKeepingPage) endDocument();
      if (!isHeld) finishExit();
    }
  }
  return false;
}

function endDocument(): void {
  closeDocument();
  isKeepingPage = false;
  hasPartialPage = false;
}

function beginLine(): void {
  // PJL ejects a page that was kept over a timeout.
  endDocument();
  isBackwardCompatible = false;
  dropPadding();
  leaveBoundary();
  phase = Phase.Line;
}

/** Takes a whole UEL, or whole clean lines, where they lie in the window. Leaves all else to `takeUndecided`. */
function takeInPlace(cursor: i32, end: i32): i32 {
  if (lineLength !== 0 || hasPadding() || isDocumentOpen) return cursor;
  if (end - cursor >= UEL_LENGTH && isUelAt(cursor)) {
    exit = Exit.Uel;
    return cursor + UEL_LENGTH;
  }
  // A line that is forwarded must outlast the window.
  chooseForwarding();
  while (!isForwarding && end - cursor > PREFIX_LENGTH && load<i32>(cursor) === load<i32>(startOf(PREFIX))) {
    const textEnd = findControlByte(cursor + PREFIX_LENGTH, end);
    const lineFeed = textEnd + i32(byteAt(textEnd) === CR);
    if (lineFeed >= end || byteAt(lineFeed) !== LF || textEnd - cursor > profile(Field.LineLimit)) break;
    leaveBoundary();
    if (!runAndFollow(between(cursor, textEnd), Code.None)) break;
    cursor = lineFeed + 1;
    if (phase !== Phase.Undecided || isPaused()) break;
    if (isBridge() && (command === Command.Default || command === Command.Eoj)) chooseForwarding();
  }
  return cursor;
}

function takeUndecided(cursor: i32): i32 {
  const byte = byteAt(cursor);
  const mayPad = tolerates(Tolerance.Padding) && hasRoomForPadding();
  if (lineLength === 0 && mayPad && isPadding(byte)) {
    holdPadding(byte);
    return cursor + 1;
  }

  const sample = lineWith(cursor);
  const mayBeUel = startsWith(UEL, sample);
  const mayBeLine = !isIndented && startsWith(PREFIX, sample);
  if (mayPad && equals(sample, PRINTER_RESET)) {
    clearLine();
    holdReset();
  } else if (mayBeUel && lengthOf(sample) === lengthOf(UEL)) {
    clearLine();
    beginExit(Exit.Uel);
  } else if (mayBeUel || mayBeLine) {
    appendToLine(cursor, 1);
    if (mayBeLine && lineLength === PREFIX_LENGTH) beginLine();
  } else if (matchesSignature(sample)) {
    appendToLine(cursor, 1);
    if (sampledLanguage !== EMPTY) switchImplicitly(sampledLanguage);
  } else {
    switchImplicitly(EMPTY);
    return cursor;
  }
  return cursor + 1;
}

/** Set when the sink takes less than it is offered. */
export let isSinkFull: bool = false;

function offerToSink(data: Span): i32 {
  const taken = deliver(data);
  isSinkFull = taken < lengthOf(data);
  return taken;
}

function takePrintData(cursor: i32, end: i32): i32 {
  if (countedBytes !== 0) {
    const taken = offerToSink(first(between(cursor, end), countedBytes));
    countedBytes -= taken;
    return cursor + taken;
  }
  if (uelMatched === 0) {
    const dataEnd = findUel(cursor, end);
    if (dataEnd > cursor) return cursor + offerToSink(between(cursor, dataEnd));
  }
  if (!continuesUel(byteAt(cursor))) {
    releaseAsData(takeUelPrefix());
    return cursor;
  }
  if (matchUel(byteAt(cursor))) exit = Exit.Uel;
  return cursor + 1;
}

function takeFileData(cursor: i32, end: i32): i32 {
  const data = first(between(cursor, end), countedBytes);
  countedBytes -= lengthOf(data);
  if (WITH_VOLUME) writeBytes(data);
  return cursor + lengthOf(data);
}

function takeFileTail(cursor: i32): i32 {
  const byte = byteAt(cursor);
  const isLineEnd = byte === CR || byte === LF;
  if (!continuesUel(byte) && !(isLineEnd && tolerates(Tolerance.LineEndAfterFile))) {
    report(Code.UelExpected);
    phase = Phase.Refusing;
  }
  if (matchUel(byte)) exit = Exit.Uel;
  return cursor + 1;
}

function takeRefused(cursor: i32, end: i32): i32 {
  if (uelMatched === 0) cursor = findUel(cursor, end);
  if (cursor === end) return end;
  if (matchUel(byteAt(cursor))) exit = Exit.Uel;
  return cursor + 1;
}

/** Takes some of the bytes, after `catchUp` has returned true. Returns the address of the first one not taken. */
export function takeInput(cursor: i32, end: i32): i32 {
  isSinkFull = false;
  if (phase === Phase.Undecided) {
    const next = WITH_FAST_PATHS ? takeInPlace(cursor, end) : cursor;
    return next !== cursor ? next : takeUndecided(cursor);
  }
  if (phase === Phase.Line) {
    cursor = collectLine(cursor, end);
    if (lineEnd !== LineEnd.NotYet) phase = Phase.Command;
    return cursor;
  }
  if (phase === Phase.PrintData) return takePrintData(cursor, end);
  if (phase === Phase.FileData) return takeFileData(cursor, end);
  return phase === Phase.FileTail ? takeFileTail(cursor) : takeRefused(cursor, end);
}
