import { Code } from "./codes";

/** A value and a diagnostic in one integer, so that a function can return both. */
export type Outcome = i64;

/** With `Code.Rounded`: away from zero. */
const ROUNDED_UP = 0x10000;

export function outcome(value: i32, code: Code): Outcome {
  return (i64(value) << 32) | i64(code);
}

/** No value. */
export function refusal(code: Code): Outcome {
  return i64(code);
}

export function rounded(value: i32, isUp: bool): Outcome {
  return outcome(value, Code.Rounded | (isUp ? ROUNDED_UP : 0));
}

export function valueIn(result: Outcome): i32 {
  return i32(result >> 32);
}

export function codeIn(result: Outcome): Code {
  return i32(result) & 0xffff;
}

export function wasRoundedUp(result: Outcome): bool {
  return (i32(result) & ROUNDED_UP) !== 0;
}

/** Whether there is a value, perhaps not quite the one that was asked for. */
export function isUsable(result: Outcome): bool {
  const code = codeIn(result);
  return code === Code.None || code === Code.Rounded || code === Code.Clamped || code === Code.StringTooLong;
}
