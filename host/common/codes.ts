// What the five-digit codes mean.

import { Code } from "../../assembly/base/codes.js";
import { describeStatus } from "./statuses.js";

export const DIAGNOSTICS: Record<Exclude<Code, Code.None>, string> = {
  [Code.Syntax]: "syntax error; a blank must follow @PJL and the command",
  [Code.UnknownCommand]: "unknown or unsupported command",
  [Code.UnknownPersonality]: "that language or port is not available",
  [Code.LineTooLong]: "the line is too long",
  [Code.ForbiddenByte]: "a control code is in the line, or a UEL came before its line feed",
  [Code.BlankMissingAfterString]: "a blank or the line's end must follow a closing quote",
  [Code.BadByteInWord]: "a name or keyword may hold only letters and digits",
  [Code.BadByteInNumber]: "a number may hold only a sign, digits and a point",
  [Code.BadStartOfValue]: "no name, number or string starts with that character",
  [Code.StringNotClosed]: "the string has no closing quote",
  [Code.NumberStartsWithPoint]: "a digit must come before the decimal point",
  [Code.NumberWithoutDigits]: "the number has no digits",
  [Code.ModifierWithoutValue]: "a name must follow the modifier's colon",
  [Code.NothingAfterEquals]: "a value must follow =",
  [Code.SecondModifier]: "a line may have only one modifier",
  [Code.ModifierAfterOption]: "the modifier must come before the options",
  [Code.CommandNotAWord]: "the command must start with a letter",
  [Code.NumberForName]: "a number stands where a name belongs",
  [Code.StringForName]: "a string stands where a name belongs",
  [Code.UnknownModifier]: "the command does not take that modifier",
  [Code.ModifierMissing]: "the command needs FORMAT:BINARY",
  [Code.OptionMissing]: "a required option is missing",
  [Code.SurplusInput]: "the command takes only one option",
  [Code.SecondPoint]: "the number has two decimal points",
  [Code.PrefixMissing]: "what follows the PJL lines has no @PJL prefix and no ENTER before it, so it is print data",
  [Code.WordTooLong]: "the name or keyword is longer than 32 bytes",
  [Code.StringTooLong]: "the text is too long, and was cut",
  [Code.NumberTooLong]: "the number is longer than 32 bytes",
  [Code.UnknownOption]: "unknown option or variable",
  [Code.ValueMissing]: "the option needs a value",
  [Code.WrongType]: "the value is of the wrong type",
  [Code.ValueNotWanted]: "the option takes no value",
  [Code.OptionRepeated]: "the option is repeated; the first one counts",
  [Code.NumberOverflow]: "the number is too large",
  [Code.Rounded]: "the value was rounded",
  [Code.Clamped]: "the value is out of range, and was moved to the nearest limit",
  [Code.OutOfRange]: "the value is out of range, and was ignored",
  [Code.UnknownChoice]: "the value is not one of those supported",
  [Code.EmptyString]: "the string is empty, and was ignored",
  [Code.UelExpected]: "a UEL must follow the file's data",
  [Code.CannotBeDone]: "the command cannot be carried out in the device's present state",
  [Code.EojWithoutJob]: "EOJ without a JOB",
  [Code.Protected]: "this needs a JOB with the right PASSWORD",
  [Code.ReadOnly]: "the variable is read-only",
  [Code.DefaultOnly]: "the variable takes DEFAULT, not SET",
  [Code.TextRequired]: "the message is empty",
  [Code.SetOnly]: "the variable takes SET, not DEFAULT",
  [Code.VolumeUnavailable]: "the volume is not available",
  [Code.VolumeFull]: "the volume is full",
  [Code.NoSuchFile]: "no such file or directory",
  [Code.BadByteCount]: "the data ended before SIZE bytes",
  [Code.NameExists]: "the name exists already",
  [Code.IllegalName]: "illegal pathname",
  [Code.RootNotDeletable]: "the root cannot be deleted",
  [Code.IsDirectory]: "that is a directory",
  [Code.NotDirectory]: "that is not a directory",
  [Code.DirectoryNotEmpty]: "the directory is not empty",
  [Code.InvalidParameter]: "an option is missing or out of range",
  [Code.SeekFailed]: "the offset is past the end of the file",
  [Code.WriteProtected]: "the volume is write-protected",
  [Code.NameMissing]: "the pathname is empty",
  [Code.NoSuchVolume]: "no such volume",
  [Code.VolumeDamaged]: "the file system is damaged",
  [Code.FlashFailed]: "the storage failed",
};

/** The meaning of a status or diagnostic code; for one that is not known, that of its group. */
export function describeCode(code: number): string {
  return (DIAGNOSTICS as Record<number, string>)[code] ?? describeStatus(code);
}

export type Fate = "error" | "warning";

/** After an error the line had no effect; after a warning, part of it ran. */
export function fateOf(code: number): Fate {
  return Math.floor(code / 1000) === 25 ? "warning" : "error";
}

/** Warnings after which the command did take effect. */
export const HARMLESS_CODES: readonly Code[] = [Code.Rounded, Code.Clamped, Code.StringTooLong];
