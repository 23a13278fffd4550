// The named options of the line being parsed, and its warnings. Nothing takes effect until the whole line is good.

import { Code } from "../base/codes";
import { codeIn, valueIn } from "../base/outcome";
import { profile, truncate } from "../base/profile";
import { Command, Field, MAX_TEXT } from "../base/profile-format";
import { hasBytes, Span } from "../base/span";
import { findWord, NOT_FOUND } from "../base/words";
import { allowedOptions, OPTION_COUNT, OPTION_NAMES, Option, typeOf } from "./grammar";
import { Token } from "./lexer";
import { parseNumber } from "./numbers";

export const MAX_WARNINGS = 8;
const MAX_PASSWORD = 65535;

const values: i32 = i32(memory.data(OPTION_COUNT * 4, 4));
const warnings: i32 = i32(memory.data(MAX_WARNINGS * 2, 2));

/** One bit for each option on the line, good or bad. */
export let mentionedOptions: i32 = 0;
/** One bit for each option that has a usable value. */
export let usableOptions: i32 = 0;
export let warningCount: i32 = 0;

export function clearOptions(): void {
  mentionedOptions = 0;
  usableOptions = 0;
  warningCount = 0;
}

export function warn(code: Code): void {
  if (code !== Code.None && warningCount < MAX_WARNINGS) store<u16>(warnings + warningCount++ * 2, code);
}

export function warningAt(index: i32): Code {
  return load<u16>(warnings + index * 2);
}

export function hasOption(option: Option): bool {
  return (usableOptions & (1 << option)) !== 0;
}

/** A number or a span, by the option's type; 0 if the option is absent. */
export function optionValue(option: Option): i32 {
  return hasOption(option) ? load<i32>(values + option * 4) : 0;
}

function keep(option: Option, value: i32): void {
  store<i32>(values + option * 4, value);
  usableOptions |= 1 << option;
}

function takeNumber(option: Option, text: Span): Code {
  const parsed = parseNumber(text, 0);
  const code = codeIn(parsed);
  const number = valueIn(parsed);
  if (code === Code.NumberOverflow) return code;
  if (number < i32(option < Option.Password)) return Code.OutOfRange;
  if (option === Option.Password && (number > MAX_PASSWORD || code === Code.Rounded)) return Code.OutOfRange;
  keep(option, number);
  return code;
}

function takeText(command: Command, option: Option, text: Span): Code {
  const isJobCommand = command <= Command.Eoj;
  if (isJobCommand && !hasBytes(text)) return Code.EmptyString;
  let kept = text;
  if (isJobCommand) kept = truncate(text, MAX_TEXT);
  else if (option === Option.Display) kept = truncate(text, profile(Field.PanelSize));
  keep(option, kept);
  return kept === text ? Code.None : Code.StringTooLong;
}

/** Records one option. `lengthFault` is the warning for a value that was too long to read. Returns a warning. */
export function takeOption(command: Command, name: Span, type: Token, value: Span, lengthFault: Code): Code {
  const option = findWord(OPTION_NAMES, name);
  if (option === NOT_FOUND || (allowedOptions(command) & (1 << option)) === 0) return Code.UnknownOption;
  if (mentionedOptions & (1 << option)) return Code.OptionRepeated;
  mentionedOptions |= 1 << option;
  if (type === Token.None) return Code.ValueMissing;
  if (lengthFault !== Code.None) return lengthFault;
  if (type !== typeOf(option)) return Code.WrongType;
  return type === Token.Number ? takeNumber(option, value) : takeText(command, option, value);
}
