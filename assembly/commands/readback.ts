// INQUIRE, DINQUIRE, ECHO, USTATUS and USTATUSOFF.

import { Unknown } from "../abi";
import { Code } from "../base/codes";
import { sum } from "../base/math";
import { codeIn, isUsable, valueIn } from "../base/outcome";
import { truncate } from "../base/profile";
import { MAX_TEXT } from "../base/profile-format";
import { hasBytes, lengthOf, Span } from "../base/span";
import { findWord, NOT_FOUND, wordAt } from "../base/words";
import { current, userDefault } from "../environment/environments";
import { Variable } from "../environment/variables";
import { beginMessage, put, putBoth, putLineEnd } from "../status/message";
import { putStatus } from "../status/panel";
import { isWaiting, levelOf, Port, send, setLevel, Ustatus } from "../status/response-buffer";
import { report, sender } from "../status/unsolicited";
import { subject } from "../syntax/parser";
import { convertChoice, convertInteger, putScope, putValueOf } from "./values";
import { putUnknownAnswer } from "./vendor";

const USTATUS_NAMES: Span = ascii("DEVICE|JOB|PAGE|TIMED");
const LEVEL_NAMES: Span = ascii("OFF|ON|VERBOSE");
const MIN_TIMED_SECONDS = 5;
const MAX_TIMED_SECONDS = 300;

export function runInquire(scope: i32, variable: Variable | null, isDefault: bool): void {
  beginMessage(isDefault ? ascii("DINQUIRE ") : ascii("INQUIRE "));
  putScope(scope);
  put(ascii("%S\n"), subject);
  if (variable === null) {
    putUnknownAnswer(Unknown.Inquiry);
  } else {
    putValueOf(isDefault ? userDefault : current, variable);
    putLineEnd();
  }
  send(sender);
}

export function runEcho(): void {
  if (lengthOf(subject) > MAX_TEXT) report(Code.StringTooLong);
  beginMessage(hasBytes(subject) ? ascii("ECHO %s\n") : ascii("ECHO\n"), truncate(subject, MAX_TEXT));
  send(sender);
}

function subscribeTimed(): Code {
  const parsed = convertInteger(0);
  const seconds = valueIn(parsed);
  if (!isUsable(parsed)) return codeIn(parsed);
  if (seconds !== 0 && (seconds < MIN_TIMED_SECONDS || seconds > MAX_TIMED_SECONDS)) return Code.OutOfRange;
  sender.timedSeconds = seconds;
  sender.timedMs = 0;
  return codeIn(parsed);
}

function subscribe(kind: Ustatus): Code {
  const level = convertChoice(kind === Ustatus.Device ? LEVEL_NAMES : ascii("OFF|ON"));
  if (codeIn(level) === Code.None) setLevel(sender, kind, valueIn(level));
  return codeIn(level);
}

export function runUstatus(): void {
  const kind = findWord(USTATUS_NAMES, subject);
  if (kind === NOT_FOUND) report(Code.UnknownOption);
  else report(kind === Ustatus.Timed ? subscribeTimed() : subscribe(kind));
}

export function runUstatusOff(): void {
  sender.levels = 0;
  sender.timedSeconds = 0;
}

/** Appends the body of INFO USTATUS. */
export function putSubscriptions(): void {
  for (let kind = Ustatus.Device; kind < Ustatus.Timed; kind++) {
    putBoth(ascii("%s=%s"), wordAt(USTATUS_NAMES, kind), wordAt(LEVEL_NAMES, levelOf(sender, kind)));
    put(ascii(" [%d ENUMERATED]\n\tOFF\n\tON\n"), kind === Ustatus.Device ? 3 : 2);
    if (kind === Ustatus.Device) put(ascii("\tVERBOSE\n"));
  }
  put(ascii("TIMED=%d [2 RANGE]\n\t5\n\t300\n"), sender.timedSeconds);
}

export function tickTimedStatus(port: Port, elapsedMs: i32): void {
  const intervalMs = port.timedSeconds * 1000;
  if (intervalMs === 0) return;
  port.timedMs = sum(port.timedMs, elapsedMs);
  // It waits with the parser, so that it crowds out no reply.
  if (port.timedMs < intervalMs || isWaiting(port)) return;
  port.timedMs %= intervalMs;
  beginMessage(ascii("USTATUS TIMED\n"));
  putStatus();
  send(port);
}
