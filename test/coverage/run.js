// Which of the module's statements the tests reach. A build with a probe before each statement stands in for the
// full module in the suites that run it in this process.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BlockStatement, FunctionDeclaration, IfStatement, Node, Parser, SwitchCase } from "assemblyscript";
import { compileModule } from "../../dist/host/build/module.js";

const SUITES = [
  "test/device",
  "test/storage/damage",
  "test/storage/nvram",
  "test/storage/power-cuts",
  "test/simulator/engine",
];
const places = [];

function parse(code, source) {
  const parser = new Parser();
  parser.parseFile(code, source.normalizedPath, false);
  return parser.sources[0].statements[0];
}

function withProbe(statement, source) {
  places.push(`${source.normalizedPath}:${source.lineAt(statement.range.start)}`);
  return [parse(`__reached(${places.length - 1});`, source), statement];
}

function instrument(node, source) {
  for (const [key, child] of Object.entries(node)) {
    if (!(child instanceof Node || Array.isArray(child))) continue;
    instrument(child, source);
    const isBareBranch = node instanceof IfStatement && key !== "condition" && !(child instanceof BlockStatement);
    if (isBareBranch) node[key] = Node.createBlockStatement(withProbe(child, source), child.range);
  }
  if (node instanceof BlockStatement || node instanceof SwitchCase)
    node.statements = node.statements.flatMap((statement) => withProbe(statement, source));
}

class Probes {
  afterParse({ sources }) {
    const own = sources.filter(({ isLibrary }) => !isLibrary);
    for (const source of own)
      instrument(
        source.statements.filter((statement) => statement instanceof FunctionDeclaration || statement.members),
        source,
      );
    own[0].statements.unshift(
      parse('@global @external("coverage", "reached") declare function __reached(place: i32): void;', own[0]),
    );
  }
}

const folder = mkdtempSync(join(tmpdir(), "micropjl-coverage-"));
await compileModule("full", join(folder, "probed.wasm"), { transform: Probes });
const { status } = spawnSync("npx", ["vitest", "run", "--reporter=dot", ...SUITES], {
  stdio: "inherit",
  env: { ...process.env, MICROPJL_COVERAGE: folder },
});
const reports = readdirSync(folder).filter((name) => name.endsWith(".json"));
const reached = new Set(reports.flatMap((name) => JSON.parse(readFileSync(join(folder, name), "utf8"))));
rmSync(folder, { recursive: true });
for (const [index, place] of places.entries()) if (!reached.has(index)) console.log(`not reached: ${place}`);
console.log(`${reached.size} of ${places.length} statements reached`);
process.exitCode = status ?? 1;
