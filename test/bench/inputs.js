import { UEL } from "../../dist/host/index.js";
import { render, sampleDocument } from "../support/ghostscript.js";
import { randomBytes } from "../support/random.js";

const SETTINGS = [
  'JOBNAME="Quarterly report"',
  'USERNAME="alice"',
  ...["COPIES=2", "PAPER=A4", "ORIENTATION=PORTRAIT", "DUPLEX=ON", "BINDING=LONGEDGE", "RESOLUTION=600", "RET=MEDIUM"],
  ...["ECONOMODE=OFF", "DENSITY=3", "MANUALFEED=OFF", "OUTBIN=UPPER", "PAGEPROTECT=AUTO"],
  ...["LPARM:PCL SYMSET=ROMAN8", "LPARM:PCL PITCH=10.00"],
];
const COMMANDS = [
  'JOB NAME="Quarterly report"',
  "COMMENT Generic PCL driver 1.0",
  ...SETTINGS.map((setting) => `SET ${setting}`),
  "ENTER LANGUAGE=PCL",
];

export const HEADER = Buffer.from(`${UEL}@PJL\r\n${COMMANDS.map((command) => `@PJL ${command}\r\n`).join("")}`);
if (HEADER.length !== 522) throw new Error(`the header has ${HEADER.length} bytes`);

export const enter = (language) => `@PJL ENTER LANGUAGE=${language}\n`;

function payloadOf(job) {
  const start = job.indexOf("ENTER LANGUAGE");
  return start < 0 ? job : job.subarray(job.indexOf("\n", start) + 1, job.lastIndexOf(UEL));
}

/** Each has a label, the PJL before it, its bytes, whether pages are counted, and whether it is like a real document.
 * `size` bounds the bytes. */
export function workloads(size) {
  const made = (label, language, start, repeated) => ({
    label: `${label}, counting`,
    preamble: enter(language),
    bytes: Buffer.concat([Buffer.from(start), Buffer.alloc(size - start.length, repeated)]),
    counts: true,
    isDocument: true,
  });
  const real = (device, language, flags = ["-r300"], name = language) => ({
    label: `${name} from Ghostscript, counting`,
    preamble: enter(language),
    bytes: payloadOf(render(device, sampleDocument(8), flags)).subarray(0, size),
    counts: true,
    isDocument: true,
  });
  return [
    { label: "header", preamble: "", bytes: HEADER, counts: false },
    { label: "print data", preamble: enter("PCL"), bytes: randomBytes(size), counts: false },
    { label: "all ESC", preamble: enter("PCL"), bytes: Buffer.alloc(size, 0x1b), counts: false },
    { label: "all ESC E, counting", preamble: enter("PCL"), bytes: Buffer.alloc(size, "\x1bE"), counts: true },
    { label: "near-UELs", preamble: enter("PCL"), bytes: Buffer.alloc(size, UEL.slice(0, -1)), counts: false },
    real("ljet4", "PCL"),
    real("pxlmono", "PCLXL"),
    real("ps2write", "POSTSCRIPT"),
    real("epson", "ESCP", []),
    real("stcolor", "ESCP", [], "ESC/P2"),
    made("plain text", "PCL", "", "The quick brown fox jumps over the lazy dog, on line 12345 of a report.\r\n"),
    made("plain text in short lines", "PCL", "", "Item 1234  56.78\r\n"),
    made("PCL text placed word by word", "PCL", "", "\x1b*p1234x2345YQuarterly\x1b*p+24Xreport"),
    made("ESC/P text", "ESCP", "", "The quick brown fox jumps over the \x1bElazy\x1bF dog, on line 12345.\r\n"),
    made("HP-GL", "HPGL2", "IN;SP1;", "PU1200,3400;PD1250,3400,1250,3475;\n"),
    made("PostScript in short lines", "POSTSCRIPT", "%!PS-Adobe-3.0\n%%Page: 1 1\n", "72 701 M\n(word) s\n310 25 L\n"),
  ];
}
