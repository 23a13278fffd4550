// What must hold of any history. Each function yields a sentence for each breach.

import { UEL } from "../../../host/common/text.js";

const UPLOAD_HEADER = /^@PJL FSUPLOAD FORMAT:BINARY [^\r]* SIZE=(\d+)\r\n/;
const LAST_VARIABLE = /(WIN30|USBID="[^"]*")\r\n\f$/;
const OVERFLOW = /^@PJL USTATUS DEVICE\r\nCODE=10010\r\n/;
const UPLOAD_FAILURE = /^@PJL USTATUS DEVICE\r\nCODE=3205[56]\r\n\f$/;

const show = (text) => JSON.stringify(text.slice(0, 200));

/** Print data is exact, or its job is reported cancelled; and nothing more of a cancelled job is printed. */
export function* printDataBreaches({ errands, bench }) {
  const unclaimed = new Set(bench.documents.filter(({ text }) => text !== ""));
  for (const errand of errands) {
    const { name, canceledAt, isCut, followsDanglingJob, jobs } = errand;
    // Without a JOB of its own, it cannot be told from one more document of the job that was cancelled.
    const mayLack = canceledAt !== undefined || isCut || (followsDanglingJob && jobs.length === 0);
    for (const data of errand.documents) {
      const whole = isCut ? data + UEL : data;
      const mark = /<.*?>/.exec(data)[0];
      const document = [...unclaimed].find(({ text }) => text.includes(mark) && whole.startsWith(text));
      unclaimed.delete(document);
      if (!mayLack && document?.text !== data)
        yield `${name} was not cancelled, and printed ${show(document?.text ?? "")}`;
      if (document?.time > canceledAt && !followsDanglingJob) yield `${name} went on printing after it was cancelled`;
    }
  }
  const unfinished = errands.filter(({ isCut, canceledAt }) => isCut || canceledAt !== undefined);
  const beginnings = unfinished.flatMap(({ documents, isCut }) => [...documents, ...(isCut ? [UEL, "@PJL"] : [])]);
  for (const { text } of unclaimed) {
    if (!beginnings.some((beginning) => beginning.startsWith(text))) yield `nobody sent the document ${show(text)}`;
  }
}

/** With an engine that holds, a job that was left alone gets one END, which counts its sheets. */
export function* jobEndBreaches({ errands, ends, setup, hasDroppedSheets }) {
  for (const { name, jobs, documents, isCut, canceledAt, followsDanglingJob } of errands) {
    if (jobs.length === 0 || isCut) continue;
    const pages = ends.filter((end) => end.name === name).map((end) => end.pages);
    const isCounted = setup.holds && canceledAt === undefined && !hasDroppedSheets && !followsDanglingJob;
    if (pages.length !== 1 && !followsDanglingJob) yield `${name} had ${pages.length} ENDs`;
    else if (isCounted && pages[0] !== documents.length) yield `${name} ended with ${pages[0]} pages`;
  }
}

/** Returns the messages, and what is left over. */
function splitMessages(received) {
  const messages = [];
  for (let rest = received; ; ) {
    const [header = "", size = 0] = UPLOAD_HEADER.exec(rest) ?? [];
    const end = rest.indexOf("\f", header.length + Number(size));
    if (end < 0) return { messages, rest };
    messages.push({ text: rest.slice(0, end + 1), header, data: header ? rest.slice(header.length, end) : undefined });
    rest = rest.slice(end + 1);
  }
}

/** File data is exact, or an error is sent. */
function* uploadBreaches({ name, contents }, { text, data }, next, { hasFlashFailed }, mayLackNext) {
  if (data === undefined) {
    const isTrue = text.includes("FILEERROR=3\r") ? contents.has(undefined) : hasFlashFailed;
    if (!isTrue) yield `${name} got ${show(text)}`;
  } else if (!contents.has(data) && !(next ? UPLOAD_FAILURE.test(next.text) : mayLackNext)) {
    yield `${name} got wrong data and no error: ${show(data)}`;
  }
}

/** Replies are whole, in order, and go to the host that asked. None is lost to a steady reader, or without notice. */
export function* replyBreaches(world) {
  for (const [index, host] of world.hosts.entries()) {
    const { messages, rest } = splitMessages(host.received);
    const unanswered = host.errands.filter(({ answer }) => answer);
    const hasSubscribed = host.errands.some(({ subscribes }) => subscribes);
    let mayHaveLost = false;
    if (rest !== "" && !host.hasLeft) yield `host ${index} has half a message: ${show(rest)}`;
    for (const [at, message] of messages.entries()) {
      const { text, data } = message;
      const isWhole =
        data !== undefined || (/^@PJL [^@]*\r\n\f$/.test(text) && !/VARIABLES/.test(text) !== LAST_VARIABLE.test(text));
      if (!isWhole) yield `host ${index} has a broken message: ${show(text)}`;
      if (OVERFLOW.test(text)) {
        mayHaveLost = true;
        if (host.isSteady) yield `host ${index} read steadily, and overflowed`;
      } else if (text.startsWith("@PJL USTATUS")) {
        const followsUpload = messages[at - 1]?.data !== undefined && UPLOAD_FAILURE.test(text);
        if (!hasSubscribed && !followsUpload) yield `host ${index} did not ask for ${show(text)}`;
      } else {
        const fits = (errand) =>
          text.startsWith(errand.answer) &&
          (!errand.path || (errand.contents && text.includes(errand.path) && (!mayHaveLost || isPlausible(errand))));
        const breachesOf = (errand) => [...uploadBreaches(errand, message, messages[at + 1], world, host.hasLeft)];
        const isPlausible = (errand) => breachesOf(errand).length === 0;
        const skipped = unanswered.findIndex(fits);
        if (skipped < 0) yield `host ${index} did not ask for ${show(text)}`;
        if (skipped > 0 && !mayHaveLost) yield `${unanswered[0].name} lost its reply`;
        const errand = unanswered.splice(0, skipped + 1).at(-1);
        if (errand?.path) yield* breachesOf(errand);
      }
    }
    if (unanswered.length > 0 && !host.hasLeft && !mayHaveLost) yield `${unanswered[0].name} lost its reply`;
  }
}

/** After any history and a bounded time, a good job prints. */
export function* recoveryBreaches({ bench, wasm }, lastJobs) {
  for (const { name, documents } of lastJobs) {
    if (!documents.every((data) => bench.documents.some(({ text }) => text === data))) yield `${name} did not print`;
  }
  if (wasm.activity() !== 0) yield `the activity stays ${wasm.activity()}`;
  if (bench.status !== 10001) yield `the status stays ${bench.status}`;
}
