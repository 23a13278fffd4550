// Gives a document to the counter for its language.

import { least } from "../base/math";
import { can } from "../base/profile";
import { Capability } from "../base/profile-format";
import { endOf, Span, startOf } from "../base/span";
import { findWord, NOT_FOUND } from "../base/words";
import { beginPcl, endPcl, scanPcl } from "./pcl";
import { beginPclXl, endPclXl, scanPclXl } from "./pclxl";
import { beginPostScript, endPostScript, scanPostScript } from "./postscript";
import { beginTally, bytesToSkip, giveUp, isCounting, pages, skipBytes } from "./tally";

const LANGUAGES: Span = ascii("PCLXL|POSTSCRIPT|PCL|PCL3GUI|PCL3|PRESCRIBE");

/** Every later language is read as PCL. */
enum Counter {
  PclXl,
  PostScript,
}

let counter: i32 = 0;

/** `formLines` is how many lines of plain text make a page. */
export function beginCount(language: Span, formLines: i32): void {
  counter = findWord(LANGUAGES, language);
  beginTally();
  if (counter === NOT_FOUND || !can(Capability.CountsPages)) giveUp();
  else if (counter === Counter.PclXl) beginPclXl();
  else if (counter === Counter.PostScript) beginPostScript();
  else beginPcl(formLines);
}

export function countPages(data: Span): void {
  const end = endOf(data);
  let cursor = startOf(data);
  while (cursor < end && isCounting()) {
    const skipped = least(bytesToSkip, end - cursor);
    skipBytes(bytesToSkip - skipped);
    cursor += skipped;
    if (counter === Counter.PclXl) cursor = scanPclXl(cursor, end);
    else if (counter === Counter.PostScript) cursor = scanPostScript(cursor, end);
    else cursor = scanPcl(cursor, end);
  }
}

/** Returns the document's pages, or `PAGES_UNKNOWN`. */
export function endCount(): i32 {
  if (!isCounting()) return pages;
  if (counter === Counter.PclXl) endPclXl();
  else if (counter === Counter.PostScript) endPostScript();
  else endPcl();
  return pages;
}
