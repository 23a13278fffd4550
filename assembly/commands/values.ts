// A variable's name and value as text: reading the parsed value, and writing both into replies.

import { Code } from "../base/codes";
import { clamp, least } from "../base/math";
import { truncate } from "../base/profile";
import { Kind, Role, Scope, VariableFlag } from "../base/profile-format";
import { first, lengthOf, skip } from "../base/span";
import { findWord, NOT_FOUND, sameWord } from "../base/words";
import { highestValue, lowestValue } from "../environment/fonts";
import { choiceOf, getValue, nameOfScope, Values, Variable } from "../environment/variables";
import { clearMessage, message, put, putHundredths, putNumber, putText } from "../status/message";
import { Token } from "../syntax/lexer";
import { number, parseNumber, wasRoundedUp } from "../syntax/numbers";
import { value, valueFault, valueType } from "../syntax/parser";

const IOSIZE_FINE_LIMIT = 100;

/** The result of `convertValue`, when that is usable. */
export let converted: i32 = 0;

export function isUsable(code: Code): bool {
  return code === Code.None || code === Code.Rounded || code === Code.Clamped || code === Code.StringTooLong;
}

/** Converts the parsed value to an integer in `number`. Returns a warning. */
export function convertInteger(places: i32): Code {
  if (valueType === Token.None) return Code.ValueMissing;
  if (valueFault !== Code.None) return valueFault;
  return valueType === Token.Number ? parseNumber(value, places) : Code.WrongType;
}

/** Converts the parsed value to its index in `choices`. Returns a warning. */
export function convertChoice(choices: i32): Code {
  if (valueType === Token.Word && valueFault === Code.None) {
    converted = findWord(choices, value);
    return converted === NOT_FOUND ? Code.UnknownChoice : Code.None;
  }
  const code = convertInteger(0);
  if (!isUsable(code)) return code;
  clearMessage();
  putNumber(number);
  converted = findWord(choices, message());
  if (converted !== NOT_FOUND) return code;
  return i32(load<u8>(choices & 0xffff)) <= char("9") ? Code.OutOfRange : Code.WrongType;
}

/** The manual spells an optional bin in two ways. */
function convertLongBinName(variable: Variable): Code {
  const longPrefix = ascii("OPTIONALOUTPUTBIN");
  if (!sameWord(first(value, lengthOf(longPrefix)), longPrefix)) return Code.UnknownChoice;
  clearMessage();
  put(ascii("OPTIONALOUTBIN%s"), skip(value, lengthOf(longPrefix)));
  converted = findWord(variable.low, message());
  return converted === NOT_FOUND ? Code.UnknownChoice : Code.None;
}

function convertNumber(values: Values, variable: Variable): Code {
  const code = convertInteger(variable.kind === Kind.Decimal ? 2 : 0);
  if (!isUsable(code)) return code;
  if (code === Code.Rounded && variable.role === Role.Password) return Code.OutOfRange;

  const high = highestValue(values, variable);
  converted = clamp(number, lowestValue(values, variable), high);
  if (converted !== number) return variable.flags & VariableFlag.Clamps ? Code.Clamped : Code.OutOfRange;

  let step: i32 = variable.step;
  if (variable.role === Role.IoSize && number > IOSIZE_FINE_LIMIT) step *= 10;
  const excess = number % step;
  // Halfway to the next step only counts if the number did not get there by being rounded up already.
  if (excess * 2 - i32(wasRoundedUp) >= step) converted = least(number - excess + step, high);
  else converted = number - excess;
  return converted === number ? code : Code.Rounded;
}

/** Converts the parsed value for a variable into `converted`. Returns a warning; see `isUsable`. */
export function convertValue(values: Values, variable: Variable): Code {
  if (variable.kind === Kind.Enumerated) {
    const code = convertChoice(variable.low);
    return code === Code.UnknownChoice && variable.role === Role.OutBin ? convertLongBinName(variable) : code;
  }
  if (variable.kind !== Kind.Text) return convertNumber(values, variable);
  if (valueType !== Token.String) return valueType === Token.None ? Code.ValueMissing : Code.WrongType;
  converted = truncate(value, variable.high);
  return converted === value ? Code.None : Code.StringTooLong;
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
