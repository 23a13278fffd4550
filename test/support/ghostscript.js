import { execFileSync } from "node:child_process";

/** A PostScript document of text, a drawing and an image on each page. */
export function sampleDocument(pages) {
  const page = (number) => `
    /Times-Roman findfont 11 scalefont setfont
    0 1 29 { /row exch def 72 720 row 14 mul sub moveto (Line of page ${number}, with a form feed \\014 and %%Page: in it) show } for
    100 100 moveto 400 ${100 + number * 10} lineto stroke
    gsave 100 150 translate 120 120 scale 32 32 8 [32 0 0 32 0 0] { <0c1b45${"0c1b".repeat(6)}44> } image grestore
    showpage`;
  return `%!PS\n${Array.from({ length: pages }, (_, index) => page(index + 1)).join("\n")}\n`;
}

/** What a Ghostscript device makes of a PostScript document. */
export function render(device, document, flags = []) {
  const args = ["-q", "-dSAFER", "-dBATCH", "-dNOPAUSE", `-sDEVICE=${device}`, ...flags, "-sOutputFile=-", "-"];
  return execFileSync("gs", args, { input: document, maxBuffer: 256 << 20 });
}
