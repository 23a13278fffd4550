// Which program draws which language, and how it is asked for one page.

import { findTool } from "../../common/programs.js";
import type { Settings } from "../../device/types.js";
import { MEMORY_LIMIT_KIB } from "./sandbox.js";

export interface PageRequest {
  page: number;
  /** The default width and height, in points. */
  paper: [number, number];
  settings: Settings;
}

export interface Renderer {
  /** What to do if none of `programs` is on the PATH. */
  advice: string;
  programs: string[];
  /** They go between the common flags and the input. */
  flags(request: PageRequest): string[];
  /** It writes the pages before the wanted one too. */
  drawsEarlierPages?: boolean;
}

export const COMMON_FLAGS = ["-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=png16m", "-r96", "-sOutputFile=-"];
/** Scales a page that has too many pixels to fit a sheet of ordinary size. */
export const FIT_FLAGS = ["-g1100x1400", "-dFIXEDMEDIA", "-dFitPage"];

const onlyPage = (page: number): string[] => [`-dFirstPage=${page}`, `-dLastPage=${page}`];

function ghostscriptFlags([width, height]: PageRequest["paper"]): string[] {
  return [
    "-q",
    `-K${MEMORY_LIMIT_KIB / 2}`,
    "-sstdout=%stderr",
    "-d.IgnoreNumCopies=true",
    "-dFIXEDRESOLUTION",
    "-dTextAlphaBits=4",
    "-dGraphicsAlphaBits=4",
    `-dDEVICEWIDTHPOINTS=${width}`,
    `-dDEVICEHEIGHTPOINTS=${height}`,
  ];
}

/**
 * TBCP opens with Ctrl-A M, which Brother's PPDs put before their ENTER line. At the start of a file Ghostscript skips
 * the Ctrl-A, and reads the rest as a name.
 */
const TBCP_OPENINGS = [
  "/M { userdict /M undef currentfile /TBCPDecode filter cvx exec } def",
  "/M@PJL { currentfile 512 string readline pop pop M } def",
].join(" ");

/** FirstPage is of no use here: its count starts again whenever a program sets another paper size. */
export const GHOSTSCRIPT: Renderer = {
  advice: "PostScript, PDF and plain text need Ghostscript: install the package ghostscript",
  programs: ["gs", "gswin64c.exe"],
  flags: ({ paper }) => [...ghostscriptFlags(paper), "-c", TBCP_OPENINGS, "-f"],
  drawsEarlierPages: true,
};

const GHOSTSCRIPT_FOR_PDF: Renderer = {
  ...GHOSTSCRIPT,
  flags: ({ page, paper }) => [...ghostscriptFlags(paper), ...onlyPage(page)],
  drawsEarlierPages: false,
};

/** The spool has a document without its PJL, so what shapes a PCL page is said again. */
const PAGE_SETTINGS = ["PAPER", "ORIENTATION", "FORMLINES"];

export const GHOSTPCL: Renderer = {
  advice: "PCL and PCL XL need GhostPCL: install it from ghostscript.com, with gpcl6 on the PATH",
  programs: ["gpcl6", "pcl6", "gpcl6win64.exe"],
  flags: ({ page, settings }) => {
    const names = PAGE_SETTINGS.filter((name) => /^\w+$/.test(String(settings[name] ?? "")));
    const lines = names.map((name) => `@PJL SET ${name}=${settings[name]}`);
    return [...onlyPage(page), ...(lines.length > 0 ? [`-J${lines.join(";")}`] : [])];
  },
};

export const RENDERERS = new Map([
  ["POSTSCRIPT", GHOSTSCRIPT],
  ["PDF", GHOSTSCRIPT_FOR_PDF],
  ["PCL", GHOSTPCL],
  ["PCLXL", GHOSTPCL],
]);

export function programOf({ programs }: Renderer): string | undefined {
  return programs.map((name) => findTool(name)).find(Boolean);
}
