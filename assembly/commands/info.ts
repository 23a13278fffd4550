// INFO. CONFIG and VARIABLES outgrow a response buffer, so they are made a line at a time as the host reads.

import { Unknown } from "../abi";
import { featureTable, profile } from "../base/profile";
import { FEATURE_SIZE, Field, Kind, MAX_TEXT } from "../base/profile-format";
import { first, hasBytes, Span } from "../base/span";
import { countWords, findWord, firstWord, otherWords } from "../base/words";
import { current } from "../environment/environments";
import { highestValue, isAvailable, lowestValue } from "../environment/fonts";
import { isReadOnly, Variable, variableAt, variableCount } from "../environment/variables";
import { printableLanguages } from "../printer/languages";
import { beginMessage, put, putBoth, putLineEnd, putText } from "../status/message";
import { putStatus } from "../status/panel";
import { beginLongReply, LongReply, Port, send } from "../status/response-buffer";
import { sender } from "../status/unsolicited";
import { lifetimePages } from "../storage/ledger";
import { subject } from "../syntax/parser";
import { composeVolumeTable } from "./filesystem/queries";
import { putSubscriptions } from "./readback";
import { putName, putQuantity, putValueOf } from "./values";
import { putUnknownAnswer } from "./vendor";

enum Category {
  Id,
  Config,
  Variables,
  Status,
  PageCount,
  Memory,
  Ustatus,
  FileSys,
}

export function runInfo(): void {
  const category = findWord(ascii("ID|CONFIG|VARIABLES|STATUS|PAGECOUNT|MEMORY|USTATUS|FILESYS"), subject);
  beginMessage(ascii("INFO %S\n"), subject);
  switch (category) {
    case Category.Config:
    case Category.Variables:
      beginLongReply(sender, category === Category.Config ? LongReply.Config : LongReply.Variables);
      return;
    case Category.Id:
      put(ascii('"%s"\n'), first(profile(Field.Model), MAX_TEXT));
      break;
    case Category.Status:
      putStatus();
      break;
    case Category.PageCount:
      put(ascii("PAGECOUNT=%d\n"), lifetimePages());
      break;
    case Category.Memory:
      putBoth(ascii("TOTAL=%d\nLARGEST=%d\n"), profile(Field.MemoryFree), profile(Field.MemoryLargest));
      break;
    case Category.Ustatus:
      putSubscriptions();
      break;
    default:
      if (WITH_VOLUME && category === Category.FileSys && profile(Field.VolumeCount) > 0) composeVolumeTable();
      else putUnknownAnswer(Unknown.InfoCategory);
  }
  send(sender);
}

function putFeature(port: Port): void {
  const entry = featureTable + port.item * FEATURE_SIZE;
  port.remaining = load<Span>(entry + 4);
  if (port.remaining === profile(Field.Languages)) port.remaining = printableLanguages();
  const template = hasBytes(port.remaining) ? ascii("%s [%d ENUMERATED]\n") : ascii("%s\n");
  putBoth(template, load<Span>(entry), countWords(port.remaining));
}

function countAvailableChoices(variable: Variable): i32 {
  let count = 0;
  for (let choice = countWords(variable.low) - 1; choice >= 0; choice--) count += i32(isAvailable(variable, choice));
  return count;
}

function putVariable(port: Port): void {
  const variable = variableAt(port.item);
  const access = isReadOnly(variable) ? ascii(" READONLY") : 0;
  putName(variable);
  putText(ascii("="));
  putValueOf(current, variable);
  if (variable.kind === Kind.Enumerated) {
    port.remaining = variable.low;
    putBoth(ascii(" [%d ENUMERATED%s]"), countAvailableChoices(variable), access);
  } else if (variable.kind !== Kind.Text) {
    put(ascii(" [2 RANGE%s]\n\t"), access);
    putQuantity(variable, lowestValue(current, variable));
    put(ascii("\n\t"));
    putQuantity(variable, highestValue(current, variable));
  }
  putLineEnd();
}

/**
 * Composes the next piece of CONFIG or VARIABLES, and returns whether the reply is over. `item` is the next entry,
 * `remaining` what is left of the last entry's list, and `position` the index of that list's next word.
 */
export function composeInfoPiece(port: Port): bool {
  const isConfig = port.longReply === LongReply.Config;
  if (hasBytes(port.remaining)) {
    if (isConfig || isAvailable(variableAt(port.item - 1), port.position++)) {
      put(ascii("\t%s\n"), firstWord(port.remaining));
    }
    port.remaining = otherWords(port.remaining);
    return false;
  }
  if (port.item === (isConfig ? profile(Field.FeatureCount) : variableCount())) return true;
  if (isConfig) putFeature(port);
  else putVariable(port);
  port.item++;
  port.position = 0;
  return false;
}
