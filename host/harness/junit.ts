import { visible } from "../common/text.js";
import type { CaseResult } from "./result.js";
import type { Report } from "./suite.js";

function escaped(text: string): string {
  const printable = text.split("\n").map(visible).join("\n");
  return printable.replace(/[<>&"\ufffe\uffff]/g, (character) =>
    character > "\xff" ? "?" : `&#${character.charCodeAt(0)};`,
  );
}

function outcomeOf({ status, message = "", rule }: CaseResult): string {
  const summary = escaped(message.split("\n")[0] ?? "");
  if (status === "failed") return `<failure message="${summary}">${escaped(`${rule}\n${message}`)}</failure>`;
  if (status === "differs") return `<skipped message="differs where the manual is silent: ${summary}"/>`;
  return status === "skipped" ? `<skipped message="${summary}"/>` : "";
}

export function toJUnit({ model, counts, cases, error }: Report): string {
  const tests = cases.map((result) => {
    const [group = "", title = ""] = result.id.split(/\/(.*)/s).map(escaped);
    return `    <testcase classname="${group}" name="${title}" time="${result.ms / 1000}">${outcomeOf(result)}</testcase>`;
  });
  if (error)
    tests.push(`    <testcase classname="run" name="runs to its end"><error message="${escaped(error)}"/></testcase>`);
  const totals = `tests="${tests.length}" failures="${counts.failed}" errors="${error ? 1 : 0}" skipped="${counts.skipped + counts.differs}"`;
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<testsuites ${totals}>`,
    `  <testsuite name="PJL conformance: ${escaped(model)}" ${totals}>`,
    ...tests,
    "  </testsuite>",
    "</testsuites>\n",
  ].join("\n");
}
