// PRINTERLANGUAGE=PJL: the printer gets the lines that describe a job. Whatever has an answer, or changes what is
// stored, stays with the bridge.

import { least } from "../base/math";
import { isBridge } from "../base/profile";
import { Command } from "../base/profile-format";
import { Span, UEL } from "../base/span";
import { isAtBoundary, jobDepth } from "../jobs/arriving";
import { chosenMode, findLanguage, Mode, PrinterLanguage } from "./languages";
import { MAX_OWED, markOwedAsDispensable, owe } from "./outlet";

/** What the printer was given last. */
enum Last {
  Nothing,
  Uel,
  Line,
  PrintData,
}

const DESCRIBING_JOB =
  (1 << Command.Set) | (1 << Command.Job) | (1 << Command.Eoj) | (1 << Command.Comment) | (1 << Command.Reset);
const FOR_PRINTER = (1 << Command.Enter) | (1 << Command.RdyMsg) | (1 << Command.OpMsg) | (1 << Command.StMsg);

export let isForwarding: bool = false;
let last: Last = Last.Nothing;

/** Inside a job it stays as it was, so that the printer gets both the JOB and its EOJ, or neither. */
export function chooseForwarding(): void {
  if (isBridge() && jobDepth === 0) isForwarding = chosenMode() === Mode.Pjl;
}

/** If the profile has this entry, the bridge writes each document's ENTER itself, after the entry's settings. */
export function framing(): PrinterLanguage | null {
  return findLanguage(ascii("PJL"));
}

export function beginFrame(): void {
  if (last === Last.Line) return;
  last = Last.Line;
  owe(UEL);
}

export function notePrinterHasData(): void {
  last = Last.PrintData;
}

export function forwardUel(): void {
  if (last === Last.Uel) markOwedAsDispensable();
  owe(UEL);
  last = Last.Uel;
}

/** `command` is `None` for a vendor's line and for a bare one. */
export function forwardLine(command: Command, isBare: bool, line: Span, lineEnding: Span): void {
  const forwarded = framing() === null ? DESCRIBING_JOB | FOR_PRINTER : DESCRIBING_JOB;
  if (command !== Command.None && (forwarded & (1 << command)) === 0) return;
  // After a timeout the bridge has left the language, but the printer may not have.
  if (last === Last.PrintData) forwardUel();
  else if (isBare && last === Last.Uel) markOwedAsDispensable();
  owe(line);
  owe(lineEnding);
  if (!isBare) last = Last.Line;
}

/** The host has left PJL unfinished: closes at the printer what the bridge is about to close. */
export function forwardAbandonment(): void {
  if (isAtBoundary() || last === Last.Nothing) return;
  if (last !== Last.Uel) forwardUel();
  if (jobDepth === 0) return;
  for (let open = least(jobDepth, MAX_OWED - 3); open !== 0; open--) owe(ascii("@PJL EOJ\r\n"));
  owe(UEL);
}

/** What the printer was given may not have reached it. */
export function forwardUelAgain(): void {
  last = Last.Line;
  forwardUel();
}
