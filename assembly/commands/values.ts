// A variable's name and value as text: reading the parsed value, and writing both into replies.

import { Code } from "../base/codes";
import { clamp, least } from "../base/math";
import { codeIn, isUsable, Outcome, outcome, refusal, valueIn, wasRoundedUp } from "../base/outcome";
import { truncate } from "../base/profile";
import { Kind, Role, Scope, VariableFlag } from "../base/profile-format";
import { byteAt, first, lengthOf, Span, skip, startOf } from "../base/span";
import { findWord, NOT_FOUND, sameWord } from "../base/words";
import { highestValue, lowestValue } from "../environment/fonts";
import { choiceOf, getValue, nameOfScope, Values, Variable } from "../environment/variables";
import { clearMessage, message, put, putHundredths, putNumber, putText } from "../status/message";
import { Token } from "../syntax/lexer";
import { parseNumber } from "../syntax/numbers";
import { value, valueFault, valueType } from "../syntax/parser";

const IOSIZE_FINE_LIMIT = 100;

/** The parsed value as an integer. */
export function convertInteger(places: i32): Outcome {
  if (valueType === Token.None) return refusal(Code.ValueMissing);
  if (valueFault !== Code.None) return refusal(valueFault);
  return valueType === Token.Number ? parseNumber(value, places) : refusal(Code.WrongType);
}

function choiceNamed(choices: Span, word: Span): Outcome {
  const index = findWord(choices, word);
  return outcome(index, index === NOT_FOUND ? Code.UnknownChoice : Code.None);
}

/** The parsed value as its index in `choices`. */
export function convertChoice(choices: Span): Outcome {
  if (valueType === Token.Word && valueFault === Code.None) return choiceNamed(choices, value);
  const number = convertInteger(0);
  if (!isUsable(number)) return number;
  clearMessage();
  putNumber(valueIn(number));
  const index = findWord(choices, message());
  if (index !== NOT_FOUND) return outcome(index, codeIn(number));
  return refusal(byteAt(startOf(choices)) <= char("9") ? Code.OutOfRange : Code.WrongType);
}

/** The manual spells an optional bin in two ways. */
function convertLongBinName(variable: Variable): Outcome {
  const longPrefix = ascii("OPTIONALOUTPUTBIN");
  if (!sameWord(first(value, lengthOf(longPrefix)), longPrefix)) return refusal(Code.UnknownChoice);
  clearMessage();
  put(ascii("OPTIONALOUTBIN%s"), skip(value, lengthOf(longPrefix)));
  return choiceNamed(variable.low, message());
}

function convertNumber(values: Values, variable: Variable): Outcome {
  const parsed = convertInteger(variable.kind === Kind.Decimal ? 2 : 0);
  if (!isUsable(parsed)) return parsed;
  if (codeIn(parsed) === Code.Rounded && variable.role === Role.Password) return refusal(Code.OutOfRange);

  const number = valueIn(parsed);
  const high = highestValue(values, variable);
  const allowed = clamp(number, lowestValue(values, variable), high);
  if (allowed !== number)
    return outcome(allowed, variable.flags & VariableFlag.Clamps ? Code.Clamped : Code.OutOfRange);

  let step: i32 = variable.step;
  if (variable.role === Role.IoSize && number > IOSIZE_FINE_LIMIT) step *= 10;
  const excess = number % step;
  // Halfway to the next step only counts if the number did not get there by being rounded up already.
  const goesUp = excess * 2 - i32(wasRoundedUp(parsed)) >= step;
  const stepped = goesUp ? least(number - excess + step, high) : number - excess;
  return stepped === number ? parsed : outcome(stepped, Code.Rounded);
}

/** The parsed value as the variable holds it: an index, a number or a span. */
export function convertValue(values: Values, variable: Variable): Outcome {
  if (variable.kind === Kind.Enumerated) {
    const choice = convertChoice(variable.low);
    return codeIn(choice) === Code.UnknownChoice && variable.role === Role.OutBin
      ? convertLongBinName(variable)
      : choice;
  }
  if (variable.kind !== Kind.Text) return convertNumber(values, variable);
  if (valueType !== Token.String) return refusal(valueType === Token.None ? Code.ValueMissing : Code.WrongType);
  const text = truncate(value, variable.high);
  return outcome(text, text === value ? Code.None : Code.StringTooLong);
}

export function putScope(scope: i32): void {
  if (scope !== 0) put(scope >= Scope.Port ? ascii("IPARM:%s ") : ascii("LPARM:%s "), nameOfScope(scope));
}

export function putName(variable: Variable): void {
  putScope(variable.scope);
  putText(variable.name);
}

export function putQuantity(variable: Variable, quantity: i32): void {
  if (variable.kind !== Kind.Decimal) putNumber(quantity);
  else putHundredths(quantity);
}

export function putValueOf(values: Values, variable: Variable): void {
  const held = getValue(values, variable);
  if (variable.role === Role.Password) putText(held === 0 ? ascii("DISABLED") : ascii("ENABLED"));
  else if (variable.kind === Kind.Enumerated) putText(choiceOf(values, variable));
  else if (variable.kind === Kind.Text) put(ascii('"%s"'), held);
  else putQuantity(variable, held);
}
