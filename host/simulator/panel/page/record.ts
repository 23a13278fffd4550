import type { ListedDocument } from "../state.js";
import { element } from "./dom.js";

function factsOf({
  title,
  user,
  jobName,
  attributes,
  totalPages,
  printedPages,
  file,
  hold,
}: ListedDocument): HTMLElement {
  const facts = {
    Title: title,
    User: user,
    "JOB NAME": jobName,
    Attributes: attributes.join("\n"),
    Pages: `${printedPages} printed, of ${totalPages ?? "an unknown number"} with copies`,
    Hold: hold && `${hold.kind}, ${hold.private ? "private" : "public"}`,
    File: file,
  };
  const pairs = Object.entries(facts).flatMap(([name, value]) =>
    value ? [element("dt", {}, name), element("dd", {}, value)] : [],
  );
  return element("dl", {}, ...pairs);
}

function headerOf({ header, headerCut }: ListedDocument): HTMLElement {
  const lines = header.map(({ line, code, moreCodes = [] }) =>
    element("div", {}, line, element("span", { className: "code" }, code ? [code, ...moreCodes].join(", ") : "")),
  );
  const remark = headerCut ? "The header is cut: it had more lines than are kept." : header.length > 0 ? "" : "No PJL.";
  return element("div", { className: "header" }, ...lines, element("i", {}, remark));
}

/** It fills itself when the record has come. */
export function recordOf(id: number): HTMLElement {
  const view = element("div", { className: "record" });
  const fill = (record: ListedDocument): void => {
    const settings = Object.entries(record.settings).map(([name, value]) => `${name}=${value}`);
    view.append(factsOf(record), element("h3", {}, "Header"), headerOf(record));
    view.append(element("h3", {}, "Settings"), element("pre", {}, settings.join("\n")));
  };
  fetch(`api/documents/${id}/record`)
    .then((response) => response.json())
    .then(fill)
    .catch(() => view.append("The record is gone."));
  return view;
}
