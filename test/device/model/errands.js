// What a host may send. Each errand has a name of its own, by which its documents and replies are known.

import { UEL } from "../../../host/common/text.js";

const pjl = (...commands) => commands.map((command) => `@PJL ${command}\r\n`).join("");
const AWKWARD = ["\x1b", "\x1b%-1234", "\x1bE", "\0\0\0", "\r\n", "@PJL ECHO printed\n", "\f", "\x04", "plain text "];
const PATHS = ["0:\\a", "0:\\b", "0:\\c"];

export const pick = (random, list) => list[random(list.length)];
const filler = (random, pieces) => Array.from({ length: random(pieces) }, () => pick(random, AWKWARD)).join("");

/** `documents` are the runs of print data that it holds, and `jobs` the names of its JOBs. */
export function printJob(name, random, { postScript }) {
  const [first, second] = ["a", "b"].map((part) => `<${name}${part}>${filler(random, 30)}.`);
  const entered = (data) => `${pjl("ENTER LANGUAGE=PCL")}${data}${UEL}`;
  const wrapped = (job, inside) => pjl(`JOB NAME="${job}"`) + inside + pjl(`EOJ NAME="${job}"`);
  const program = `%!PS\n(<${name}>) show\n%%BeginBinary: 1\n\x04\n%%EndBinary\n%%EOF\n\x04`;
  const padded = `\x1bE\r\n\r\n${first}`;
  const forms = [
    [wrapped(name, entered(first)), [first], [name]],
    [wrapped(name, `${pjl("SET COPIES=2")}${UEL}${padded}${UEL}`), [padded], [name]],
    [wrapped(name, entered(first) + wrapped(`${name}i`, UEL + entered(second))), [first, second], [name, `${name}i`]],
    [pjl("SET COPIES=2") + entered(first), [first], []],
    [first, [first], []],
    ...(postScript ? [[program, [program], []]] : []),
  ];
  const [body, documents, jobs] = pick(random, forms);
  return { name, text: UEL + body + UEL, documents, jobs };
}

/** `answer` is how its reply starts. */
function query(name, random) {
  const [line, answer] = pick(random, [
    [`ECHO ${name};`, `@PJL ECHO ${name};`],
    [`ECHO ${name};${"e".repeat(60)}`, `@PJL ECHO ${name};`],
    ["INFO VARIABLES", "@PJL INFO VARIABLES"],
    [`STMSG DISPLAY="${name};"`, `@PJL STMSG DISPLAY="${name};"`],
    ['OPMSG DISPLAY="WAIT"'],
    [`DEFAULT DENSITY=${1 + random(5)}`],
  ]);
  return { name, text: UEL + pjl(line) + UEL, answer };
}

function subscription(name) {
  const lines = pjl("USTATUS DEVICE=VERBOSE", "USTATUS JOB=ON", "USTATUS PAGE=ON", "USTATUS TIMED=5");
  return { name, text: UEL + lines + UEL, subscribes: true };
}

function fileCommand(name, random) {
  const path = pick(random, PATHS);
  const kind = pick(random, ["FSDOWNLOAD", "FSDOWNLOAD", "FSAPPEND", "FSUPLOAD", "FSUPLOAD", "FSUPLOAD", "FSDELETE"]);
  const errand = { name, kind, path };
  if (kind === "FSDELETE") return { ...errand, text: UEL + pjl(`FSDELETE NAME="${path}"`) + UEL };
  if (kind === "FSUPLOAD") {
    return { ...errand, text: UEL + pjl(`FSUPLOAD NAME="${path}" OFFSET=0 SIZE=99999`) + UEL, answer: "@PJL FSUPLOAD" };
  }
  const storedJob = `${UEL}${pjl("ENTER LANGUAGE=PCL")}a job in a file\f`;
  const data = `file ${name} `.repeat(1 + random(200)) + storedJob.repeat(random(2));
  const opening = UEL + pjl(`${kind} FORMAT:BINARY SIZE=${data.length} NAME="${path}"`);
  return { ...errand, text: opening + data + UEL, data, dataStart: opening.length };
}

export function randomErrand(name, random, abilities) {
  const makers = [printJob, printJob, printJob, query, query, subscription];
  if (abilities.files) makers.push(fileCommand, fileCommand, fileCommand);
  return { documents: [], jobs: [], ...pick(random, makers)(name, random, abilities) };
}
