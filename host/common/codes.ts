// What the five-digit codes mean.

import { Code } from "../../assembly/base/codes.js";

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

// biome-ignore format: a table reads better dense
const STATUSES: Record<number, string> = {
  10001: "ready", 10002: "offline", 10003: "warming up", 10004: "self test", 10005: "resetting",
  10006: "toner low", 10007: "cancelling a job", 10010: "response buffer overflow", 10011: "I/O card not ready",
  10013: "self test", 10014: "printing a test page", 10015: "printing the font list", 10016: "engine test",
  10017: "printing a demo page", 10018: "resetting the menus", 10019: "resetting the active port",
  10020: "resetting all ports", 10021: "cold reset", 10022: "printing the configuration", 10023: "processing a job",
  10024: "data received", 10025: "access refused", 10026: "no job to cancel", 10027: "clearing the paper path",
  10028: "printing the error log", 10029: "feeding a form", 10030: "showing a job's message", 10031: "cleaning",
  30010: "response buffer overflow", 30016: "out of memory", 30017: "page too complex", 30018: "I/O data error",
  30027: "I/O configuration error", 30034: "paper feed error", 30035: "NVRAM error", 30036: "NVRAM full",
  30072: "remove the page", 30076: "language out of memory", 30094: "misprint", 30096: "unexpected paper size",
  30109: "bad serial data format", 30111: "parallel port error", 30112: "serial port error", 30119: "media feed error",
  32000: "file system failure", 32004: "out of file handles", 32012: "the file is read-only", 32013: "the directory is full",
  32052: "the volume is not initialized", 35029: "page simplified", 35031: "language unavailable", 35037: "job aborted",
  35075: "maintenance due", 35078: "power save", 35081: "printed at 300 dpi", 35082: "volume 0 not initialized",
  40000: "asleep", 40010: "no cartridge", 40019: "output bin full", 40021: "cover open", 40022: "paper jam",
  40026: "fit tray 2", 40038: "toner low, stopped", 40048: "showing an OPMSG", 40049: "showing an STMSG",
  40050: "fuser fault", 40079: "taken offline", 40093: "duplexer jam", 40096: "wrong paper size", 40119: "misfeed",
  40141: "waste toner full", 40146: "wrong paper type", 40600: "toner empty",
};

// biome-ignore format: a table reads better dense
const GROUPS: Record<number, string> = {
  10: "information", 11: "a tray is empty", 12: "a tray is open or lifting", 15: "output bin full, open or broken",
  20: "PJL parser error", 25: "PJL parser warning", 27: "PJL semantic error", 30: "a fault that can be continued from",
  32: "file system error", 35: "a warning that may need the operator", 40: "the operator is needed", 41: "paper out",
  42: "paper jam", 43: "paper-handling device fault", 44: "paper jam", 50: "hardware fault", 55: "printer language error",
};

const MEDIA = [
  "",
  "",
  "Letter",
  "Legal",
  "A4",
  "Executive",
  "Ledger",
  "A3",
  "COM10",
  "Monarch",
  "C5",
  "DL",
  "JIS B4",
  "JIS B5",
];

/** The meaning of a status or diagnostic code; for one that is not known, that of its group. */
export function describeCode(code: number): string {
  const group = Math.floor(code / 1000);
  const meaning = (DIAGNOSTICS as Record<number, string>)[code] ?? STATUSES[code] ?? GROUPS[group] ?? "unknown code";
  const media = group === 11 || group === 41 ? MEDIA[code % 100] : undefined;
  return media ? `${meaning} (${media})` : meaning;
}

export type Fate = "error" | "warning";

/** After an error the line had no effect; after a warning, part of it ran. */
export function fateOf(code: number): Fate {
  return Math.floor(code / 1000) === 25 ? "warning" : "error";
}

/** Warnings after which the command did take effect. */
export const HARMLESS_CODES: readonly Code[] = [Code.Rounded, Code.Clamped, Code.StringTooLong];
