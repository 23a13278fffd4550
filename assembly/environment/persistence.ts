// Keeps the stored defaults in NVRAM. Only values that differ from the factory's are stored,
// each under a key made from its name, so that they outlast a change of profile.
//
//   entry:  key | a number, the checksum of a keyword, or the length of the text that follows

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { least } from "../base/math";
import { can, factoryValues } from "../base/profile";
import { Capability, Kind, MAX_TEXT, VariableFlag } from "../base/profile-format";
import { EMPTY, lengthOf, Span, span, startOf } from "../base/span";
import { wordAt } from "../base/words";
import { checksum } from "../storage/checksum";
import { blockCount, blockSize } from "../storage/flash";
import {
  advanceSequence,
  beginRecord,
  endRecord,
  mountRing,
  NOWHERE,
  RECORD_OVERHEAD,
  RECORD_TRIES,
  readPayload,
  recordWriter,
  settingsRing,
} from "../storage/nvram";
import { storedDefaults, userDefault } from "./environments";
import { replaceMissingFont } from "./fonts";
import { putBackLocks, shutLocks } from "./security";
import { getValue, hasValue, nameOfScope, putValue, Variable, variableAt, variableCount } from "./variables";

const ENTRY_SIZE = 8;
/** The key's lowest bit says that text follows, so that an entry can be skipped without knowing its variable. */
const TEXT_FOLLOWS = 1;

/** `storedDefaults` may differ from what the flash holds. */
let hasUnsavedChange: bool = false;

function keepsDefaults(): bool {
  return blockCount !== 0 && !can(Capability.ForgetsDefaults);
}

export function areDefaultsKnown(): bool {
  return !keepsDefaults() || settingsRing.isKnown;
}

function isStored(variable: Variable): bool {
  return (variable.flags & VariableFlag.NoDefault) === 0;
}

function keyOf(variable: Variable): i32 {
  const ofScope = checksum(variable.kind, nameOfScope(variable.scope));
  return (checksum(ofScope, variable.name) << 1) | i32(variable.kind === Kind.Text);
}

function encodeValue(variable: Variable, value: i32): i32 {
  if (variable.kind === Kind.Enumerated) return checksum(0, wordAt(variable.low, value));
  return variable.kind === Kind.Text ? lengthOf(value) : value;
}

/** Returns the length of the entries. */
function encodeDefaults(toFlash: bool): i32 {
  let length = 0;
  for (let index = 0; index < variableCount(); index++) {
    const variable = variableAt(index);
    const value = getValue(storedDefaults, variable);
    if (!isStored(variable) || hasValue(factoryValues, variable, value)) continue;
    const text = variable.kind === Kind.Text ? value : EMPTY;
    length += ENTRY_SIZE + lengthOf(text);
    if (!toFlash) continue;
    recordWriter.writeWord(keyOf(variable));
    recordWriter.writeWord(encodeValue(variable, value));
    recordWriter.write(text);
  }
  return length;
}

/** Whether a record could hold them even if every one were changed. */
export function defaultsFitInBlock(): bool {
  let size = RECORD_OVERHEAD;
  for (let index = 0; index < variableCount(); index++) {
    const variable = variableAt(index);
    if (isStored(variable)) size += ENTRY_SIZE + (variable.kind === Kind.Text ? variable.high : 0);
  }
  return size <= blockSize;
}

function writeCopy(): bool {
  const length = encodeDefaults(false);
  for (let attempt = 0; attempt < RECORD_TRIES; attempt++) {
    const place = beginRecord(settingsRing, length, attempt);
    if (place === NOWHERE) continue;
    encodeDefaults(true);
    if (endRecord(settingsRing, length, place)) return true;
  }
  notify(Event.StorageNotice, StorageNotice.NvramFailed);
  return false;
}

/** Call before `storedDefaults` is given the value. */
export function noteStoring(variable: Variable, value: i32): void {
  if (!hasValue(storedDefaults, variable, value)) hasUnsavedChange = true;
}

/** Writes nothing if nothing has changed. Returns false if the flash should hold them, and does not. */
export function saveDefaults(): bool {
  if (!keepsDefaults()) return true;
  if (!settingsRing.isKnown) return false;
  if (!hasUnsavedChange) return true;
  advanceSequence(settingsRing);
  if (!writeCopy()) return false;
  hasUnsavedChange = false;
  writeCopy();
  return true;
}

function restore(variable: Variable, value: i32): void {
  putValue(storedDefaults, variable, value);
  putValue(userDefault, variable, value);
}

/** A value that this profile does not allow leaves the factory's in place. */
function restoreValue(variable: Variable, stored: i32, text: Span): void {
  if (variable.kind === Kind.Enumerated) {
    for (let choice = variable.high & 0xff; choice >= 0; choice--) {
      if (encodeValue(variable, choice) === stored) restore(variable, choice);
    }
  } else if (stored >= variable.low && stored <= variable.high) {
    restore(variable, variable.kind === Kind.Text ? text : stored);
  }
}

/** Returns false if the record cannot be read. */
function restoreDefaults(): bool {
  const end = settingsRing.payload + settingsRing.length;
  for (let offset = settingsRing.payload; offset + ENTRY_SIZE <= end; ) {
    const entry = readPayload(offset, least(ENTRY_SIZE + MAX_TEXT, end - offset));
    if (entry === EMPTY) return false;
    const key = load<i32>(startOf(entry));
    const stored = load<i32>(startOf(entry), 4);
    const textLength = key & TEXT_FOLLOWS ? stored : 0;
    if (u32(textLength) > u32(lengthOf(entry) - ENTRY_SIZE)) break;
    const text = span(startOf(entry) + ENTRY_SIZE, textLength);
    for (let index = 0; index < variableCount(); index++) {
      const variable = variableAt(index);
      if (isStored(variable) && keyOf(variable) === key) restoreValue(variable, stored, text);
    }
    offset += ENTRY_SIZE + textLength;
  }
  return true;
}

/** While the stored defaults are not known, neither are the locks, and so they are shut. */
export function loadDefaults(): void {
  if (settingsRing.isKnown) return;
  putBackLocks();
  if (!keepsDefaults()) return;
  settingsRing.isKnown = mountRing(settingsRing) && restoreDefaults();
  replaceMissingFont(userDefault);
  if (!settingsRing.isKnown) shutLocks();
  if (settingsRing.copies === 1) hasUnsavedChange = true;
  saveDefaults();
}
