// The memory map:  static data | profile | buffers sized by the profile, laid out once by `start`.

import { least } from "./math";

export const PAGE_SIZE = 0x10000;

export function profileStart(): i32 {
  return (i32(__heap_base) + 3) & ~3;
}

export let memoryInUse: i32 = 0;

/** Sets aside zeroed memory for good. `start` checks that everything fits before any of it is touched. */
export function reserve(size: i32): i32 {
  const address = memoryInUse;
  memoryInUse = least((address + size + 3) & ~3, PAGE_SIZE + 1);
  return address;
}
