// Turns a line into a parsed command, or an error in `lineError`.

import { Code } from "../base/codes";
import { tolerates } from "../base/profile";
import { Command, MAX_TOKEN, Tolerance } from "../base/profile-format";
import { byteAt, EMPTY, endOf, first, hasBytes, isLetter, lengthOf, SPACE, Span, span, startOf } from "../base/span";
import { findWord, sameWord } from "../base/words";
import {
  COMMAND_NAMES,
  carriesFileData,
  isJobCommand,
  isQuery,
  MODIFIER_NAMES,
  Modifier,
  requiredOptions,
  takesModifier,
  takesSubject,
} from "./grammar";
import {
  accept,
  cursor,
  fail,
  isLineEnd,
  lexToken,
  lexUnquotedString,
  lexWord,
  lineError,
  restOfLine,
  skipBlanks,
  startLexing,
  Token,
  token,
  tokenStartedBy,
} from "./lexer";
import { clearOptions, mentionedOptions, takeOption, warn } from "./options";

export const PREFIX: Span = ascii("@PJL");
export const PREFIX_LENGTH = 4;
const COMMENT: Span = ascii("COMMENT");

export let command: Command = Command.None;
export let modifier: Modifier = Modifier.None;
export let modifierValue: Span = EMPTY;
/** The variable or category of a command that takes one; the words of COMMENT and ECHO. */
export let subject: Span = EMPTY;
export let valueType: Token = Token.None;
export let value: Span = EMPTY;
/** Where the subject's value starts, or 0. */
export let valueStart: i32 = 0;
/** The warning for a value that is too long to be read. */
export let valueFault: Code = Code.None;

function parseModifier(name: Span, optionCount: i32): void {
  if (modifier !== Modifier.None) fail(Code.SecondModifier);
  if (optionCount !== 0) fail(Code.ModifierAfterOption);
  modifier = findWord(MODIFIER_NAMES, name);
  if (!takesModifier(command, modifier)) fail(Code.UnknownModifier);
  if (isLetter(skipBlanks())) lexWord();
  else fail(Code.ModifierWithoutValue);
  modifierValue = token;
  if (modifier === Modifier.Format && !sameWord(token, ascii("BINARY"))) fail(Code.UnknownModifier);
}

/** Reads the value at the cursor into `valueType`, `value` and `valueFault`. */
export function parseValue(): void {
  if (isLineEnd(skipBlanks())) fail(Code.NothingAfterEquals);
  valueStart = cursor;
  valueType = lexToken();
  value = token;
  valueFault = Code.None;
  if (valueType === Token.None) fail(Code.BadStartOfValue);
  if (valueType === Token.Word && byteAt(cursor) > SPACE) fail(Code.BadByteInWord);
  if (valueType !== Token.String && lengthOf(value) > MAX_TOKEN) {
    valueFault = valueType === Token.Word ? Code.WordTooLong : Code.NumberTooLong;
  }
}

function takeAsString(text: Span): void {
  valueType = Token.String;
  value = text;
  valueFault = Code.None;
}

function parseValueOf(name: Span): void {
  const type = tokenStartedBy(skipBlanks());
  const isUnquotedName =
    isJobCommand(command) && type !== Token.String && type !== Token.None && sameWord(name, ascii("NAME"));
  if (isUnquotedName && tolerates(Tolerance.UnquotedJobName)) {
    lexUnquotedString();
    takeAsString(token);
  } else {
    parseValue();
  }
}

function parseOption(name: Span): void {
  valueType = Token.None;
  if (accept(char("="))) parseValueOf(name);
  if (takesSubject(command)) subject = first(name, MAX_TOKEN);

  if (lengthOf(name) > MAX_TOKEN) warn(Code.WordTooLong);
  else if (isQuery(command) && valueType !== Token.None) warn(Code.ValueNotWanted);
  else if (!takesSubject(command) && lineError === Code.None) {
    warn(takeOption(command, name, valueType, value, valueFault));
  }
}

function parseOptions(): void {
  let optionCount = 0;
  while (lineError === Code.None && !isLineEnd(skipBlanks())) {
    const isSurplus = optionCount !== 0 && takesSubject(command);
    if (!isLetter(byteAt(cursor))) {
      const type = tokenStartedBy(byteAt(cursor));
      if (isSurplus) fail(Code.SurplusInput);
      if (type === Token.Number) fail(Code.NumberForName);
      fail(type === Token.String ? Code.StringForName : Code.BadStartOfValue);
      return;
    }
    lexWord();
    const name = token;
    if (byteAt(cursor) !== char("=") && accept(char(":"))) {
      parseModifier(name, optionCount);
    } else if (isSurplus) {
      fail(Code.SurplusInput);
    } else {
      parseOption(name);
      optionCount++;
    }
  }
  if (carriesFileData(command) && modifier === Modifier.None) fail(Code.ModifierMissing);
  if (takesSubject(command) ? optionCount === 0 : (requiredOptions(command) & ~mentionedOptions) !== 0) {
    fail(Code.OptionMissing);
  }
}

/** Returns whether the line is good. */
function parseOnce(line: Span, looseQuotes: bool): bool {
  startLexing(startOf(line) + PREFIX_LENGTH, looseQuotes);
  clearOptions();
  command = Command.None;
  modifier = Modifier.None;
  subject = EMPTY;
  valueStart = 0;

  if (byteAt(cursor) > SPACE) fail(Code.Syntax);
  if (isLineEnd(skipBlanks())) return true;
  const opening = span(cursor, lengthOf(COMMENT));
  if (isLetter(byteAt(cursor))) {
    lexWord();
    command = findWord(COMMAND_NAMES, token);
  } else {
    fail(Code.CommandNotAWord);
  }
  if (command === Command.None) fail(Code.UnknownCommand);
  if (byteAt(cursor) > SPACE) fail(Code.Syntax);
  if (lineError !== Code.None && sameWord(opening, COMMENT) && tolerates(Tolerance.CommentWithoutBlank)) {
    command = Command.Comment;
    startLexing(endOf(opening), false);
  }

  if (command === Command.Comment || command === Command.Echo) subject = restOfLine();
  else parseOptions();
  return lineError === Code.None;
}

/** `line` starts with `@PJL` and is followed by a control byte. */
export function parseLine(line: Span): void {
  if (parseOnce(line, false) || !tolerates(Tolerance.LooseQuotes)) return;
  // If the tolerance does not save the line, the error is the one that the manual's grammar gives.
  if (!parseOnce(line, true)) parseOnce(line, false);
}

/** For a line that lacks its end: a string that was cut is taken as it is, and any other option that was cut is not. */
export function parseCutLine(line: Span): void {
  const last = endOf(line) - 1;
  const byte = byteAt(last);
  store<u8>(last, char('"'));
  parseLine(line);
  store<u8>(last, byte);
  startLexing(last, false);
}

/** Whether the line holds nothing but `@PJL`. */
export function isBareLine(line: Span): bool {
  startLexing(startOf(line) + PREFIX_LENGTH, false);
  return isLineEnd(skipBlanks());
}

/** Takes all that follows the `=` as a string that lacks its quotes, unless it looks like anything else. */
export function takeUnquotedString(): bool {
  const error = lineError;
  startLexing(valueStart, false);
  const text = restOfLine();
  let isPlain = hasBytes(text);
  for (let index = 0; index < lengthOf(text); index++) {
    const byte = byteAt(valueStart + index);
    if (byte === char('"') || byte === char("=")) isPlain = false;
  }
  if (isPlain) takeAsString(text);
  else fail(error);
  return isPlain;
}
