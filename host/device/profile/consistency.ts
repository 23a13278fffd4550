// The rules that tie one field of a profile to another, which a schema cannot say.

import { Kind, MAX_TEXT, MAX_VARIABLES, Role } from "../../../assembly/base/profile-format.js";
import { visible } from "../../common/text.js";
import { printerLanguageProblems } from "./printer-languages.js";
import type { Profile, VariableSpec } from "./schema.js";
import { firstUnshowable } from "./translations.js";
import { kindOf, kindOfRole, roleOf, splitName } from "./variables.js";

/** A field, and what is wrong with it. */
export type Problem = [field: string, reason: string];

const MAX_DECIMAL = 20_000_000;
const KIND_FIELDS = {
  [Kind.Enumerated]: "choices",
  [Kind.Integer]: "a whole min and max",
  [Kind.Decimal]: "a step",
  [Kind.Text]: "maxLength",
};

function repeated(names: string[]): string | undefined {
  return names.find((name, index) => names.indexOf(name) !== index);
}

function* numberProblems(spec: VariableSpec): Generator<Problem> {
  const { min, max, step = 1 } = spec;
  if (min === undefined || max === undefined) return yield [min === undefined ? ".min" : ".max", "is missing"];
  if (min > max) yield [".min", `is above max (${max})`];
  if (typeof spec.default !== "number" || spec.default < min || spec.default > max) {
    yield [".default", `must be a number from ${min} to ${max}`];
  }
  const scale = step < 1 ? 100 : 1;
  if (step < 1 && max > MAX_DECIMAL) yield [".max", `must be at most ${MAX_DECIMAL} for a variable with decimals`];
  for (const [field, value] of Object.entries({ min, max, step, default: Number(spec.default) })) {
    if (Math.abs(value * scale - Math.round(value * scale)) > 1e-6) {
      yield [
        `.${field}`,
        step < 1 ? "may have at most two decimals" : "must be a whole number, unless step is below 1",
      ];
    }
  }
}

function* valueProblems(spec: VariableSpec): Generator<Problem> {
  const kinds = [spec.choices, spec.min ?? spec.max, spec.maxLength].filter((field) => field !== undefined);
  if (kinds.length !== 1) return yield ["", "needs exactly one of: choices; min and max; maxLength"];
  if (spec.choices) {
    if (repeated(spec.choices)) yield [".choices", `has ${repeated(spec.choices)} twice`];
    if (!spec.choices.includes(String(spec.default))) yield [".default", "must be one of its choices"];
  } else if (spec.maxLength === undefined) {
    yield* numberProblems(spec);
  } else if (
    typeof spec.default !== "string" ||
    spec.default.length > spec.maxLength ||
    !/^[ !#-~]*$/.test(spec.default)
  ) {
    yield [".default", `must be printable ASCII without quotes, at most ${spec.maxLength} bytes`];
  }
}

function* variableProblems(profile: Profile, name: string, spec: VariableSpec): Generator<Problem> {
  yield* valueProblems(spec);
  const { modifier, owner = "" } = splitName(name);
  if (modifier === "LPARM" && !profile.languages.includes(owner)) yield ["", `${owner} is not among languages`];
  if (modifier === "IPARM" && !profile.ports.some((port) => port.name === owner))
    yield ["", `${owner} is not among ports`];
  const role = roleOf(name);
  if (role !== Role.None && kindOf(spec) !== kindOfRole(role)) yield ["", `needs ${KIND_FIELDS[kindOfRole(role)]}`];
}

export function* problemsOf(profile: Profile): Generator<Problem> {
  const { panel, variables } = profile;
  const panelSize = panel.lines * panel.columns;
  if (panelSize > MAX_TEXT) yield ["panel", `lines times columns must be at most ${MAX_TEXT}`];
  for (const field of ["ready", "offline"] as const) {
    if (panel[field].length > panelSize) yield [`panel.${field}`, `is longer than the panel (${panelSize})`];
  }
  for (const [english, translations] of Object.entries(panel.translations ?? {})) {
    for (const [language, text] of Object.entries(translations)) {
      const character = firstUnshowable(text, language);
      const field = `panel.translations.${english}.${language}`;
      if (character) yield [field, `has ${visible(character)}, which a panel in that language cannot show`];
    }
  }
  const twice = { languages: repeated(profile.languages), ports: repeated(profile.ports.map((port) => port.name)) };
  for (const [field, name] of Object.entries(twice)) {
    if (name) yield [field, `has ${name} twice`];
  }
  const open = profile.volumes.findIndex((volume) => volume.blocks === undefined);
  if (open >= 0 && open < profile.volumes.length - 1)
    yield [`volumes.${open}.blocks`, "may be left out of the last volume only"];
  if (Object.keys(variables).length > MAX_VARIABLES) yield ["variables", `may be at most ${MAX_VARIABLES}`];
  for (const [name, spec] of Object.entries(variables)) {
    for (const [field, reason] of variableProblems(profile, name, spec)) yield [`variables.${name}${field}`, reason];
  }
  yield* printerLanguageProblems(profile);
}
