import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { JobEditor } from "../../host/client/job-editor.js";
import { ManualClock, Printer, Simulator, UEL } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { readSpool, scratchFolder, startMicropjl, until } from "../support/processes.js";
import { realJobs } from "../support/real-jobs.js";
import { foreignPrinter } from "./foreign-printer.js";
import { altered, clientOf } from "./peers.js";

function fileWith(content, name = "job.prn") {
  const file = join(scratchFolder(), name);
  writeFileSync(file, content, "latin1");
  return file;
}

const printTo = (printer, ...args) => startMicropjl(["print", printer.url, ...args]).done;

async function simulator(options) {
  const started = await Simulator.start(options);
  onTestFinished(() => started.close());
  return started;
}

describe("the lines added to a job", () => {
  const SET = pjl("SET COPIES=2");
  const ENTER = pjl("ENTER LANGUAGE=PCL");
  const stored = download("0:\\a", `${UEL}${pjl("JOB")}${ENTER}`);

  test.each([
    ["bare data", "\r\ntext", `${SET}\r\ntext`],
    ["a driver's own SET", `${pjl("SET COPIES=1")}${ENTER}a`, `${pjl("SET COPIES=1")}${SET}${ENTER}a`],
    ["two documents", `${ENTER}a${UEL}b${UEL}\r\n`, `${SET}${ENTER}a${UEL}${SET}b${UEL}\r\n`],
    ["padding", `\0\0\x1bE${UEL}${ENTER}\x1b`, `\0\0\x1bE${UEL}${SET}${ENTER}\x1b`],
    ["PJL in print data", `${ENTER}${pjl("JOB")}${ENTER}`, `${SET}${ENTER}${pjl("JOB")}${ENTER}`],
    ["PJL in a file's data", stored, stored],
    ["a JOB", `${pjl('job NAME="a"', "JOB")}`, `${pjl('job START=3 NAME="a"', "JOB")}`],
    [
      "a user before the JOB",
      pjl('SET USERNAME="\xe9"', "JOB"),
      pjl('SET USERNAME="\xe9"', "JOB START=3", 'SET USERNAME="\xe9"'),
    ],
  ])("suit %s, at any chunk size", (_what, job, expected) => {
    for (const size of [1, 5, 999]) {
      const editor = new JobEditor({ settings: SET, start: 3, isEntered: false });
      const parts = job.match(new RegExp(`.{1,${size}}`, "gs")).map((part) => editor.push(bytesOf(part)));
      expect([Buffer.concat([...parts, editor.finish()]).toString("latin1"), editor.passed]).toEqual([
        expected,
        job.length,
      ]);
    }
  });
});

describe("a driver's job", () => {
  const body = `${pjl("SET COPIES=1", "ENTER LANGUAGE=PCL")}page\f${UEL}`;

  test.each([
    ["JOB and EOJ", `${pjl('JOB NAME="memo"', 'SET USERNAME="ann"')}${body}${pjl("EOJ")}`, "memo"],
    ["its user before its JOB", `${pjl('SET USERNAME="ann"', 'JOB NAME="memo"')}${body}${pjl("EOJ")}`, "memo"],
    ["no EOJ", `${pjl('JOB NAME="memo"', 'SET USERNAME="ann"')}${body}`, "memo"],
    ["a title in JOBNAME", `${pjl('SET JOBNAME="memo"', 'SET USERNAME="ann"')}${body}`, null],
    ["no title, and a stray EOJ", `${pjl('SET USERNAME="ann"')}${body}${pjl("EOJ")}`, "file.prn"],
  ])("with %s gets the settings, and keeps its user and name", async (_what, job, jobName) => {
    const printer = new Printer();
    let depth = 0;
    printer.device.on("line", (line) => {
      depth = Math.max(0, depth + Number(/^@PJL JOB\s/.test(line)) - Number(/^@PJL EOJ\b/.test(line)));
    });
    const result = await (await clientOf(printer)).print(UEL + job, {
      settings: { COPIES: 3 },
      fallbackName: "file.prn",
    });
    expect([result, printer.documents, depth]).toMatchObject([
      { confirmed: true, pages: 3 },
      [{ jobName, user: "ann" }],
      0,
    ]);
  });

  test.for(realJobs)("such as $file has the same print data with settings as without", async ({ bytes }) => {
    const spools = [scratchFolder(), scratchFolder()];
    for (const [index, settings] of [{}, { QTY: 2 }].entries())
      await (await clientOf(await simulator({ spool: spools[index] }))).print(bytes, { settings });
    const [plain, set] = spools.map(readSpool);
    const outcomes = set.map(({ data, settings }, index) => [data.equals(plain[index].data), settings.QTY]);
    expect(outcomes).toEqual(plain.map(() => [true, 2]));
  });
});

test("the ENDs of other hosts' jobs confirm nothing", async () => {
  const clock = new ManualClock();
  const foreignEnd = "@PJL USTATUS JOB\r\nEND\r\nPAGES=5\r\n\f";
  const stream = altered({ clock, msPerPage: 1000 });
  let result: unknown;
  const printing = (await clientOf(stream)).print("a\f").then((value) => (result = value));
  await until(() => stream.printer.documents[0]?.state === "printing");
  let jobs = 0;
  stream.printer.device.on("jobStart", () => jobs++);
  stream.push(foreignEnd);
  await until(() => jobs > 0);
  stream.push(foreignEnd.repeat(2));
  await new Promise(setImmediate);
  expect(result).toBeUndefined();
  clock.advance(1000);
  expect(await printing).toEqual({ confirmed: true, pages: 1, bytes: 2 });
});

describe("micropjl print", () => {
  test("says whether the job was confirmed, and exits 0 either way", async () => {
    const [file, printer] = [fileWith("a\fb\f"), await foreignPrinter("noJob", onTestFinished)];
    const [text, json] = await Promise.all([printTo(printer, file), printTo(printer, file, "--json")]);
    expect(text).toMatchObject({ status: 0, stdout: `${file}: sent 4 bytes, unconfirmed\n` });
    expect([json.status, JSON.parse(json.stdout)]).toEqual([0, { file, pages: null, bytes: 4, confirmed: false }]);
  });

  test("waits for a printer to wake for as long as --job-timeout allows", async () => {
    const [file, printer] = [fileWith("a\f"), await foreignPrinter("slowToWake", onTestFinished)];
    expect(await printTo(printer, file, "--timeout", "0.4")).toMatchObject({
      status: 0,
      stdout: `${file}: printed, 1 page\n`,
    });
  });

  test("names --one-way to a silent printer, and with it sends the job and asks nothing", async () => {
    const [file, printer] = [fileWith("a\f"), await foreignPrinter("writeOnly", onTestFinished)];
    expect(await printTo(printer, file, "--job-timeout", "0.2")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/silent.*--one-way/),
    });
    printer.wire = "";
    expect((await printTo(printer, file, file, "--one-way", "--set", "COPIES=2")).status).toBe(0);
    expect(printer).toMatchObject({
      paper: ["a\f", "a\f"],
      copies: ["2", "2"],
      wire: expect.not.stringMatching(/ECHO|USTATUS/),
    });
  });

  test("with --raw sends the file and nothing else", async () => {
    const [file, printer] = [fileWith("<UEL>@PJL\rtext\f"), await foreignPrinter("noPjl", onTestFinished)];
    expect(await printTo(printer, file, "--raw", "--set", "COPIES=2")).toMatchObject({ status: 2 });
    expect(await printTo(printer, file, "--raw")).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("unconfirmed"),
    });
    expect(printer.wire).toBe("<UEL>@PJL\rtext\f");
  });

  test.each([
    [3, "to resume, add --start 3\n"],
    [2, "all was sent, and page 2 is out\n"],
  ])("after a power cut at page 2 of %i says %j", async (pages, advice) => {
    const clock = new ManualClock();
    const printer = await simulator({ msPerPage: 1000, clock });
    // The job's END waits for a page that the data does not show.
    printer.device.once("documentEnd", () => printer.device.formatSheet());
    const run = startMicropjl(["print", printer.url, fileWith("p\f".repeat(pages))]);
    await until(() => printer.documents[0]?.state === "printing");
    clock.advance(2000);
    await until(() => run.stderr.includes("page 2"));
    printer.powerOff();
    expect(await run.done).toMatchObject({ status: 1, stderr: expect.stringContaining(advice) });
  });

  test("does not advise --start when only the END is missing", async () => {
    const printer = await foreignPrinter("neverEnds", onTestFinished);
    expect(await printTo(printer, fileWith("a\fb\f"), "--job-timeout", "1")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/waiting for the end of the job.*; all was sent, and page 2 is out\n$/),
    });
  });
});
