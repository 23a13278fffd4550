// Builds PJL lines. PJL has no escapes, so whatever could end a string or a line is refused.

import { UsageError } from "../common/errors.js";
import { UEL, visible } from "../common/text.js";

export const OPENING = `${UEL}@PJL\r\n`;

const CONTROL_CODE = /[\0-\x08\n-\x1f]/;
const VARIABLE_NAME = /^([LI]PARM *: *[A-Z][A-Z\d]* +)?[A-Z][A-Z\d]*$/i;
const KEYWORD_OR_NUMBER = /^([A-Z][A-Z\d]*|[+-]?\d+(\.\d*)?)$/i;
const STRING_VARIABLES = ["JOBNAME", "USERNAME", "JOBATTR", "HOLDKEY", "USERID"];

/** A string is sent bare if it reads as a keyword or a number, unless its variable is known to take strings. */
export type Value = string | number | { text: string };

function refuse(what: string, text: string): never {
  throw new UsageError(`${what}: ${visible(text)}`);
}

export function quoted(text: string): string {
  if (text.includes('"') || CONTROL_CODE.test(text)) refuse("a PJL string cannot hold a quote or a control code", text);
  return `"${text}"`;
}

export function keyword(text: string): string {
  return /^[A-Z][A-Z\d]*$/i.test(text) ? text.toUpperCase() : refuse("not a PJL keyword", text);
}

export function variableName(name: string): string {
  return VARIABLE_NAME.test(name) ? name.toUpperCase() : refuse("not a variable's name", name);
}

export function wholeNumber(value: number): number {
  return Number.isInteger(value) && value >= 0 && value < 2 ** 31
    ? value
    : refuse("not a number from 0 to 2147483647", String(value));
}

export function assignment(name: string, value: Value): string {
  const variable = variableName(name);
  if (typeof value === "object") return `${variable}=${quoted(value.text)}`;
  const text = String(value);
  return `${variable}=${KEYWORD_OR_NUMBER.test(text) && !STRING_VARIABLES.includes(variable) ? text : quoted(text)}`;
}

/** One command, with or without its `@PJL`, as a whole line. */
export function line(command: string): string {
  if (CONTROL_CODE.test(command)) refuse("a PJL command cannot hold a control code", command);
  const prefixed = `@PJL ${command.trim().replace(/^@PJL\b\s*/i, "")}`;
  return `${prefixed.trimEnd()}\r\n`;
}

/** Like `line`, but refuses a command after which the printer would print or store the next line. */
export function plainLine(command: string): string {
  const whole = line(command);
  return /^@PJL (ENTER|FSDOWNLOAD|FSAPPEND)\b/i.test(whole)
    ? refuse("data must follow this, so use print or put", command)
    : whole;
}

export function isQuery(command: string): boolean {
  return /^\s*(@PJL\s+)?(D?INQUIRE|INFO|ECHO|FSQUERY|FSDIRLIST|FSUPLOAD)\b/i.test(command);
}
