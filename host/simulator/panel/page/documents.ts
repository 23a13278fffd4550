import type { BriefDocument, PanelState } from "../state.js";
import { byId, element, render } from "./dom.js";
import { picturesOf } from "./pictures.js";
import { recordOf } from "./record.js";

interface Row {
  whole: HTMLElement;
  details: HTMLDetailsElement;
  summary: HTMLElement;
  pictures: HTMLElement;
  record: HTMLElement;
  release: HTMLElement;
}

const rows = new Map<number, Row>();

function summaryOf({ id, title, user, language, pages, totalPages, bytes, state, file, hold }: BriefDocument): Node[] {
  const name = `${title ?? "(no name)"}${user ? ` — ${user}` : ""}`;
  const inAll = totalPages === pages ? "" : ` (${totalPages} in all)`;
  const size = `${pages ?? "?"} ${pages === 1 ? "page" : "pages"}${totalPages ? inAll : ""}, ${bytes.toLocaleString("en")} bytes`;
  return [
    element("b", { title: name }, name),
    element("span", {}, language),
    element("span", { className: "figure" }, size),
    element("span", { className: state }, state),
    file && !hold?.locked ? element("a", { href: `api/documents/${id}` }, "Download") : element("span"),
  ];
}

function releaseFormOf({ id, hold, state }: BriefDocument): Node[] {
  if (!hold?.releasable) return [];
  const pin = element("input", {
    type: "password",
    inputMode: "numeric",
    placeholder: "PIN",
    ariaLabel: "PIN",
    required: true,
  });
  const answer = element("output");
  const post = async (action: string, body: object): Promise<void> => {
    pin.value = "";
    const response = await fetch(`api/documents/${id}/${action}`, { method: "POST", body: JSON.stringify(body) });
    answer.value = (await response.json()).error ?? "";
  };
  const release = element("button", { type: "submit" }, state === "held" ? "Release" : "Print again");
  const discard = element("button", { type: "button", onclick: () => post("discard", {}) }, "Discard");
  const form = element("form", { className: "release" }, ...(hold.private ? [pin] : []), release, discard, answer);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    void post("release", { key: pin.value });
  });
  return [form];
}

function rowFor(id: number): Row {
  const [summary, pictures, record, release] = [element("summary"), element("div"), element("div"), element("div")];
  const details = element("details", {}, summary, pictures, record);
  const row = { whole: element("article", {}, details, release), details, summary, pictures, record, release };
  rows.set(id, row);
  byId("documents").prepend(row.whole);
  return row;
}

/** A record and its pictures are fetched only once it is opened. */
function showRow(row: Row, entry: BriefDocument, hasPreview: boolean): void {
  const { state, bytes, pages, printedPages, hold } = entry;
  render(row.summary, [state, bytes, pages, hold], () => summaryOf(entry));
  render(row.release, [state, hold], () => releaseFormOf(entry));
  if (!row.details.open) return;
  render(row.record, [state, state === "printing" || printedPages], () => [recordOf(entry.id)]);
  const hasPictures = hasPreview && state !== "receiving" && !hold?.locked;
  render(row.pictures, hasPictures, () => (hasPictures ? [picturesOf(entry)] : []));
}

export function showDocuments({ documents, features }: PanelState): void {
  for (const entry of documents) showRow(rows.get(entry.id) ?? rowFor(entry.id), entry, features.preview);
  for (const [id, row] of rows) {
    if (documents.some((entry) => entry.id === id)) continue;
    row.whole.remove();
    rows.delete(id);
  }
}
