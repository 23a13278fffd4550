// How variables constrain one another, and what follows from a change.

import { clamp } from "../base/math";
import { paperTable, profile } from "../base/profile";
import { Field, PAPER_SIZE, Role } from "../base/profile-format";
import { sameWord, wordAt } from "../base/words";
import { isAvailable, selectDefaultFont, selectFirstFont } from "./fonts";
import {
  getValue,
  hasValue,
  holds,
  putValue,
  Values,
  Variable,
  variableAt,
  variableCount,
  withRole,
} from "./variables";

const MARGINS = 100;

/** The height available to text, in hundredths of an inch; not above 0 if the paper's size is unknown. */
export function textHeight(values: Values): i32 {
  const paper = getValue(values, withRole(Role.Paper));
  if (paper >= profile(Field.PaperCount)) return 0;
  const side = holds(values, Role.Orientation, ascii("LANDSCAPE")) ? 0 : 2;
  return i32(load<u16>(paperTable + paper * PAPER_SIZE + side)) - MARGINS;
}

/** How many lines fit on this environment's page, at the spacing that `lines` had on one of `oldHeight`. */
export function linesAtSameSpacing(values: Values, lines: i32, oldHeight: i32): i32 {
  const formLines = withRole(Role.FormLines);
  const height = textHeight(values);
  if (formLines === null || oldHeight <= 0 || height <= 0) return lines;
  return clamp((lines * height + (oldHeight >> 1)) / oldHeight, formLines.low, formLines.high);
}

function keepLineSpacing(values: Values, oldHeight: i32): void {
  const formLines = withRole(Role.FormLines);
  putValue(values, formLines, linesAtSameSpacing(values, getValue(values, formLines), oldHeight));
}

function allowsTwoBits(values: Values): bool {
  return holds(values, Role.Resolution, ascii("600"));
}

function isLocked(tray: Variable, choice: i32): bool {
  return sameWord(wordAt(tray.low, choice), ascii("LOCKED"));
}

function anotherTrayIsUnlocked(values: Values, tray: Variable): bool {
  for (let index = 0; index < variableCount(); index++) {
    const other = variableAt(index);
    if (other !== tray && other.role === Role.InTray && !isLocked(other, getValue(values, other))) return true;
  }
  return false;
}

/** Whether the other variables in this environment allow the value. */
export function isPossible(values: Values, variable: Variable, value: i32): bool {
  if (variable.role === Role.BitsPerPixel) return value === 1 || allowsTwoBits(values);
  if (variable.role === Role.InTray) return !isLocked(variable, value) || anotherTrayIsUnlocked(values, variable);
  return isAvailable(variable, value);
}

/** Writes a value and adjusts the variables that depend on it. Writing the value already held adjusts nothing. */
export function changeValue(values: Values, variable: Variable, value: i32): void {
  if (hasValue(values, variable, value)) return;
  const role: i32 = variable.role;
  const changesHeight = role === Role.Paper || role === Role.Orientation;
  const oldHeight = changesHeight ? textHeight(values) : 0;
  putValue(values, variable, value);

  if (changesHeight) keepLineSpacing(values, oldHeight);
  if (role === Role.Resolution && !allowsTwoBits(values)) putValue(values, withRole(Role.BitsPerPixel), 1);
  if (role === Role.SymSet) selectDefaultFont(values);
  if (role === Role.FontSource) selectFirstFont(values);
}
