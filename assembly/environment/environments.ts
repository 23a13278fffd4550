// The four environments. Factory Default is part of the profile.

import { Environment } from "../abi";
import { reserve } from "../base/layout";
import { greatest } from "../base/math";
import { factoryValues, isBridge, profile, variableTable } from "../base/profile";
import { Field, Role, VARIABLE_SIZE } from "../base/profile-format";
import { hasBytes } from "../base/span";
import { findWord } from "../base/words";
import { getValue, putValue, Values, Variable, variableCount, withRole } from "./variables";

export let userDefault: Values = 0;
/** User Default as NVRAM keeps it: without what a sensor, SET JOBID or a missing font has changed. */
export let storedDefaults: Values = 0;
export let current: Values = 0;

let modifiedPrint: Values = 0;
/** Only an engine looks at Modified Print, so its reload waits until one does. */
let modifiedPrintSource: Values = 0;
/** On a bridge, a flag for each variable that a SET has named since the last reset. */
let setFlags: i32 = 0;

export function reserveEnvironments(): void {
  userDefault = reserve(profile(Field.EnvironmentSize));
  storedDefaults = reserve(profile(Field.EnvironmentSize));
  current = reserve(profile(Field.EnvironmentSize));
  modifiedPrint = reserve(profile(Field.EnvironmentSize));
  if (isBridge()) setFlags = reserve(variableCount());
}

function flagOf(variable: Variable): i32 {
  return setFlags + (changetype<i32>(variable) - variableTable) / VARIABLE_SIZE;
}

export function noteSet(variable: Variable): void {
  if (isBridge()) store<bool>(flagOf(variable), true);
}

export function wasSet(variable: Variable): bool {
  return load<bool>(flagOf(variable));
}

export function loadFactoryDefaults(): void {
  memory.copy(userDefault, factoryValues, profile(Field.EnvironmentSize));
  memory.copy(storedDefaults, factoryValues, profile(Field.EnvironmentSize));
}

export function reloadModifiedPrint(source: Values): void {
  modifiedPrintSource = source;
}

/** A PJL reset condition. */
export function resetCurrent(keepJobIdentity: bool = false): void {
  memory.copy(current, userDefault, profile(keepJobIdentity ? Field.JobIdentityOffset : Field.EnvironmentSize));
  if (isBridge()) memory.fill(setFlags, 0, variableCount());
  reloadModifiedPrint(current);
}

function makeKeylessJobPublic(): void {
  const holdType = withRole(Role.HoldType);
  if (holdType !== null && !hasBytes(getValue(modifiedPrint, withRole(Role.HoldKey)))) {
    putValue(modifiedPrint, holdType, greatest(0, findWord(holdType.low, ascii("PUBLIC"))));
  }
}

export function valuesOf(environment: Environment): Values {
  if (environment === Environment.Factory) return factoryValues;
  if (environment === Environment.UserDefault) return userDefault;
  if (environment === Environment.Current) return current;
  if (modifiedPrintSource !== 0) {
    memory.copy(modifiedPrint, modifiedPrintSource, profile(Field.EnvironmentSize));
    modifiedPrintSource = 0;
    makeKeylessJobPublic();
  }
  return modifiedPrint;
}
