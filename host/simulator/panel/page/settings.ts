import type { PanelState, Setting } from "../state.js";
import { byId, element, render, send } from "./dom.js";

const SECURITY = ["PASSWORD", "CPLOCK", "DISKLOCK"];

function controlFor({ choices, min, max, step, maxLength }: Setting): HTMLInputElement | HTMLSelectElement {
  if (choices) return element("select", {}, ...choices.map((choice) => element("option", {}, choice)));
  if (maxLength) return element("input", { maxLength });
  return element("input", { type: "number", min: String(min), max: String(max), step: String(step ?? 1) });
}

function rowFor(setting: Setting): HTMLElement {
  const control = controlFor(setting);
  control.name = setting.name;
  control.addEventListener("change", async () => {
    await send("PUT", `settings/${encodeURIComponent(setting.name)}`, { value: control.value });
    control.blur();
  });
  return element("label", { className: "row" }, setting.name, control);
}

/** The device decides what CPLOCK forbids; greying out only says so beforehand. */
export function showSettings({ settings, on }: PanelState): void {
  const menu = settings.filter(({ name, access }) => access !== "setOnly" && !SECURITY.includes(name));
  const lock = settings.find(({ name }) => name === "CPLOCK")?.value ?? "OFF";
  byId("lock").textContent = lock === "OFF" ? "" : "menus locked";
  render(byId("settings"), menu.length, () => menu.map(rowFor));
  for (const [index, control] of Array.from(
    byId("settings").querySelectorAll<HTMLInputElement>("input, select"),
  ).entries()) {
    const { value, access, configuration } = menu[index] as Setting;
    control.disabled = !on || access === "readOnly" || (lock === "MINIMUM" ? configuration === true : lock !== "OFF");
    if (control !== document.activeElement) control.value = String(value);
  }
}
