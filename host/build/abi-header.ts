import * as abi from "../../assembly/abi.js";
import { constantName } from "../common/names.js";

function declaration(name: string, value: unknown): string {
  const prefix = `PJL_${constantName(name)}`;
  if (typeof value === "number") return `#define ${prefix} (${value})`;
  const members = Object.entries(value as object).filter(([, member]) => typeof member === "number");
  const lines = members.map(([member, number]) => `  ${prefix}_${constantName(member)} = ${number},`);
  return ["typedef enum {", ...lines, `} ${prefix.toLowerCase()};`].join("\n");
}

/** assembly/abi.ts, in C. */
export function abiHeader(): string {
  const declarations = Object.entries(abi).map(([name, value]) => declaration(name, value));
  const parts = [
    "// Generated from assembly/abi.ts.",
    "#ifndef MICROPJL_ABI_H\n#define MICROPJL_ABI_H",
    ...declarations,
    "#endif\n",
  ];
  return parts.join("\n\n");
}
