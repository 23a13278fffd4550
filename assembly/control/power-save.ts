// POWERSAVE: after POWERSAVETIME minutes with no job and no key, the panel says so, and an engine can rest. A query
// does not wake the device.

import { valueIn } from "../base/outcome";
import { Kind } from "../base/profile-format";
import { byteAt, hasBytes, isDigit, startOf } from "../base/span";
import { userDefault } from "../environment/environments";
import { choiceOf, findVariable, getValue, isNamedOn } from "../environment/variables";
import { JobStage, jobStage } from "../jobs/arriving";
import { batchCount } from "../jobs/flight";
import { msSinceWaking, Slot, Status, show, wakeUp } from "../status/panel";
import { parseNumber } from "../syntax/numbers";

const FACTORY_MINUTES = 30;
const MS_IN_MINUTE = 60000;

function minutesUntilRest(): i32 {
  const variable = findVariable(0, ascii("POWERSAVETIME"));
  if (variable !== null && variable.kind === Kind.Integer) return getValue(userDefault, variable);
  const choice = choiceOf(userDefault, variable);
  return hasBytes(choice) && isDigit(byteAt(startOf(choice))) ? valueIn(parseNumber(choice, 0)) : FACTORY_MINUTES;
}

export function updatePowerSave(): void {
  const isBusy = jobStage === JobStage.Begun || batchCount !== 0;
  if (isBusy || !isNamedOn(userDefault, ascii("POWERSAVE"))) wakeUp();
  else if (msSinceWaking / MS_IN_MINUTE >= minutesUntilRest())
    show(Slot.PowerSave, Status.PowerSave, ascii("00 POWERSAVE"), false);
}
