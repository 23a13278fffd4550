export interface FlashGeometry {
  /** Bytes erased at once: a power of two from 1,024 to 32,768. */
  blockSize: number;
  blockCount: number;
  /** Bytes programmed at once: a power of two up to 256. */
  unitSize: number;
}

/** NOR flash, as the module uses it. Each operation returns whether it worked. */
export interface Flash {
  readonly geometry: FlashGeometry;
  read(offset: number, into: Uint8Array): boolean;
  program(offset: number, data: Uint8Array): boolean;
  /** Erases the block that starts at `offset`. */
  erase(offset: number): boolean;
}

/** 8 MiB of the common serial NOR. */
export const DEFAULT_GEOMETRY: FlashGeometry = { blockSize: 4096, blockCount: 2048, unitSize: 256 };

export const ERASED_BYTE = 0xff;
