// A bridge's table of printer languages: the shipped ones, their checks, and their compiled form.

import { readFileSync } from "node:fs";
import { Kind, NO_VARIABLE, Syntax } from "../../../assembly/base/profile-format.js";
import { packageFile } from "../../common/package-files.js";
import { integers, type TextSection } from "./encoding.js";
import type { PrinterLanguage, PrinterSetting, Profile, VariableSpec } from "./schema.js";
import { kindOf, scaled } from "./variables.js";

const BUILT_IN_CHOICES = ["AUTO", "RAW", "PJL"];
const DIRECTIVES: Record<string, string> = { "%": "%%", "{value}": "%v", "{byte}": "%b", "{lineHeight}": "%h" };
const SYNTAXES: Record<PrinterLanguage["syntax"], Syntax> = {
  other: Syntax.Other,
  postscript: Syntax.PostScript,
  text: Syntax.Text,
  pcl: Syntax.Pcl,
  escp: Syntax.EscP,
};
/** The module composes each setting in a buffer of 352 bytes. */
const MAX_PLACEHOLDERS = 4;

/** Every profile starts with these. */
export const SHIPPED_PRINTER_LANGUAGES: Record<string, PrinterLanguage> = JSON.parse(
  readFileSync(packageFile("host/device/profile/printer-languages.json"), "utf8"),
);

export function drivesPrinter(profile: Profile): boolean {
  return "PRINTERLANGUAGE" in profile.variables;
}

/** The lean module passes print data on and nothing else, so its bridge must not claim or accept more. */
export function withRawPrinterOnly(profile: Profile): Profile {
  if (!drivesPrinter(profile)) return profile;
  const PRINTERLANGUAGE = { ...profile.variables.PRINTERLANGUAGE, default: "RAW", choices: ["RAW"] };
  return { ...profile, variables: { ...profile.variables, PRINTERLANGUAGE }, printerLanguages: {} };
}

/** The value as the module holds it, or -1 if the variable cannot have it. */
function heldValue(spec: VariableSpec | undefined, value: string): number {
  if (spec?.choices) return spec.choices.indexOf(value);
  return spec && /^\d+(\.\d+)?$/.test(value) ? scaled(spec, Number(value)) : -1;
}

type Problem = [field: string, reason: string];

/** `shipped` is the setting that it may have inherited, which holds for profiles with more variables and choices. */
function* settingProblems(
  { variables }: Profile,
  name: string,
  { send, values = {}, when }: PrinterSetting,
  shipped: PrinterSetting | undefined,
): Generator<Problem> {
  const spec = variables[name];
  if (!spec && !shipped) yield ["", "is not among variables"];
  if (!spec) return;
  if (kindOf(spec) === Kind.Text && !shipped) yield ["", "is a string, and a job's text must not become a command"];
  if ((send.match(/\{(value|byte|lineHeight)\}/g) ?? []).length > MAX_PLACEHOLDERS)
    yield [".send", `may have at most ${MAX_PLACEHOLDERS} placeholders`];
  for (const value of Object.keys(values)) {
    if (heldValue(spec, value) < 0 && !shipped?.values?.[value]) yield [`.values.${value}`, `is no value of ${name}`];
  }
  const [other = "", choice = ""] = when?.split("=") ?? [];
  if (when !== shipped?.when && when && !variables[other]?.choices?.includes(choice))
    yield [".when", `${choice} is not a choice of a variable ${other}`];
}

export function* printerLanguageProblems(profile: Profile): Generator<Problem> {
  if (!drivesPrinter(profile)) return;
  const { printerLanguages = {} } = profile;
  const { choices } = profile.variables.PRINTERLANGUAGE ?? {};
  if (!choices) return yield ["variables.PRINTERLANGUAGE", "needs choices"];
  for (const choice of choices.filter((name) => !BUILT_IN_CHOICES.includes(name) && !printerLanguages[name]))
    yield ["variables.PRINTERLANGUAGE.choices", `${choice} is not among printerLanguages`];
  for (const [language, { settings = {} }] of Object.entries(printerLanguages)) {
    const shipped = SHIPPED_PRINTER_LANGUAGES[language];
    if (language === "AUTO" || language === "RAW")
      yield [`printerLanguages.${language}`, "is built in, and takes no entry"];
    if (!shipped && !choices.includes(language))
      yield [`printerLanguages.${language}`, "must also be among the choices of variables.PRINTERLANGUAGE"];
    for (const [name, setting] of Object.entries(settings)) {
      for (const [field, reason] of settingProblems(profile, name, setting, shipped?.settings?.[name]))
        yield [`printerLanguages.${language}.settings.${name}${field}`, reason];
    }
  }
}

/** Nothing, if the profile lacks what the setting is about. */
function settingEntry({ variables }: Profile, name: string, setting: PrinterSetting, texts: TextSection): Buffer[] {
  const spec = variables[name];
  const [other = "", choice = ""] = setting.when?.split("=") ?? [];
  const otherChoice = variables[other]?.choices?.indexOf(choice) ?? -1;
  const pairs = Object.entries(setting.values ?? {})
    .filter(([value]) => heldValue(spec, value) >= 0)
    .flatMap(([value, text]) => [String(heldValue(spec, value)), text]);
  const isMoot = (setting.when && otherChoice < 0) || (setting.values && pairs.length === 0);
  if (!spec || kindOf(spec) === Kind.Text || isMoot) return [];
  const names = Object.keys(variables);
  const template = setting.send.replace(/%|\{\w+\}/g, (found) => DIRECTIVES[found] ?? found);
  return [
    integers([texts.add(template), texts.addList(pairs)]),
    Buffer.of(names.indexOf(name), setting.when ? names.indexOf(other) : NO_VARIABLE, Math.max(otherChoice, 0), 0),
  ];
}

/** Nothing may be added to `texts` after it, since the module looks for the table at their end. */
export function addPrinterTable(profile: Profile, texts: TextSection): void {
  const addBytes = (parts: Buffer[]): number => texts.add(Buffer.concat(parts).toString("latin1"));
  const entries = Object.entries(profile.printerLanguages ?? {}).map(([name, language]) => {
    const { accepts = [], opening = "", ending = "", reset = "", settings = {} } = language;
    return integers([
      ...[name, accepts.join("|"), opening, ending, reset].map((text) => texts.add(text)),
      addBytes(Object.entries(settings).flatMap(([variable, how]) => settingEntry(profile, variable, how, texts))),
      SYNTAXES[language.syntax],
    ]);
  });
  const table = addBytes(entries);
  texts.content += integers([table]).toString("latin1");
}
