import type { BriefDocument } from "../state.js";
import { element } from "./dom.js";

const PAGES_AT_A_TIME = 4;

/** Adds a page's picture, or the reason why there is none. Returns whether later pages are worth trying. */
async function addPage(strip: HTMLElement, { id, pages }: BriefDocument, page: number): Promise<boolean> {
  const src = `api/documents/${id}/pages/${page}`;
  const image = element("img", { src, alt: `Page ${page}` });
  try {
    await image.decode();
    strip.append(element("a", { href: src, target: "_blank" }, image));
    return page !== pages;
  } catch {
    const response = await fetch(src);
    const isPastTheEnd = response.status === 404 && page > 1;
    if (!isPastTheEnd)
      strip.append(element("i", { className: "figure" }, `Page ${page}: ${(await response.json()).error}`));
    return false;
  }
}

/** One page after another, so that a slow renderer leaves the browser its other connections. */
export function picturesOf(entry: BriefDocument): HTMLElement {
  const strip = element("div", { className: "pictures" });
  const addFrom = async (first: number): Promise<void> => {
    const next = first + PAGES_AT_A_TIME;
    for (let page = first; page < next; page++) if (!(await addPage(strip, entry, page))) return;
    const more = element("button", { type: "button" }, "More pages");
    more.addEventListener("click", () => {
      more.remove();
      void addFrom(next);
    });
    strip.append(more);
  };
  void addFrom(1);
  return strip;
}
