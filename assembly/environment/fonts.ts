// PCL's default font: which sources hold fonts, and the range of FONTNUMBER in each.

import { clamp } from "../base/math";
import { fontTable, profile } from "../base/profile";
import { Field, FONT_SOURCE_SIZE, Role } from "../base/profile-format";
import { current, storedDefaults, userDefault } from "./environments";
import { getValue, putValue, Values, Variable, withRole } from "./variables";

@unmanaged
class FontSource {
  count: u16 = 0;
  /** Above 0 if the source has a default-marked font. The highest is preferred. */
  priority: u16 = 0;
}

function sourceAt(index: i32): FontSource {
  return changetype<FontSource>(fontTable + index * FONT_SOURCE_SIZE);
}

function isSource(index: i32): bool {
  return u32(index) < u32(profile(Field.FontSourceCount));
}

function selectedSource(values: Values): i32 {
  return getValue(values, withRole(Role.FontSource));
}

/** False for a font source with no fonts. */
export function isAvailable(variable: Variable, choice: i32): bool {
  return variable.role !== Role.FontSource || !isSource(choice) || sourceAt(choice).count !== 0;
}

export function lowestValue(values: Values, variable: Variable): i32 {
  const source = selectedSource(values);
  if (variable.role !== Role.FontNumber || !isSource(source)) return variable.low;
  return sourceAt(source).priority !== 0 ? 0 : 1;
}

export function highestValue(values: Values, variable: Variable): i32 {
  const source = selectedSource(values);
  if (variable.role !== Role.FontNumber || !isSource(source)) return variable.high;
  return lowestValue(values, variable) + i32(sourceAt(source).count) - 1;
}

export function selectFirstFont(values: Values): void {
  const fontNumber = withRole(Role.FontNumber);
  if (fontNumber !== null) putValue(values, fontNumber, lowestValue(values, fontNumber));
}

export function selectDefaultFont(values: Values): void {
  let bestPriority = 0;
  for (let index = 0; isSource(index); index++) {
    const source = sourceAt(index);
    if (source.count !== 0 && i32(source.priority) > bestPriority) {
      bestPriority = source.priority;
      putValue(values, withRole(Role.FontSource), index);
    }
  }
  selectFirstFont(values);
}

/** Returns whether the selected font was missing. */
export function replaceMissingFont(values: Values): bool {
  const fontNumber = withRole(Role.FontNumber);
  const isMissing = fontNumber !== null && getValue(values, fontNumber) > highestValue(values, fontNumber);
  if (isMissing) selectDefaultFont(values);
  return isMissing;
}

function selectStoredFont(values: Values): void {
  putValue(values, withRole(Role.FontSource), selectedSource(storedDefaults));
  putValue(values, withRole(Role.FontNumber), getValue(storedDefaults, withRole(Role.FontNumber)));
}

export function changeFontCount(source: i32, count: i32): void {
  if (!isSource(source)) return;
  sourceAt(source).count = u16(clamp(count, 0, 0xffff));
  // An engine reports its fonts only after power-on, when the stored default has been found missing already.
  const isAwaited = selectedSource(storedDefaults) === source && !replaceMissingFont(storedDefaults);
  if (isAwaited && selectedSource(userDefault) !== source) {
    selectStoredFont(userDefault);
    selectStoredFont(current);
  }
  replaceMissingFont(userDefault);
  replaceMissingFont(current);
}
