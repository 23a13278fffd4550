import intelHex from "nrf-intel-hex";

// Its types describe an ES module, but Node loads the CommonJS one.
const MemoryMap = intelHex as unknown as typeof intelHex.default;

/** Each run of bytes, by its address. */
export function fromIntelHex(file: Buffer): Map<number, Buffer> {
  const blocks = [...MemoryMap.fromHex(file.toString("latin1"))];
  return new Map(blocks.map(([address, bytes]) => [address, Buffer.from(bytes)]));
}

export function toIntelHex(blocks: Map<number, Buffer>): Buffer {
  return Buffer.from(`${new MemoryMap(blocks).asHexString()}\n`);
}
