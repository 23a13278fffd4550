// SET, DEFAULT and INITIALIZE, and the same writes when they come from the panel, a language or a sensor.

import { Environment, Event, NOT_HANDLED, Unknown, Writer } from "../abi";
import { notify } from "../base/application";
import { Code } from "../base/codes";
import { factoryValues } from "../base/profile";
import { Role, VariableFlag } from "../base/profile-format";
import { changeValue, isPossible } from "../environment/dependencies";
import {
  current,
  noteSet,
  reloadModifiedPrint,
  resetCurrent,
  storedDefaults,
  userDefault,
  valuesOf,
} from "../environment/environments";
import { noteStoring, saveDefaults } from "../environment/persistence";
import { mayChangeDefault, mayChangeDefaults, panelMayChange } from "../environment/security";
import { getValue, isReadOnly, putValue, Values, Variable, variableAt, variableCount } from "../environment/variables";
import { isAtBoundary, setNextJobId } from "../jobs/arriving";
import { clearMessage } from "../status/message";
import { report } from "../status/unsolicited";
import { converted, convertValue, isUsable } from "./values";
import { offerToApplication } from "./vendor";

/** Writes the parsed value to one environment. Returns a diagnostic; see `isUsable`. */
function write(values: Values, variable: Variable): Code {
  const code = convertValue(values, variable);
  if (!isUsable(code)) return code;
  // Part of a job's name is still of use, but part of a device ID is not.
  if (code === Code.StringTooLong && variable.flags & VariableFlag.Configuration) return Code.OutOfRange;
  if (!isPossible(values, variable, converted)) return Code.CannotBeDone;
  changeValue(values, variable, converted);
  if (variable.role === Role.JobIdValue) setNextJobId(converted);
  if (variable.role === Role.JobAttr) notify(Event.JobAttribute, 0, converted);
  return code;
}

function writeCurrent(variable: Variable): Code {
  if (variable.flags & VariableFlag.NoSet) return isReadOnly(variable) ? Code.ReadOnly : Code.DefaultOnly;
  const code = write(current, variable);
  if (isUsable(code)) {
    // JOBID has to outlast the reset that the next JOB causes.
    if (variable.role === Role.JobId) changeValue(userDefault, variable, converted);
    noteSet(variable);
    reloadModifiedPrint(current);
  }
  return code;
}

function writeDefault(variable: Variable, isPermitted: bool): Code {
  if (variable.flags & VariableFlag.NoDefault) return isReadOnly(variable) ? Code.ReadOnly : Code.SetOnly;
  if (!isPermitted) return Code.Protected;
  const code = write(userDefault, variable);
  if (!isUsable(code)) return code;
  if (variable.flags & VariableFlag.NoSet || variable.role === Role.JobId) changeValue(current, variable, converted);
  noteStoring(variable, converted);
  changeValue(storedDefaults, variable, converted);
  notify(Event.DefaultChanged, 0, variable.name);
  return saveDefaults() ? code : Code.CannotBeDone;
}

export function runAssignment(variable: Variable | null, isDefault: bool): void {
  if (variable === null) {
    clearMessage();
    if (offerToApplication(Unknown.Setting) === NOT_HANDLED) report(Code.UnknownOption);
  } else {
    report(isDefault ? writeDefault(variable, mayChangeDefault(variable)) : writeCurrent(variable));
  }
}

export function runInitialize(): void {
  if (!mayChangeDefaults()) {
    report(Code.Protected);
    return;
  }
  for (let index = 0; index < variableCount(); index++) {
    const variable = variableAt(index);
    if (!isReadOnly(variable) && !(variable.flags & VariableFlag.Configuration)) {
      const value = getValue(factoryValues, variable);
      noteStoring(variable, value);
      putValue(storedDefaults, variable, value);
      putValue(userDefault, variable, value);
    }
  }
  resetCurrent();
  if (!saveDefaults()) report(Code.CannotBeDone);
}

/** Writes the parsed value on behalf of the device itself. Returns a diagnostic; see `isUsable`. */
export function writeOnBehalfOf(writer: Writer, variable: Variable): Code {
  if (writer === Writer.Language) {
    return variable.flags & VariableFlag.NoSet ? Code.ReadOnly : write(valuesOf(Environment.ModifiedPrint), variable);
  }
  if (writer === Writer.Hardware) {
    const code = write(userDefault, variable);
    if (isUsable(code)) changeValue(current, variable, converted);
    return code;
  }
  if (writer === Writer.Recovery) return writeDefault(variable, true);
  const isPanel = writer === Writer.Panel;
  const code = writeDefault(variable, isPanel ? panelMayChange(variable) : mayChangeDefault(variable));
  if (isPanel && isAtBoundary) resetCurrent();
  return code;
}
