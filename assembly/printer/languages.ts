// What PRINTERLANGUAGE says about the printer behind a bridge, and the profile's table of what such printers speak.

import { isBridge, printerTable, profile, textOf } from "../base/profile";
import { Field, PRINTER_LANGUAGE_SIZE } from "../base/profile-format";
import { endOf, Span, startOf } from "../base/span";
import { findWord, NOT_FOUND, sameWord } from "../base/words";
import { current } from "../environment/environments";
import { choiceOf, findVariable } from "../environment/variables";

/** One entry of the table. Its texts are offsets, for `textOf`. */
@unmanaged
export class PrinterLanguage {
  name: Span = 0;
  /** A list of other names for what it prints. */
  accepts: Span = 0;
  /** Goes before the settings, if there are any. */
  opening: Span = 0;
  ending: Span = 0;
  /** Follows the ending, to undo the settings. */
  reset: Span = 0;
  settings: Span = 0;
  syntax: i32 = 0;
}

export enum Mode {
  /** A language from the table: its endings, its settings, and no document in another. */
  Named = -1,
  /** Also the mode of a device that is no bridge. */
  Raw = 0,
  Auto,
  Pjl,
}

function chosenName(): Span {
  return choiceOf(current, findVariable(0, ascii("PRINTERLANGUAGE")));
}

export function chosenMode(): Mode {
  return isBridge() ? findWord(ascii("RAW|AUTO|PJL"), chosenName()) : Mode.Raw;
}

function accepts(entry: PrinterLanguage, name: Span): bool {
  return findWord(textOf(entry.accepts), name) !== NOT_FOUND;
}

/** The entry of that name, or else the first that accepts it. */
export function findLanguage(name: Span): PrinterLanguage | null {
  let found: PrinterLanguage | null = null;
  const last = endOf(printerTable) - PRINTER_LANGUAGE_SIZE;
  for (let address = startOf(printerTable); address <= last; address += PRINTER_LANGUAGE_SIZE) {
    const entry = changetype<PrinterLanguage>(address);
    if (sameWord(textOf(entry.name), name)) return entry;
    if (found === null && accepts(entry, name)) found = entry;
  }
  return found;
}

/** Null unless PRINTERLANGUAGE names one. */
export function namedLanguage(): PrinterLanguage | null {
  return isBridge() && chosenMode() === Mode.Named ? findLanguage(chosenName()) : null;
}

export function prints(printer: PrinterLanguage, language: Span): bool {
  return sameWord(textOf(printer.name), language) || accepts(printer, language);
}

/** The list that INFO CONFIG and the device ID give. */
export function printableLanguages(): Span {
  const printer = namedLanguage();
  return printer === null ? profile(Field.Languages) : textOf(printer.name);
}
