// Composes one message, or one piece of a long reply, in a buffer that all ports share.

import { least } from "../base/math";
import { byteAt, CR, endOf, LF, lengthOf, Span, span, startOf } from "../base/span";
import { toUpperCase } from "../base/words";

/** The longest message is FSUPLOAD's header with a 255-byte path: 326 bytes. */
export const MESSAGE_CAPACITY = 352;

const buffer: i32 = i32(memory.data(MESSAGE_CAPACITY, 4));
let length: i32 = 0;

export function message(): Span {
  return span(buffer, length);
}

export function clearMessage(): void {
  length = 0;
}

/** Where another writer may continue the message, before it calls `extendMessage`. */
export function messageEnd(): i32 {
  return buffer + length;
}

export function extendMessage(count: i32): void {
  length += count;
}

export function putByte(byte: i32): void {
  if (length < MESSAGE_CAPACITY) store<u8>(buffer + length++, byte);
}

export function putText(text: Span): void {
  const count = least(lengthOf(text), MESSAGE_CAPACITY - length);
  memory.copy(buffer + length, startOf(text), count);
  length += count;
}

export function putNumber(value: i32): void {
  if (value < 0) putByte(char("-"));
  const magnitude = u32(abs(value));
  let scale: u32 = 1;
  while (magnitude / scale >= 10) scale *= 10;
  for (; scale > 0; scale /= 10) putByte(char("0") + ((magnitude / scale) % 10));
}

export function putHundredths(value: i32): void {
  putBoth(value % 100 < 10 ? ascii("%d.0%d") : ascii("%d.%d"), value / 100, value % 100);
}

/** Appends a template. `%d` takes a number, `%s` a span, `%S` a word to upper-case, and `\n` becomes CR LF. */
export function putBoth(template: Span, argument: i32, nextArgument: i32): void {
  for (let cursor = startOf(template); cursor < endOf(template); cursor++) {
    const byte = byteAt(cursor);
    if (byte === char("%")) {
      const directive = byteAt(++cursor);
      const start = length;
      if (directive === char("d")) putNumber(argument);
      else putText(argument);
      if (directive === char("S")) toUpperCase(span(buffer + start, length - start));
      argument = nextArgument;
    } else {
      if (byte === LF) putByte(CR);
      putByte(byte);
    }
  }
}

/** Appends a template with at most one directive. */
export function put(template: Span, argument: i32 = 0): void {
  putBoth(template, argument, 0);
}

export function putLineEnd(): void {
  put(ascii("\n"));
}

/** Starts a message with `@PJL ` and a template. */
export function beginMessage(template: Span, argument: i32 = 0): void {
  length = 0;
  put(ascii("@PJL "));
  put(template, argument);
}
