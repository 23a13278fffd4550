// The password, the secure job, and the two locks.

import { greatest } from "../base/math";
import { Role, VariableFlag } from "../base/profile-format";
import { hasBytes, Span } from "../base/span";
import { findWord, NOT_FOUND } from "../base/words";
import { storedDefaults, userDefault } from "./environments";
import { choiceOf, getValue, holds, isOn, putValue, Variable, withRole } from "./variables";

const UNMATCHABLE_PASSWORD = -1;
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

function shutLock(role: Role, choice: Span): void {
  const lock = withRole(role);
  if (lock !== null && findWord(lock.low, choice) !== NOT_FOUND)
    putValue(userDefault, lock, findWord(lock.low, choice));
}

/** Until `putBackLocks`. Nothing of this is stored. */
export function shutLocks(): void {
  putValue(userDefault, withRole(Role.Password), UNMATCHABLE_PASSWORD);
  shutLock(Role.DiskLock, ascii("ON"));
  shutLock(Role.CpLock, ascii("ON"));
  shutLock(Role.CpLock, ascii("MAXIMUM"));
}

function putBack(role: Role): void {
  putValue(userDefault, withRole(role), getValue(storedDefaults, withRole(role)));
}

export function putBackLocks(): void {
  putBack(Role.Password);
  putBack(Role.DiskLock);
  putBack(Role.CpLock);
}
