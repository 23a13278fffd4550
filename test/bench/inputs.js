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

/** Each has a label, the PJL before it, its bytes, and whether pages are counted. `size` bounds the bytes. */
export function workloads(size) {
  const real = (device, language) => ({
    label: `${language} from Ghostscript, counting`,
    preamble: enter(language),
    bytes: payloadOf(render(device, sampleDocument(8), ["-r300"])).subarray(0, size),
    counts: true,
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
  ];
}
