import { DEFAULT_GEOMETRY, ERASED_BYTE, type Flash, type FlashGeometry } from "./flash.js";

export interface FlashOperation {
  kind: "read" | "program" | "erase";
  offset: number;
  length: number;
}

/** What goes wrong with one operation. */
export interface FlashFault {
  /** After `powerCut`, nothing changes the flash until `restorePower`. After `failure`, the next operation works. */
  kind: "powerCut" | "failure";
  /** For each byte of the operation, a mask of the bits that still change. Without it, none do. */
  tear?: (index: number, length: number) => number;
}

/** The module broke a rule of NOR flash. */
export class FlashMisuse extends Error {
  override name = "FlashMisuse";
}

interface Block {
  bytes: Uint8Array;
  /** One flag for each unit. */
  isProgrammed: Uint8Array;
}

/** NOR flash in memory that enforces the rules, counts its wear, and fails on request. */
export class NorFlash implements Flash {
  /** Asked before each operation. */
  faults: ((operation: FlashOperation) => FlashFault | undefined) | undefined;
  readonly counts = { read: 0, program: 0, erase: 0, bytesRead: 0, bytesProgrammed: 0 };
  /** Erases of each block. */
  readonly wear: Uint32Array;
  hasPower = true;
  /** Erased blocks take no memory. */
  readonly #blocks = new Map<number, Block>();

  /** `content` is what the flash holds to begin with. */
  constructor(
    readonly geometry: FlashGeometry = DEFAULT_GEOMETRY,
    content?: Uint8Array,
  ) {
    this.wear = new Uint32Array(geometry.blockCount);
    const erased = Buffer.alloc(geometry.blockSize, ERASED_BYTE);
    for (let offset = 0; content && offset < content.length; offset += geometry.blockSize) {
      const bytes = content.subarray(offset, offset + geometry.blockSize);
      if (!erased.equals(bytes)) this.damage(offset, bytes);
    }
  }

  restorePower(): void {
    this.hasPower = true;
    this.faults = undefined;
  }

  read(offset: number, into: Uint8Array): boolean {
    const fault = this.#begin({ kind: "read", offset, length: into.length });
    this.counts.bytesRead += into.length;
    this.#copyOut(offset, into);
    if (fault) into.fill(ERASED_BYTE);
    return !fault;
  }

  program(offset: number, data: Uint8Array): boolean {
    const { blockSize, unitSize } = this.geometry;
    if (offset % unitSize !== 0 || data.length % unitSize !== 0)
      throw new FlashMisuse(`program of part of a unit at ${offset}`);
    const fault = this.#begin({ kind: "program", offset, length: data.length });
    if (fault && !fault.tear) return false;
    this.counts.bytesProgrammed += data.length;
    const { bytes, isProgrammed } = this.#blockAt(offset);
    const start = offset % blockSize;
    if (isProgrammed.subarray(start / unitSize, (start + data.length) / unitSize).includes(1)) {
      throw new FlashMisuse(`second program of a unit at ${offset}`);
    }
    if (!fault?.tear) {
      bytes.set(data, start);
      isProgrammed.fill(1, start / unitSize, (start + data.length) / unitSize);
      return true;
    }
    const { tear } = fault;
    this.damage(
      offset,
      data.map((byte, index) => byte | ~tear(index, data.length)),
    );
    return false;
  }

  erase(offset: number): boolean {
    const { blockSize } = this.geometry;
    const fault = this.#begin({ kind: "erase", offset, length: blockSize });
    if (fault && !fault.tear) return false;
    const index = offset / blockSize;
    this.wear[index] = (this.wear[index] ?? 0) + 1;
    if (!fault?.tear) {
      this.#blocks.delete(index);
      return true;
    }
    const { tear } = fault;
    const { bytes } = this.#blockAt(offset);
    bytes.set(bytes.map((byte, position) => byte | tear(position, blockSize)));
    return false;
  }

  /** Overwrites bytes within one block, outside the rules. */
  damage(offset: number, data: Uint8Array): void {
    const { blockSize, unitSize } = this.geometry;
    const { bytes, isProgrammed } = this.#blockAt(offset);
    const start = offset % blockSize;
    bytes.set(data, start);
    for (let index = 0; index < data.length; index++) {
      if (data[index] !== ERASED_BYTE) isProgrammed[Math.floor((start + index) / unitSize)] = 1;
    }
  }

  /** A copy of all that the flash holds. */
  content(): Buffer {
    const { blockSize, blockCount } = this.geometry;
    const content = Buffer.alloc(blockSize * blockCount, ERASED_BYTE);
    for (const [index, block] of this.#blocks) content.set(block.bytes, index * blockSize);
    return content;
  }

  /** A flash in the same state, down to which units are programmed, with fresh counts. */
  clone(): NorFlash {
    const copy = new NorFlash(this.geometry);
    for (const [index, { bytes, isProgrammed }] of this.#blocks) {
      copy.#blocks.set(index, { bytes: bytes.slice(), isProgrammed: isProgrammed.slice() });
    }
    return copy;
  }

  #begin(operation: FlashOperation): FlashFault | undefined {
    const { blockSize, blockCount } = this.geometry;
    const { kind, offset, length } = operation;
    if (offset < 0 || offset >= blockSize * blockCount || (offset % blockSize) + length > blockSize) {
      throw new FlashMisuse(`${kind} of ${length} bytes at ${offset} is not within one block`);
    }
    if (!this.hasPower) return { kind: "powerCut" };
    this.counts[kind]++;
    const fault = this.faults?.(operation);
    if (fault?.kind === "powerCut") this.hasPower = false;
    return fault;
  }

  #copyOut(offset: number, into: Uint8Array): void {
    const { blockSize } = this.geometry;
    const block = this.#blocks.get(Math.floor(offset / blockSize));
    if (block) into.set(block.bytes.subarray(offset % blockSize, (offset % blockSize) + into.length));
    else into.fill(ERASED_BYTE);
  }

  #blockAt(offset: number): Block {
    const { blockSize, unitSize } = this.geometry;
    const index = Math.floor(offset / blockSize);
    let block = this.#blocks.get(index);
    if (!block) {
      block = {
        bytes: new Uint8Array(blockSize).fill(ERASED_BYTE),
        isProgrammed: new Uint8Array(blockSize / unitSize),
      };
      this.#blocks.set(index, block);
    }
    return block;
  }
}
