import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { UEL } from "../../host/index.js";
import { bytesOf, Desk, pjl } from "./device.js";
import { micropjl, readSpool, scratchFolder } from "./processes.js";

let printer;

/** Counts whole and byte by byte, which must agree. With no `language` there is no ENTER. */
export function count(language, data, before = "") {
  printer ??= new Desk({ flash: null });
  const [whole, byBytes] = [undefined, 1].map((chunk) => {
    const pages = [];
    const note = (page) => pages.push(page);
    printer.device.on("pageCounted", note);
    printer.play(before + (language ? pjl(`ENTER LANGUAGE=${language}`) : "") + data, chunk);
    printer.device.off("pageCounted", note);
    return { total: printer.documents.pop().pages, pages };
  });
  expect(byBytes).toEqual(whole);
  return whole;
}

/** Prints each job in the simulator. Gives its record's pages, and what INFO PAGECOUNT gains by it. */
export function bill(jobs) {
  const folder = scratchFolder();
  const query = bytesOf(`${UEL}${pjl("INFO PAGECOUNT")}${UEL}`);
  const files = jobs.flatMap((job) => [bytesOf(job), query]);
  const names = files.map((bytes, index) => {
    writeFileSync(join(folder, `${index}.job`), bytes);
    return join(folder, `${index}.job`);
  });
  const { stdout } = micropjl(["run", "--spool", folder, ...names]);
  const counters = [...String(stdout).matchAll(/PAGECOUNT\s+(?:PAGECOUNT=)?(\d+)/g)].map((match) => Number(match[1]));
  expect(counters).toHaveLength(jobs.length);
  return readSpool(folder).map(({ pages }, index) => [pages, counters[index] - (counters[index - 1] ?? 0)]);
}
