import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Desk } from "../support/device.js";
import { micropjl, readSpool, scratchFolder } from "../support/processes.js";
import { realJobs } from "../support/real-jobs.js";

const COUNTABLE = ["PCL", "PCL3GUI", "PCLXL", "POSTSCRIPT", "PDF"];
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

/** Besides its payload, a job's only documents are a vendor's command blocks. */
function expectedData({ payload, other, bytes }) {
  const ranges = [...payload, ...other.filter(({ kind }) => kind === "vendor")].sort(
    (left, right) => left.offset - right.offset,
  );
  return ranges.map(({ offset, length }) => sha256(bytes.subarray(offset, offset + length)));
}

describe.skipIf(realJobs.length === 0)("jobs from real drivers (MICROPJL_JOBS names their folder)", () => {
  const jobs = realJobs.length > 0 ? realJobs : [{ file: "each job" }];

  test.each(jobs)("$file gives its payload, language and name at any chunk size", (job) => {
    for (const chunk of [1, 2, 3, 5, 8, 9, 10, 64, 511, 4096, Number.POSITIVE_INFINITY]) {
      const printer = new Desk({ flash: null });
      printer.play(job.bytes, chunk);
      expect(printer.documents.map(({ bytes }) => sha256(bytes))).toEqual(expectedData(job));
      expect(printer.documents.at(-1)).toMatchObject({ jobName: job.jobName, explicit: !job.implicit });
      if (!job.implicit || COUNTABLE.includes(job.languages[0]))
        expect(printer.documents.at(-1).language).toBe(job.languages[0]);
    }
  });

  test.each(jobs)("$file is spooled with its true page count, or with none", (job) => {
    const spool = scratchFolder();
    expect(micropjl(["run", "--spool", spool, job.path]).status).toBe(0);
    const records = readSpool(spool);
    expect(records.map(({ data }) => sha256(data))).toEqual(expectedData(job));
    expect(records.map(({ pages }) => pages)).toEqual([
      ...records.slice(1).map(() => 0),
      [...COUNTABLE, "ESCP"].includes(job.languages[0]) ? job.pages : null,
    ]);
  });
});
