// The bytes that a bridge adds to the print data, while they wait for the sink. They do not wait for the device to be
// online: a fault must not keep a job that has wholly arrived from making way for a status query.

import { Event } from "../abi";
import { notify } from "../base/application";
import { clamp } from "../base/math";
import { first, hasBytes, lengthOf, Span, skip, startOf } from "../base/span";
import { writePrintData } from "../env";

/** The most that one step owes: the UELs and EOJs of an abandoned job. */
export const MAX_OWED = 8;

const NULS: Span = ascii("\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0");
const owed: i32 = i32(memory.data(MAX_OWED * 4, 4));

/** Padding, which goes before the texts. */
let owedNuls: i32 = 0;
let owedCount: i32 = 0;
let paidCount: i32 = 0;
/** All that is owed repeats what the printer was told last, and none of it has gone yet. */
let isDispensable: bool = false;

/** Returns how many bytes the sink took. */
export function writeToSink(bytes: Span): i32 {
  return clamp(writePrintData(startOf(bytes), lengthOf(bytes)), 0, lengthOf(bytes));
}

/** The same, for bytes that are no part of a document. */
export function writeAdded(bytes: Span): i32 {
  notify(Event.AddedData);
  return writeToSink(bytes);
}

/** `text` must stay as it is until `payOwed` is done. */
export function owe(text: Span): void {
  if (hasBytes(text) && owedCount < MAX_OWED) store<Span>(owed + owedCount++ * 4, text);
}

export function oweNuls(count: i32): void {
  owedNuls = count;
}

export function markOwedAsDispensable(): void {
  isDispensable = true;
}

export function forgetOwed(): void {
  owedNuls = 0;
  owedCount = 0;
  paidCount = 0;
  isDispensable = false;
}

/** A host that polls sends UELs without end. Behind a printer that takes nothing, they must not block its queries. */
export function dropDispensable(): void {
  if (isDispensable) forgetOwed();
}

/** Returns whether the sink has taken everything. */
export function payOwed(): bool {
  while (owedNuls !== 0) {
    const nuls = first(NULS, owedNuls);
    const taken = writeAdded(nuls);
    owedNuls -= taken;
    if (taken < lengthOf(nuls)) return false;
  }
  for (; paidCount < owedCount; paidCount++) {
    const text = load<Span>(owed + paidCount * 4);
    const taken = writeAdded(text);
    if (taken !== 0) isDispensable = false;
    store<Span>(owed + paidCount * 4, skip(text, taken));
    if (taken < lengthOf(text)) return false;
  }
  forgetOwed();
  return true;
}
