// CRC-32 as in zlib, four bits at a time: a 64-byte table is a fair trade of memory for time.

import { byteAt, endOf, Span, startOf } from "../base/span";

const POLYNOMIAL: i32 = 0xedb88320;
const table: i32 = i32(memory.data(16 * 4, 4));

export function prepareChecksums(): void {
  for (let nibble = 0; nibble < 16; nibble++) {
    let entry = nibble;
    for (let bit = 0; bit < 4; bit++) entry = (entry >>> 1) ^ (entry & 1 ? POLYNOMIAL : 0);
    store<i32>(table + nibble * 4, entry);
  }
}

/** Continues the checksum of earlier bytes, which is 0 if there were none. */
export function checksum(earlier: i32, data: Span): i32 {
  const end = endOf(data);
  let crc = ~earlier;
  for (let cursor = startOf(data); cursor < end; cursor++) {
    crc ^= byteAt(cursor);
    crc = (crc >>> 4) ^ load<i32>(table + (crc & 15) * 4);
    crc = (crc >>> 4) ^ load<i32>(table + (crc & 15) * 4);
  }
  return ~crc;
}
