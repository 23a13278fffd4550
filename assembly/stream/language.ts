// Chooses the language for print data that comes with no ENTER.

import { profile, textOf } from "../base/profile";
import { Field, MAX_TOKEN, Role, Scope, Syntax } from "../base/profile-format";
import { EMPTY, hasBytes, lengthOf, Span, startsWith } from "../base/span";
import { firstWord, NOT_FOUND, otherWords, sameWord } from "../base/words";
import { current } from "../environment/environments";
import { choiceOf, findVariable, holds, withRole } from "../environment/variables";
import { namedLanguage } from "../printer/languages";

/** The language whose signature the sample is; `EMPTY` if it is only the start of one; otherwise `NOT_FOUND`. */
export function languageOfSample(sample: Span): i32 {
  if (lengthOf(sample) > MAX_TOKEN) return NOT_FOUND;
  for (let list = profile(Field.Signatures); hasBytes(list); list = otherWords(otherWords(list))) {
    const signature = firstWord(list);
    if (!startsWith(signature, sample)) continue;
    return lengthOf(signature) === lengthOf(sample) ? firstWord(otherWords(list)) : EMPTY;
  }
  return NOT_FOUND;
}

function namesLanguage(personality: Span): bool {
  return hasBytes(personality) && !sameWord(personality, ascii("AUTO"));
}

/** The port's PERSONALITY, else the general one, else what the sample showed, else nothing. */
export function implicitLanguage(portIndex: i32, sampled: Span): Span {
  const ofPort = choiceOf(current, findVariable(Scope.Port + portIndex, ascii("PERSONALITY")));
  if (namesLanguage(ofPort)) return ofPort;
  const general = choiceOf(current, withRole(Role.Personality));
  if (namesLanguage(general)) return general;
  return holds(current, Role.ContextSwitch, ascii("OFF")) ? EMPTY : sampled;
}

/** What data of no known language is taken for. Plain text keeps the profile's first, whose counter can read it. */
export function lastResortLanguage(): Span {
  const printer = namedLanguage();
  return printer !== null && printer.syntax < Syntax.Text ? textOf(printer.name) : firstWord(profile(Field.Languages));
}
