// The profile for a board: its own, or another that is given what the board's C relies on.

import { join } from "node:path";
import { UsageError } from "../common/errors.js";
import { loadProfile } from "../device/profile/load.js";
import { SHIPPED_PRINTER_LANGUAGES } from "../device/profile/printer-languages.js";
import type { Profile, ProfileSource, VariableSpec } from "../device/profile/schema.js";
import { type Board, isVariableSetting } from "./board.js";
import { parseValue } from "./settings.js";

export interface BoardProfile {
  profile: Profile;
  warnings: string[];
}

/** A profile may narrow or widen one of the board's variables, but not use its name for something else. */
function meansTheSame(spec: VariableSpec, boardSpec: VariableSpec): boolean {
  const keepsBoardDefault = spec.choices?.includes(String(boardSpec.default)) ?? false;
  return keepsBoardDefault || parseValue(boardSpec, String(spec.default)) !== undefined;
}

/** The board's own printer languages, as far as they are about variables that the profile has. */
function languagesAddedBy(own: Profile, variables: Profile["variables"]): Profile["printerLanguages"] {
  const added = Object.entries(own.printerLanguages ?? {}).filter(
    ([name]) => !(name in SHIPPED_PRINTER_LANGUAGES) && variables.PRINTERLANGUAGE?.choices?.includes(name),
  );
  return Object.fromEntries(
    added.map(([name, language]) => {
      const settings = Object.entries(language.settings ?? {}).filter(([variable]) => variable in variables);
      return [name, { ...language, settings: Object.fromEntries(settings) }];
    }),
  );
}

function completed(board: Board, profile: Profile, own: Profile): BoardProfile {
  const warnings: string[] = [];
  const variables = { ...profile.variables };
  for (const { variable } of Object.values(board.settings).filter(isVariableSetting)) {
    const [spec, boardSpec] = [variables[variable], own.variables[variable]];
    if (!boardSpec) throw new UsageError(`${board.name}'s board.json names ${variable}, which its profile.json lacks`);
    if (spec && meansTheSame(spec, boardSpec)) continue;
    if (spec) warnings.push(`warning: ${variable} is a setting of ${board.name}, so the profile's own is not used`);
    variables[variable] = boardSpec;
  }
  const unused = own.ports.filter(({ name }) => !profile.ports.some((port) => port.name === name));
  const lacking = Math.max(0, board.ports - profile.ports.length);
  if (unused.length < lacking)
    throw new UsageError(`${board.name}'s board.json names ${board.ports} ports, and its profile.json has fewer`);
  // The profile's own take the first places, so the board's last fill the rest.
  const ports = [...profile.ports, ...unused.slice(unused.length - lacking)];
  const printerLanguages = { ...languagesAddedBy(own, variables), ...profile.printerLanguages };
  return { profile: loadProfile({ ...profile, extends: undefined, variables, ports, printerLanguages }), warnings };
}

export function profileFor(board: Board, given: string | ProfileSource | undefined): BoardProfile {
  const ownFile = join(board.folder, "profile.json");
  const profile = loadProfile(given ?? ownFile);
  const reliesOnProfile = board.ports > 1 || Object.values(board.settings).some(isVariableSetting);
  return reliesOnProfile ? completed(board, profile, loadProfile(ownFile)) : { profile, warnings: [] };
}
