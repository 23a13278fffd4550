import type { PanelState } from "../state.js";
import { byId, element, render } from "./dom.js";

type Entry = PanelState["documents"][number];

const rows = new Map<number, HTMLDetailsElement>();

function summaryOf({ id, jobName, user, language, pages, bytes, state, file, settings }: Entry): Node[] {
  const title = `${jobName ?? (settings.JOBNAME || "(no name)")}${user ? ` — ${user}` : ""}`;
  return [
    element("b", { title }, title),
    element("span", {}, language),
    element(
      "span",
      { className: "figure" },
      `${pages ?? "?"} ${pages === 1 ? "page" : "pages"}, ${bytes.toLocaleString("en")} bytes`,
    ),
    element("span", { className: state }, state),
    file ? element("a", { href: `api/documents/${id}` }, "Download") : element("span"),
  ];
}

function rowFor({ id, settings }: Entry): HTMLDetailsElement {
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}`);
  const row = element("details", {}, element("summary"), element("pre", {}, lines.join("\n")));
  rows.set(id, row);
  byId("documents").prepend(row);
  return row;
}

export function showDocuments({ documents }: PanelState): void {
  for (const entry of documents) {
    const row = rows.get(entry.id) ?? rowFor(entry);
    render(row.firstElementChild as Element, [entry.state, entry.bytes, entry.pages], () => summaryOf(entry));
  }
  for (const [id, row] of rows) {
    if (documents.some((entry) => entry.id === id)) continue;
    row.remove();
    rows.delete(id);
  }
}
