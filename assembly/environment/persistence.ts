// Keeps User Default and the lifetime page count in NVRAM. Only values that differ from the factory's are stored,
// each under a key made from its name, so that they outlast a change of profile.
//
//   entry:  key | a number, the checksum of a keyword, or the length of the text that follows

import { Event, StorageNotice } from "../abi";
import { notify } from "../base/application";
import { greatest, least } from "../base/math";
import { factoryValues } from "../base/profile";
import { Kind, MAX_TEXT, Role, VariableFlag } from "../base/profile-format";
import { lengthOf, Span } from "../base/span";
import { wordAt } from "../base/words";
import { checksum } from "../storage/checksum";
import { blockCount, blockSize, bytesOf, forgetFailure, hasFailed, readWord } from "../storage/flash";
import {
  beginRecord,
  counterRing,
  endRecord,
  mountRing,
  RECORD_OVERHEAD,
  readPayload,
  recordWriter,
  settingsRing,
} from "../storage/nvram";
import { userDefault } from "./environments";
import { getValue, hasValue, nameOfScope, putValue, Variable, variableAt, variableCount, withRole } from "./variables";

const ENTRY_SIZE = 8;
const COPIES = 2;
/** The key's lowest bit says that text follows, so that an entry can be skipped without knowing its variable. */
const TEXT_FOLLOWS = 1;

export let lifetimePages: i32 = 0;

let isAvailable: bool = false;
/** The checksum of the entries in flash. */
let storedDigest: i32 = 0;
/** SET JOBID changes User Default too, but not what is stored. */
let storedJobId: i32 = 0;
/** What `encodeDefaults` found. */
let digest: i32 = 0;
let encodedLength: i32 = 0;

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

function emit(bytes: Span, toFlash: bool): void {
  digest = checksum(digest, bytes);
  encodedLength += lengthOf(bytes);
  if (toFlash) recordWriter.write(bytes);
}

function encodeDefaults(toFlash: bool): void {
  digest = 0;
  encodedLength = 0;
  for (let index = 0; index < variableCount(); index++) {
    const variable = variableAt(index);
    const value = variable.role === Role.JobId ? storedJobId : getValue(userDefault, variable);
    if (!isStored(variable) || hasValue(factoryValues, variable, value)) continue;
    emit(bytesOf(keyOf(variable)), toFlash);
    emit(bytesOf(encodeValue(variable, value)), toFlash);
    if (variable.kind === Kind.Text) emit(value, toFlash);
  }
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

function succeeded(): bool {
  if (hasFailed) notify(Event.StorageNotice, StorageNotice.NvramFailed);
  return !hasFailed;
}

function writeDefaults(): bool {
  forgetFailure();
  settingsRing.sequence++;
  for (let copy = 0; copy < COPIES; copy++) {
    beginRecord(settingsRing, encodedLength);
    encodeDefaults(true);
    endRecord(settingsRing);
  }
  // What a failed write has left is not known, so the next one must happen whatever it holds.
  storedDigest = hasFailed ? ~digest : digest;
  return succeeded();
}

/** Writes nothing if nothing has changed. Returns false if the flash failed. */
export function storeDefaults(withJobId: bool): bool {
  if (!isAvailable) return true;
  if (withJobId) storedJobId = getValue(userDefault, withRole(Role.JobId));
  encodeDefaults(false);
  return digest === storedDigest || writeDefaults();
}

export function countPrintedPages(pages: i32): void {
  lifetimePages += least(pages, i32.MAX_VALUE - lifetimePages);
  if (!isAvailable) return;
  forgetFailure();
  counterRing.sequence++;
  beginRecord(counterRing, 4);
  recordWriter.writeWord(lifetimePages);
  endRecord(counterRing);
  succeeded();
}

/** A value that this profile does not allow leaves the factory's in place. */
function restoreValue(variable: Variable, stored: i32, textOffset: i32): void {
  if (variable.kind === Kind.Enumerated) {
    for (let choice = variable.high & 0xff; choice >= 0; choice--) {
      if (encodeValue(variable, choice) === stored) putValue(userDefault, variable, choice);
    }
  } else if (stored >= variable.low && stored <= variable.high) {
    putValue(userDefault, variable, variable.kind === Kind.Text ? readPayload(textOffset, stored) : stored);
  }
}

function restoreDefaults(): void {
  let offset = settingsRing.payload;
  while (offset + ENTRY_SIZE <= settingsRing.payloadEnd) {
    const key = readWord(offset);
    const stored = readWord(offset + 4);
    const textLength = key & TEXT_FOLLOWS ? stored : 0;
    offset += ENTRY_SIZE;
    if (u32(textLength) > u32(least(MAX_TEXT, settingsRing.payloadEnd - offset))) return;
    for (let index = 0; index < variableCount(); index++) {
      const variable = variableAt(index);
      if (isStored(variable) && keyOf(variable) === key) restoreValue(variable, stored, offset);
    }
    offset += textLength;
  }
}

export function loadStoredState(): void {
  if (blockCount === 0) return;
  mountRing(settingsRing);
  mountRing(counterRing);
  restoreDefaults();
  if (counterRing.copies !== 0) lifetimePages = greatest(0, readWord(counterRing.payload));
  // A record that could not be read may be the newest, and nothing may be written over it.
  isAvailable = succeeded();
  storedJobId = getValue(userDefault, withRole(Role.JobId));
  encodeDefaults(false);
  storedDigest = digest;
  if (isAvailable && settingsRing.copies === 1) writeDefaults();
}
