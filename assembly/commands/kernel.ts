// ENTER. The UEL belongs to the stream, and COMMENT does nothing.

import { Answer, Event } from "../abi";
import { notify } from "../base/application";
import { Code } from "../base/codes";
import { can, profile } from "../base/profile";
import { Capability, Field, MAX_TOKEN } from "../base/profile-format";
import { copyTo, EMPTY, Span } from "../base/span";
import { findWord, NOT_FOUND, toUpperCase } from "../base/words";
import { namedLanguage, prints } from "../printer/languages";
import { report } from "../status/unsolicited";
import { Option } from "../syntax/grammar";
import { optionValue } from "../syntax/options";

const languageBuffer: i32 = i32(memory.data(MAX_TOKEN));

function isInstalled(language: Span): bool {
  const printer = namedLanguage();
  if (printer !== null) return prints(printer, language);
  return can(Capability.AnyLanguage) || findWord(profile(Field.Languages), language) !== NOT_FOUND;
}

/** Returns the language in upper case, good until the next ENTER; or `EMPTY` if it is refused. */
export function runEnter(): Span {
  const language = copyTo(languageBuffer, optionValue(Option.Language));
  toUpperCase(language);
  if (isInstalled(language) && notify(Event.EnterLanguage, 0, language) !== Answer.Refuse) return language;
  report(Code.UnknownPersonality);
  return EMPTY;
}
