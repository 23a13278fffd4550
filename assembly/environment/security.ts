// The password, the secure job, and the two locks.

import { greatest } from "../base/math";
import { Role, VariableFlag } from "../base/profile-format";
import { hasBytes } from "../base/span";
import { userDefault } from "./environments";
import { choiceOf, getValue, holds, isOn, Variable, withRole } from "./variables";

const FREE_GUESSES = 5;
/** At one guess in this time, trying every password takes 36 hours. */
const GUESS_INTERVAL_MS = 2000;

let isSecure: bool = false;
let wrongGuesses: i32 = 0;
let msUntilNextGuess: i32 = 0;

function password(): i32 {
  return getValue(userDefault, withRole(Role.Password));
}

/** While throttled, not even the right password counts: else the answer would still tell a guesser something. */
export function offerPassword(guess: i32): void {
  if (guess === 0 || password() === 0 || msUntilNextGuess > 0) return;
  if (guess === password()) {
    isSecure = true;
    wrongGuesses = 0;
  } else if (wrongGuesses < FREE_GUESSES - 1) {
    wrongGuesses++;
  } else {
    msUntilNextGuess = GUESS_INTERVAL_MS;
  }
}

export function endSecureJob(): void {
  isSecure = false;
}

export function tickSecurity(elapsedMs: i32): void {
  msUntilNextGuess = greatest(0, msUntilNextGuess - elapsedMs);
}

export function mayChangeDefaults(): bool {
  return isSecure || password() === 0;
}

function isLock(variable: Variable): bool {
  return variable.role === Role.CpLock || variable.role === Role.DiskLock;
}

export function mayChangeDefault(variable: Variable): bool {
  return isLock(variable) ? isSecure : mayChangeDefaults();
}

export function panelMayChange(variable: Variable): bool {
  if (isLock(variable) || variable.role === Role.Password) return false;
  if (holds(userDefault, Role.CpLock, ascii("MINIMUM"))) return (variable.flags & VariableFlag.Configuration) === 0;
  return !hasBytes(choiceOf(userDefault, withRole(Role.CpLock))) || holds(userDefault, Role.CpLock, ascii("OFF"));
}

/** DISKLOCK guards volume 0 only. */
export function isVolumeLocked(number: i32): bool {
  return number === 0 && isOn(userDefault, Role.DiskLock);
}

export function panelMayCancel(): bool {
  return !holds(userDefault, Role.CpLock, ascii("MAXIMUM"));
}
