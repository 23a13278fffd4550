// Checks the compiled profile and gives access to it.

import { profileStart, reserve } from "./layout";
import { greatest } from "./math";
import {
  Capability,
  FEATURE_SIZE,
  Field,
  FONT_SOURCE_SIZE,
  MAX_PORTS,
  MAX_TEXT,
  MAX_VARIABLES,
  MAX_VOLUMES,
  MAX_WINDOW,
  MIN_LINE,
  MIN_WINDOW,
  PAPER_SIZE,
  PORT_SIZE,
  Tolerance,
  VARIABLE_SIZE,
  VOLUME_SIZE,
} from "./profile-format";
import { between, byteAt, EMPTY, endOf, first, lengthOf, Span, startOf } from "./span";

export let variableTable: i32 = 0;
export let featureTable: i32 = 0;
export let volumeTable: i32 = 0;
export let portTable: i32 = 0;
export let paperTable: i32 = 0;
export let fontTable: i32 = 0;
export let factoryValues: i32 = 0;
/** Empty unless the device is a bridge. */
export let printerTable: Span = EMPTY;
export let translations: Span = EMPTY;
export let profileIsSound: bool = true;

let textSection: Span = 0;

export function profile(field: Field): i32 {
  return load<i32>(profileStart() + (field << 2));
}

export function can(capability: Capability): bool {
  return (profile(Field.Capabilities) & capability) !== 0;
}

export function tolerates(tolerance: Tolerance): bool {
  return (profile(Field.Tolerances) & tolerance) !== 0;
}

export function isBridge(): bool {
  return WITH_PRINTER_LANGUAGES && printerTable !== EMPTY;
}

export function requireRange(value: i32, low: i32, high: i32): void {
  if (value < low || value > high) profileIsSound = false;
}

/** Turns `count` text fields from offsets into addresses. */
export function linkTexts(address: i32, count: i32): void {
  for (; count !== 0; count--) {
    const text = load<Span>(address);
    requireRange(endOf(text), 0, lengthOf(textSection));
    store<Span>(address, text + startOf(textSection));
    address += 4;
  }
}

/** A text field that has not been linked. Empty if it points outside the profile. */
export function textOf(field: Span): Span {
  return endOf(field) <= lengthOf(textSection) ? field + startOf(textSection) : EMPTY;
}

function reserveTable(count: Field, entrySize: i32): i32 {
  return reserve(profile(count) * entrySize);
}

/** Sets `profileIsSound`. The table is `length` bytes, all inside memory. */
export function loadProfile(length: i32): void {
  for (let field = Field.WindowSize; field < Field.Model; field++) requireRange(profile(field), 0, 0xffff);
  requireRange(profile(Field.WindowSize), MIN_WINDOW, MAX_WINDOW);
  requireRange(profile(Field.LineLimit), MIN_LINE, MAX_WINDOW);
  requireRange(profile(Field.PanelSize), 1, MAX_TEXT);
  requireRange(profile(Field.BatchCount), 1, 0xffff);
  requireRange(profile(Field.VariableCount), 0, MAX_VARIABLES);
  requireRange(profile(Field.VolumeCount), 0, MAX_VOLUMES);
  requireRange(profile(Field.PortCount), 1, MAX_PORTS);
  requireRange(profile(Field.JobIdentityOffset), 0, profile(Field.EnvironmentSize));
  if (!profileIsSound) return;

  reserve(profileStart() + Field.Count * 4);
  variableTable = reserveTable(Field.VariableCount, VARIABLE_SIZE);
  featureTable = reserveTable(Field.FeatureCount, FEATURE_SIZE);
  volumeTable = reserveTable(Field.VolumeCount, VOLUME_SIZE);
  portTable = reserveTable(Field.PortCount, PORT_SIZE);
  paperTable = reserveTable(Field.PaperCount, PAPER_SIZE);
  fontTable = reserveTable(Field.FontSourceCount, FONT_SOURCE_SIZE);
  factoryValues = reserveTable(Field.EnvironmentSize, 1);
  const textStart = reserve(0);
  const end = profileStart() + length;
  requireRange(textStart, 0, end - 1);
  if (!profileIsSound) return;

  textSection = between(textStart, end);
  reserve(lengthOf(textSection));
  linkTexts(profileStart() + Field.Model * 4, Field.Count - Field.Model);
  linkTexts(featureTable, profile(Field.FeatureCount) * 2);
  for (let index = 0; index < profile(Field.VolumeCount); index++) linkTexts(volumeTable + index * VOLUME_SIZE, 2);
  if (WITH_PRINTER_LANGUAGES && can(Capability.DrivesPrinter)) printerTable = textOf(load<Span>(end - 4));
  if (WITH_PANEL_EXTRAS && can(Capability.Translates)) translations = textOf(load<Span>(startOf(textSection)));
}

/** Cuts text to `limit` bytes; as a tolerance, not in the middle of a UTF-8 character. */
export function truncate(text: Span, limit: i32): Span {
  if (lengthOf(text) > limit && tolerates(Tolerance.WholeCharacters)) {
    let lead = limit;
    while (lead > greatest(0, limit - 3) && (byteAt(startOf(text) + lead) & 0xc0) === 0x80) lead--;
    if (byteAt(startOf(text) + lead) >= 0xc0) limit = lead;
  }
  return first(text, limit);
}
