// What `--set` gives: factory values of the profile's variables, and values for a board's BOARD_ macros.

import { UsageError } from "../common/errors.js";
import type { Profile, VariableSpec } from "../device/profile/schema.js";
import { type Board, type BoardSettings, isVariableSetting, type VariableSetting } from "./board.js";

type Value = string | number;

const MACRO_NUMBER: VariableSpec = { default: 1, min: 1, max: 9_999_999 };
const USB_ID = /^(?!0000)[\dA-F]{4}:[\dA-F]{4}$/i;
const SHORT_LIST = 3;

/** The very word if it is there, or else the one that differs only in case. */
function findWord(words: string[], wanted: string): string | undefined {
  return words.includes(wanted) ? wanted : words.find((word) => word.toUpperCase() === wanted.toUpperCase());
}

/** The value as a profile writes it, or undefined if the variable does not take it. */
export function parseValue(spec: VariableSpec, text: string): Value | undefined {
  const { choices, maxLength, min = 0, max = 0, step = 1 } = spec;
  if (choices) return findWord(choices, text);
  if (maxLength !== undefined) return text.length <= maxLength && /^[ !#-~]*$/.test(text) ? text : undefined;
  const isNumber = (step < 1 ? /^\d+(\.\d\d?)?$/ : /^\d+$/).test(text);
  return isNumber && Number(text) >= min && Number(text) <= max ? Number(text) : undefined;
}

function describeValues({ choices, maxLength, min, max, step = 1 }: VariableSpec): string {
  if (choices) return choices.length > SHORT_LIST ? `one of ${choices.join(", ")}` : choices.join(" or ");
  if (maxLength !== undefined) return `at most ${maxLength} characters of printable ASCII without "`;
  return `a ${step < 1 ? "" : "whole "}number from ${min} to ${max}`;
}

function checkedValue(name: string, spec: VariableSpec, given: Value | undefined): Value {
  const text = String(given ?? spec.default);
  const value = parseValue(spec, text);
  if (value === undefined) throw new UsageError(`${name} must be ${describeValues(spec)}, not ${text || "empty"}`);
  return value;
}

/** Keywords are in lower case here, as `--set` shows them. */
function valueOfVariable(name: string, { format }: VariableSetting, spec: VariableSpec, given?: Value): Value {
  if (format !== "usbId") {
    return checkedValue(name, { ...spec, choices: spec.choices?.map((choice) => choice.toLowerCase()) }, given);
  }
  const text = String(given ?? spec.default);
  if (USB_ID.test(text)) return checkedValue(name, spec, text.toUpperCase());
  throw new UsageError(
    `${name} must be VVVV:PPPP, a vendor above 0 and a product in four hexadecimal digits each, not ${text || "empty"}`,
  );
}

/** A setting may be called by its name or by its variable's, in any case. */
function byDeclaredName(board: Board, given: BoardSettings): Map<string, Value> {
  const names = Object.keys(board.settings);
  const ofVariable = (wanted: string): string | undefined =>
    Object.entries(board.settings).find(
      ([, declared]) => isVariableSetting(declared) && declared.variable === wanted.toUpperCase(),
    )?.[0];
  const entries = Object.entries(given).map(([wanted, value]): [string, Value] => {
    const name = findWord(names, wanted) ?? ofVariable(wanted);
    if (!name) throw new UsageError(`${board.name} has no setting ${wanted}; it has ${names.join(", ") || "none"}`);
    return [name, value];
  });
  return new Map(entries);
}

/** Returns every setting's value, and the profile with those as its factory values. It must have their variables. */
export function applySettings(
  board: Board,
  profile: Profile,
  given: BoardSettings = {},
): { settings: BoardSettings; profile: Profile } {
  const values = byDeclaredName(board, given);
  const settings: BoardSettings = {};
  const variables = { ...profile.variables };
  for (const [name, declared] of Object.entries(board.settings)) {
    if (typeof declared === "number") {
      settings[name] = checkedValue(name, MACRO_NUMBER, values.get(name) ?? declared);
    } else if (isVariableSetting(declared)) {
      const spec = variables[declared.variable] as VariableSpec;
      const value = valueOfVariable(name, declared, spec, values.get(name));
      settings[name] = value;
      variables[declared.variable] = { ...spec, default: spec.choices ? String(value).toUpperCase() : value };
    } else {
      settings[name] = checkedValue(name, { default: declared[0] as string, choices: declared }, values.get(name));
    }
  }
  return { settings, profile: { ...profile, variables } };
}
