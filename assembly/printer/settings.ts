// Says a job's settings in the printer's own language, by the profile's templates.

import { greatest } from "../base/math";
import { factoryValues, textOf } from "../base/profile";
import { Kind, PRINTER_SETTING_SIZE, Role } from "../base/profile-format";
import { byteAt, EMPTY, endOf, equals, hasBytes, lengthOf, Span, skip, startOf } from "../base/span";
import { firstWord, otherWords } from "../base/words";
import { linesAtSameSpacing, textHeight } from "../environment/dependencies";
import { current, wasSet } from "../environment/environments";
import { choiceOf, findVariable, getValue, Variable, variableAt, variableCount } from "../environment/variables";
import { clearMessage, message, putByte, putHundredths, putNumber, putText } from "../status/message";
import { isForwarding } from "./forwarding";
import { PrinterLanguage } from "./languages";
import { writeAdded } from "./outlet";

/** One entry of a language's `settings`. */
@unmanaged
class Setting {
  /** `%v` is the value, `%b` that as one byte, and `%h` the height of a line. */
  template: Span = 0;
  /** A list of pairs: a value as it is held, then what stands for it. A value that is not there is not sent. */
  values: Span = 0;
  variable: u8 = 0;
  /** It is sent only while this other variable holds that choice. */
  condition: u8 = 0;
  choice: u8 = 0;
}

const LINE_UNITS_PER_INCH = 48;

/** The entries that have yet to go, and how much of the first has gone. */
let unsent: Span = EMPTY;
let sentBytes: i32 = 0;

/** Copies of each page. QTY overrides COPIES, since drivers say the same thing twice. */
export function copiesInSettings(): i32 {
  return collatedCopies() > 1 ? collatedCopies() : getValue(current, findVariable(0, ascii("COPIES")));
}

export function collatedCopies(): i32 {
  return getValue(current, findVariable(0, ascii("QTY")));
}

function isCopies(variable: Variable): bool {
  return equals(variable.name, ascii("COPIES"));
}

function askedValue(variable: Variable): i32 {
  return isCopies(variable) && !isForwarding ? copiesInSettings() : getValue(current, variable);
}

/** FORMLINES follows the paper by itself, and that asks for no other line spacing. */
function isAskedFor(variable: Variable): bool {
  let unchanged = getValue(factoryValues, variable);
  if (variable.role === Role.FormLines) unchanged = linesAtSameSpacing(current, unchanged, textHeight(factoryValues));
  return wasSet(variable) || askedValue(variable) !== unchanged;
}

function applies(setting: Setting): bool {
  if (i32(setting.variable) >= variableCount()) return false;
  const isAsked = isAskedFor(variableAt(setting.variable));
  if (i32(setting.condition) >= variableCount()) return isAsked;
  const condition = variableAt(setting.condition);
  return getValue(current, condition) === i32(setting.choice) && (isAsked || isAskedFor(condition));
}

function lookUp(values: Span, value: i32): Span {
  clearMessage();
  putNumber(value);
  while (hasBytes(values) && !equals(firstWord(values), message())) values = otherWords(otherWords(values));
  return firstWord(otherWords(values));
}

function putValue(variable: Variable): void {
  if (variable.kind === Kind.Enumerated) putText(choiceOf(current, variable));
  else if (variable.kind === Kind.Decimal) putHundredths(askedValue(variable));
  else putNumber(askedValue(variable));
}

/** Empty if the setting is not to be sent. */
function compose(setting: Setting): Span {
  if (!applies(setting)) return EMPTY;
  const variable = variableAt(setting.variable);
  const value = askedValue(variable);
  const word = lookUp(textOf(setting.values), value);
  if (hasBytes(setting.values) && !hasBytes(word)) return EMPTY;

  const template = textOf(setting.template);
  clearMessage();
  for (let cursor = startOf(template); cursor < endOf(template); cursor++) {
    const directive = byteAt(cursor) === char("%") ? byteAt(++cursor) : char("%");
    if (directive === char("%")) putByte(byteAt(cursor));
    else if (directive === char("b")) putByte(value);
    else if (directive === char("v") && hasBytes(word)) putText(word);
    else if (directive === char("v")) putValue(variable);
    else if (textHeight(current) <= 0) return EMPTY;
    else putHundredths((textHeight(current) * LINE_UNITS_PER_INCH) / greatest(value, 1));
  }
  return message();
}

function firstOf(settings: Span): Setting {
  return changetype<Setting>(startOf(settings));
}

/** Whether the job asks for anything that this language can say; with `onlyCopies`, for copies. */
export function hasSettings(language: PrinterLanguage, onlyCopies: bool): bool {
  let rest = textOf(language.settings);
  for (; lengthOf(rest) >= PRINTER_SETTING_SIZE; rest = skip(rest, PRINTER_SETTING_SIZE)) {
    const setting = firstOf(rest);
    if (hasBytes(compose(setting)) && (!onlyCopies || isCopies(variableAt(setting.variable)))) return true;
  }
  return false;
}

export function beginSettings(language: PrinterLanguage): void {
  unsent = textOf(language.settings);
  sentBytes = 0;
}

export function abandonSettings(): void {
  unsent = EMPTY;
}

/** Returns whether all have gone. Each try composes its text anew, since others use the buffer in between. */
export function sendSettings(): bool {
  for (; lengthOf(unsent) >= PRINTER_SETTING_SIZE; unsent = skip(unsent, PRINTER_SETTING_SIZE)) {
    const rest = skip(compose(firstOf(unsent)), sentBytes);
    const taken = hasBytes(rest) ? writeAdded(rest) : 0;
    sentBytes += taken;
    if (taken < lengthOf(rest)) return false;
    sentBytes = 0;
  }
  return true;
}
