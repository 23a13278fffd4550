import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packageFile } from "../../host/common/package-files.js";
import { play } from "../support/printing.js";
import { readSpool, scratchFolder } from "../support/processes.js";

describe("model-written jobs in the manner of real drivers", () => {
  const read = (name) => readFileSync(packageFile("test/fixtures/jobs", name));

  test.each(Object.entries(JSON.parse(read("expected.json"))))("%s", async (name, { check, documents }) => {
    const spool = scratchFolder();
    const { findings } = await play(read(name), { spool });
    const records = readSpool(spool).filter(({ pages }) => pages !== 0);
    expect(records).toMatchObject(documents.map(({ mentions, notLanguage, ...fields }) => fields));
    for (const [index, { mentions = [], notLanguage }] of documents.entries()) {
      expect(records[index].language).not.toBe(notLanguage);
      for (const text of mentions) expect(JSON.stringify(records[index].header)).toContain(text);
    }
    if (check !== undefined) expect(Number(findings.some(({ kind }) => kind === "fault"))).toBe(check);
  });
});
