// Which program draws which language, and how it is asked for one page.

import { findTool } from "../../common/programs.js";
import type { Settings } from "../../device/types.js";
import { MEMORY_LIMIT_KIB } from "./sandbox.js";

export interface Renderer {
  /** What to do if none of `programs` is on the PATH. */
  advice: string;
  programs: string[];
  /** All but the input. `paper` is the default width and height, in points. */
  flags(page: number, paper: [number, number], settings: Settings): string[];
}

const DOTS_PER_INCH = 96;
/** Scales a page that has too many pixels to fit a sheet of ordinary size. */
export const FIT_FLAGS = ["-g1100x1400", "-dFIXEDMEDIA", "-dFitPage"];

function commonFlags(page: number): string[] {
  const output = ["-sDEVICE=png16m", `-r${DOTS_PER_INCH}`, "-sOutputFile=-"];
  return ["-dSAFER", "-dBATCH", "-dNOPAUSE", ...output, `-dFirstPage=${page}`, `-dLastPage=${page}`];
}

export const GHOSTSCRIPT: Renderer = {
  advice: "PostScript, PDF and plain text need Ghostscript: install the package ghostscript",
  programs: ["gs", "gswin64c.exe"],
  flags: (page, [width, height]) => [
    "-q",
    `-K${MEMORY_LIMIT_KIB / 2}`,
    "-sstdout=%stderr",
    ...commonFlags(page),
    "-dFIXEDRESOLUTION",
    "-dTextAlphaBits=4",
    "-dGraphicsAlphaBits=4",
    `-dDEVICEWIDTHPOINTS=${width}`,
    `-dDEVICEHEIGHTPOINTS=${height}`,
  ],
};

/** The spool has a document without its PJL, so what shapes a PCL page is said again. */
const PAGE_SETTINGS = ["PAPER", "ORIENTATION", "FORMLINES"];

export const GHOSTPCL: Renderer = {
  advice: "PCL and PCL XL need GhostPCL: install it from ghostscript.com, with gpcl6 on the PATH",
  programs: ["gpcl6", "pcl6", "gpcl6win64.exe"],
  flags: (page, _paper, settings) => {
    const names = PAGE_SETTINGS.filter((name) => /^\w+$/.test(String(settings[name] ?? "")));
    const lines = names.map((name) => `@PJL SET ${name}=${settings[name]}`);
    return [...commonFlags(page), ...(lines.length > 0 ? [`-J${lines.join(";")}`] : [])];
  },
};

export const RENDERERS = new Map([
  ["POSTSCRIPT", GHOSTSCRIPT],
  ["PDF", GHOSTSCRIPT],
  ["PCL", GHOSTPCL],
  ["PCLXL", GHOSTPCL],
]);

export function programOf({ programs }: Renderer): string | undefined {
  return programs.map((name) => findTool(name)).find(Boolean);
}
