// Puts a compiled profile into a built image. boards/common/profile_region.h has the layout.

import type { Board } from "./board.js";
import { fromIntelHex, toIntelHex } from "./intel-hex.js";
import { BuildError } from "./tools.js";
import { blocksOfUf2, toUf2 } from "./uf2.js";

export const REGION_MARK = "micropjl profile";
export const REGION_VERSION = 1;

/** A compiled profile, and the linear memory that the module is given with it. */
export interface ProfileData {
  table: Uint8Array;
  memorySize: number;
}

/** Other systems sign their executables, and refuse one that has been changed since. */
export function hasProfileRegion(board: Board): boolean {
  return board.profileRegion && (board.image !== "executable" || process.platform === "linux");
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(values.length * 4);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, index * 4);
  return bytes;
}

/** Changes the one piece that has the region. */
function fillPieces(board: Board, pieces: Buffer[], { table, memorySize }: ProfileData): void {
  const heading = Buffer.concat([Buffer.from(REGION_MARK), words(REGION_VERSION, board.memoryLimit)]);
  const [piece, ...others] = pieces.filter((bytes) => bytes.includes(heading));
  if (!piece || others.length > 0 || piece.indexOf(heading) !== piece.lastIndexOf(heading))
    throw new BuildError(`${board.name}'s image must have one profile region, and has ${piece ? "several" : "none"}`);
  piece.set(Buffer.concat([words(table.length, memorySize), table]), piece.indexOf(heading) + heading.length);
}

/** For a file that holds the program's bytes as they are, such as an ELF. */
export function filledProgram(board: Board, program: Buffer, profile: ProfileData): Buffer {
  const filled = Buffer.from(program);
  fillPieces(board, [filled], profile);
  return filled;
}

export function filledImage(board: Board, image: Buffer, profile: ProfileData): Buffer {
  if (board.image === "executable") return filledProgram(board, image, profile);
  if (board.image === "hex") {
    const blocks = fromIntelHex(image);
    fillPieces(board, [...blocks.values()], profile);
    return toIntelHex(blocks);
  }
  const binary = Buffer.concat([...blocksOfUf2(image)].map(({ payload }) => payload));
  return toUf2(filledProgram(board, binary, profile), board.uf2?.family ?? "", board.uf2?.address ?? 0);
}
