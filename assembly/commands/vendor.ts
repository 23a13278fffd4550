// Offers the application what the module does not know.

import { NOT_HANDLED, Unknown } from "../abi";
import { greatest, least } from "../base/math";
import { byteAt, FF, LF, lengthOf, SPACE, startOf } from "../base/span";
import { onUnknown } from "../env";
import { extendMessage, MESSAGE_CAPACITY, message, messageEnd, put, putLineEnd } from "../status/message";
import { currentLine } from "../status/unsolicited";

/** CR, LF and FF. */
const CLOSING_LENGTH = 3;

/** Appends the application's reply, if any, to the composed header. Returns its length, or `NOT_HANDLED`. */
export function offerToApplication(kind: Unknown): i32 {
  const body = messageEnd();
  const capacity = greatest(0, MESSAGE_CAPACITY - CLOSING_LENGTH - lengthOf(message()));
  const length = least(onUnknown(kind, startOf(currentLine), lengthOf(currentLine), body, capacity), capacity);
  if (length <= 0) return length < 0 ? NOT_HANDLED : 0;

  for (let cursor = body; cursor < body + length; cursor++) {
    if (byteAt(cursor) === FF) store<u8>(cursor, SPACE);
  }
  extendMessage(length);
  if (byteAt(body + length - 1) !== LF) putLineEnd();
  return length;
}

/** Appends the body of a reply to a query that the module cannot answer. */
export function putUnknownAnswer(kind: Unknown): void {
  if (offerToApplication(kind) <= 0) put(ascii('"?"\n'));
}
