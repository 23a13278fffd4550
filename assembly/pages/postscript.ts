// Counts the %%Page: comments of PostScript that follows the Document Structuring Conventions, leaving out those of
// embedded documents and resources. Anything else would need an interpreter.

import { reserve } from "../base/layout";
import {
  byteAt,
  CR,
  CTRL_D,
  endOf,
  hasBytes,
  isBlank,
  isDigit,
  LF,
  lengthOf,
  Span,
  skip,
  span,
  startOf,
  startsWith,
} from "../base/span";
import { firstWord, NOT_FOUND, otherWords } from "../base/words";
import { bytesToSkip, countPage, giveUp, isCounting, skipBytes } from "./tally";

enum Comment {
  Header,
  Page,
  Pages,
  EndOfFile,
  BeginData,
  BeginBinary,
  Begin,
  End,
}

const COMMENTS: Span = ascii("%!PS-Adobe-|%%Page:|%%Pages:|%%EOF|%%BeginData:|%%BeginBinary:|%%Begin|%%End");
/** What follows `%%Begin` and `%%End` around something that has comments of its own; the first only looks like one. */
const EMBEDDED: Span = ascii("DocumentSetup|Document|Resource|Font|ProcSet|File");
const LINE_CAPACITY = 48;
const NOT_DECLARED = -1;
const MAX_NUMBER = 200000000;

let lineBuffer: i32 = 0;
/** Bytes of the line so far, up to the capacity; a line that is no comment counts as full at once. */
let lineLength: i32 = 0;
let depth: i32 = 0;
let linesToSkip: i32 = 0;
let isInDocument: bool = false;
let hasDocument: bool = false;
let pagesBegun: i32 = 0;
let pagesDeclared: i32 = NOT_DECLARED;
let followsCr: bool = false;
/** What follows the prefix that `matchPrefix` found. */
let argument: Span = 0;

export function reservePostScript(): void {
  lineBuffer = reserve(LINE_CAPACITY);
}

function matchPrefix(prefixes: Span, text: Span): i32 {
  for (let index = 0; hasBytes(prefixes); index++) {
    const prefix = firstWord(prefixes);
    if (startsWith(text, prefix)) {
      argument = skip(text, lengthOf(prefix));
      return index;
    }
    prefixes = otherWords(prefixes);
  }
  return NOT_FOUND;
}

function argumentContains(word: Span): bool {
  for (let rest = argument; hasBytes(rest); rest = skip(rest, 1)) {
    if (startsWith(rest, word)) return true;
  }
  return false;
}

function leadingNumber(): i32 {
  let cursor = startOf(argument);
  while (cursor < endOf(argument) && isBlank(byteAt(cursor))) cursor++;
  let number = NOT_DECLARED;
  for (; cursor < endOf(argument) && isDigit(byteAt(cursor)) && number < MAX_NUMBER; cursor++) {
    number = (number < 0 ? 0 : number * 10) + byteAt(cursor) - char("0");
  }
  return number;
}

/** A document whose own total differs from its pages was cut short, or embeds another without saying so. */
function closeDocument(): void {
  if (!isInDocument) return;
  if (pagesDeclared === NOT_DECLARED ? pagesBegun === 0 : pagesDeclared !== pagesBegun) giveUp();
  if (pagesBegun !== 0) countPage(0);
  isInDocument = false;
}

function takeOwnComment(comment: Comment): void {
  if (comment === Comment.Header) {
    // Encapsulated PostScript need not print its page.
    if (isInDocument || argumentContains(ascii("EPSF"))) giveUp();
    isInDocument = true;
    hasDocument = true;
    pagesBegun = 0;
    pagesDeclared = NOT_DECLARED;
  } else if (comment === Comment.Page) {
    if (!isInDocument) giveUp();
    if (pagesBegun++ !== 0) countPage(0);
  } else if (comment === Comment.Pages) {
    if (leadingNumber() !== NOT_DECLARED) pagesDeclared = leadingNumber();
  } else if (comment === Comment.EndOfFile) {
    closeDocument();
  }
}

function takeComment(line: Span): void {
  const comment = matchPrefix(COMMENTS, line);
  if (comment >= Comment.Begin) {
    if (matchPrefix(EMBEDDED, argument) > 0) depth += comment === Comment.Begin ? 1 : -1;
    if (depth < 0) giveUp();
  } else if (comment >= Comment.BeginData) {
    const count = leadingNumber();
    if (argumentContains(ascii("Lines"))) linesToSkip = count;
    else if (count > 0) skipBytes(count);
  } else if (depth === 0) {
    takeOwnComment(comment);
  }
}

function endLine(): void {
  if (linesToSkip > 0) linesToSkip--;
  else if (lineLength !== 0 && byteAt(lineBuffer) === char("%")) takeComment(span(lineBuffer, lineLength));
  lineLength = 0;
}

export function beginPostScript(): void {
  lineLength = 0;
  depth = 0;
  linesToSkip = 0;
  isInDocument = false;
  hasDocument = false;
  followsCr = false;
}

/** Stops early at binary data. Returns the address of the first byte not looked at. */
export function scanPostScript(cursor: i32, end: i32): i32 {
  while (cursor < end && bytesToSkip === 0 && isCounting()) {
    const byte = byteAt(cursor++);
    if (byte === LF || byte === CR || byte === CTRL_D) {
      if (byte !== LF || !followsCr) endLine();
    } else if (lineLength < LINE_CAPACITY) {
      store<u8>(lineBuffer + lineLength++, byte);
      if (byteAt(lineBuffer) !== char("%")) lineLength = LINE_CAPACITY;
    } else {
      while (cursor < end && byteAt(cursor) > CR) cursor++;
    }
    followsCr = byte === CR;
  }
  return cursor;
}

export function endPostScript(): void {
  endLine();
  closeDocument();
  if (!hasDocument || depth !== 0) giveUp();
}
