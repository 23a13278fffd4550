import binaryen from "assemblyscript/binaryen";
import type { Signature } from "../device/module.js";

/** What a built module exports and imports, from which the C back ends are generated. */
export function interfaceOf(binary: Uint8Array): { exports: Signature[]; imports: Signature[] } {
  const module = binaryen.readBinary(binary);
  const signature = (name: string, { params, results }: binaryen.FunctionInfo): Signature => ({
    name,
    parameters: binaryen.expandType(params).length,
    results: binaryen.expandType(results).length,
  });
  const exports = Array.from({ length: module.getNumExports() }, (_, index) =>
    binaryen.getExportInfo(module.getExportByIndex(index)),
  )
    .filter(({ kind }) => kind === binaryen.ExternalFunction)
    .map(({ name, value }) => signature(name, binaryen.getFunctionInfo(module.getFunction(value))));
  const imports = Array.from({ length: module.getNumFunctions() }, (_, index) =>
    binaryen.getFunctionInfo(module.getFunctionByIndex(index)),
  )
    .flatMap((info) => (info.base ? [signature(info.base, info)] : []))
    .sort((left, right) => left.name.localeCompare(right.name));
  module.dispose();
  return { exports, imports };
}
