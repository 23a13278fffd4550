// How long a host may be silent.

import { greatest, least } from "../base/math";
import { Role } from "../base/profile-format";
import { current } from "../environment/environments";
import { getValue, withRole } from "../environment/variables";

const FACTORY_SECONDS = 15;
/** So that no time overflows, whatever range a profile gives TIMEOUT. */
const MAX_SECONDS = 86400;
const MIN_EXTENDED_MS = 300000;
const EXTENSION_FACTOR = 10;

export function timeoutMs(): i32 {
  const seconds = getValue(current, withRole(Role.Timeout));
  return (seconds > 0 ? least(seconds, MAX_SECONDS) : FACTORY_SECONDS) * 1000;
}

/** After JOB or ENTER. */
export function extendedTimeoutMs(): i32 {
  return greatest(MIN_EXTENDED_MS, timeoutMs() * EXTENSION_FACTOR);
}
