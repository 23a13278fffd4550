import { readFileSync } from "node:fs";
import { join } from "node:path";

const folder = process.env.MICROPJL_JOBS;

/** Driver output with a manifest.json, from the folder that MICROPJL_JOBS names. Without it there is none. */
export const realJobs = folder
  ? JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8")).map((job) => {
      const path = join(folder, job.file);
      const bytes = readFileSync(path);
      return {
        ...job,
        path,
        bytes,
        payloads: job.payload.map(({ offset, length }) => bytes.subarray(offset, offset + length)),
      };
    })
  : [];
