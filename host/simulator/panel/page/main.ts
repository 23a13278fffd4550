import type { PanelState } from "../state.js";
import { showDocuments } from "./documents.js";
import { byId, element, render, send } from "./dom.js";
import { showSettings } from "./settings.js";

const POLL_MS = 250;
const MAX_TRANSCRIPT_LINES = 1000;

let lastRemark = 0;
let isLost = false;

function showFront({ model, on, status, panel, pageCount, msPerPage }: PanelState): void {
  const lines = status.display.match(new RegExp(`.{1,${panel.columns}}`, "gsu")) ?? [];
  byId("model").textContent = model;
  byId("page-count").textContent = `${pageCount} pages printed`;
  byId<HTMLInputElement>("power").checked = on;
  render(byId("display"), lines, () => [lines.join("\n")]);
  byId("online").textContent = on ? (status.online ? "Online" : "Offline") : "Off";
  byId("meaning").textContent = on ? `${status.code}, ${status.meaning}` : "";
  byId("front").className = on ? (status.online ? "online" : status.awaitingKey ? "asks" : "") : "off";
  if (document.activeElement !== byId("speed")) byId<HTMLInputElement>("speed").value = String(msPerPage);
}

function showFaults({ namedFaults, faults }: PanelState): void {
  const labels = new Map(Object.entries(namedFaults).map(([name, { code }]) => [code, name.replace("-", " ")]));
  for (const { code } of faults) labels.set(code, labels.get(code) ?? `code ${code}`);
  render(byId("faults"), [...labels], () =>
    [...labels].map(([code, label]) => {
      const box = element("input", { type: "checkbox", value: String(code) });
      box.addEventListener("change", () => send(box.checked ? "PUT" : "DELETE", `faults/${code}`));
      return element("label", { className: "switch" }, box, ` ${label}`);
    }),
  );
  for (const box of Array.from(byId("faults").querySelectorAll("input"))) {
    box.checked = faults.some(({ code }) => String(code) === box.value);
  }
}

function showPorts({ ports }: PanelState): void {
  render(byId("ports"), ports, () =>
    ports.map(({ name, queued, capacity }) => {
      const meter = element("meter", { max: capacity, high: capacity * 0.8, optimum: 0, value: queued, title: name });
      return element("div", {}, name, meter, element("span", { className: "figure" }, `${queued} / ${capacity}`));
    }),
  );
}

function showTranscript({ transcript }: PanelState): void {
  const log = byId("transcript");
  const isFollowing = log.scrollHeight - log.scrollTop - log.clientHeight < 24;
  log.append(
    ...transcript.map(({ kind, text, isEcho }) => element("div", { className: isEcho ? `${kind} echo` : kind }, text)),
  );
  while (log.childElementCount > MAX_TRANSCRIPT_LINES) log.firstElementChild?.remove();
  if (isFollowing) log.scrollTop = log.scrollHeight;
  lastRemark = transcript.at(-1)?.id ?? lastRemark;
}

async function poll(): Promise<void> {
  try {
    const state: PanelState = await (await fetch(`api/state?brief&after=${lastRemark}`)).json();
    // It may be another simulator by now.
    if (isLost) location.reload();
    for (const show of [showFront, showFaults, showPorts, showSettings, showDocuments, showTranscript]) show(state);
  } catch {
    isLost = true;
    byId("notice").textContent = "The simulator does not answer.";
  }
  setTimeout(poll, POLL_MS);
}

function onSubmit(id: string, action: () => void): void {
  byId(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

const input = (id: string): HTMLInputElement => byId(id);
for (const button of Array.from(byId("keys").querySelectorAll("button"))) {
  button.addEventListener("click", () => send("POST", `keys/${button.dataset.key}`));
}
input("power").addEventListener("change", () => send("PUT", "power", { on: input("power").checked }));
input("speed").addEventListener("change", () => send("PUT", "engine", { msPerPage: input("speed").valueAsNumber }));
input("hide-echo").addEventListener("change", () =>
  byId("transcript").classList.toggle("no-echo", input("hide-echo").checked),
);
onSubmit("raise", () => send("PUT", `faults/${input("code").value}`));
onSubmit("send", () => send("POST", "pjl", input("pjl").value));
void poll();
