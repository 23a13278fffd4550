import { Code } from "../base/codes";
import { Outcome, outcome, refusal, rounded } from "../base/outcome";
import { byteAt, endOf, isDigit, Span, startOf } from "../base/span";

const LIMIT_OVER_TEN = 214748364;
const LIMIT_LAST_DIGIT = 7;

/** Converts a numeric token to units of 10^-`places`. The code is `None`, `Rounded` or `NumberOverflow`. */
export function parseNumber(text: Span, places: i32): Outcome {
  const end = endOf(text);
  let cursor = startOf(text);
  const sign = byteAt(cursor);
  if (!isDigit(sign)) cursor++;

  let value = 0;
  let inFraction = false;
  while (!inFraction || places > 0) {
    if (!inFraction && (cursor === end || byteAt(cursor) === char("."))) {
      inFraction = true;
      cursor++;
      continue;
    }
    const digit = cursor < end ? byteAt(cursor) - char("0") : 0;
    if (value > LIMIT_OVER_TEN - i32(digit > LIMIT_LAST_DIGIT)) return refusal(Code.NumberOverflow);
    value = value * 10 + digit;
    cursor++;
    if (inFraction) places--;
  }

  const isUp = cursor < end && byteAt(cursor) >= char("5");
  value += i32(isUp);
  if (value < 0) return refusal(Code.NumberOverflow);
  if (sign === char("-")) value = -value;
  for (; cursor < end; cursor++) {
    if (byteAt(cursor) !== char("0")) return rounded(value, isUp);
  }
  return outcome(value, Code.None);
}
