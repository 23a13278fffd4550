// Automatic I/O switching: which port holds the parser, and when it loses it.

import { greatest } from "../base/math";
import { isBridge } from "../base/profile";
import { Role } from "../base/profile-format";
import { current } from "../environment/environments";
import { getValue, withRole } from "../environment/variables";
import { abandonJobs, isAtBoundary, jobDepth } from "../jobs/arriving";
import { dropDispensable } from "../printer/outlet";
import { portAt } from "../status/response-buffer";
import { setSender } from "../status/unsolicited";
import { DocumentState, documentState, isEntered } from "./document";
import { hasPadding } from "./held";
import { lineLength } from "./line";
import {
  activePort,
  beginExit,
  catchUp,
  catchUpPrinter,
  Exit,
  NO_PORT,
  Phase,
  phase,
  SINK_FULL,
  setActivePort,
  takeInput,
} from "./machine";

const FACTORY_TIMEOUT_SECONDS = 15;
const MIN_EXTENDED_SECONDS = 300;
const EXTENSION_FACTOR = 10;
/** How long a line end after a job's last UEL may keep another port waiting. */
const PADDING_PATIENCE_MS = 1000;

let idleMs: i32 = 0;
/** The active port has bytes that the module could not take, so its silence is not the host's doing. */
let hasMoreInput: bool = false;
let isResetPending: bool = false;

function isBetweenJobs(): bool {
  return isAtBoundary() && phase === Phase.Undecided && lineLength === 0;
}

/** Continues whatever was waiting. Returns whether the machine is ready for input. */
export function advance(): bool {
  if (activePort === NO_PORT) {
    isResetPending = false;
    return catchUpPrinter();
  }
  if (!catchUp()) return false;
  if (isResetPending) {
    isResetPending = false;
    return windUp(Exit.PanelReset);
  }
  if (!hasMoreInput && isBetweenJobs() && !hasPadding()) setActivePort(NO_PORT);
  return true;
}

function windUp(reason: Exit): bool {
  beginExit(reason);
  return catchUp();
}

function claim(port: i32): bool {
  const isYielding = documentState === DocumentState.Kept || (isBetweenJobs() && idleMs >= PADDING_PATIENCE_MS);
  if (activePort !== port && activePort !== NO_PORT && isYielding && catchUp()) windUp(Exit.EndOfStream);
  if (activePort === NO_PORT) {
    setActivePort(port);
    setSender(portAt(port));
  }
  return activePort === port;
}

/** Returns how many bytes were taken. */
export function feedPort(port: i32, start: i32, length: i32): i32 {
  if (length === 0 || !claim(port)) return 0;
  idleMs = 0;
  hasMoreInput = true;
  const end = start + length;
  let cursor = start;
  while (cursor < end && advance() && activePort === port) {
    cursor = takeInput(cursor, end);
    if (cursor >= SINK_FULL) return cursor - SINK_FULL - start;
  }
  hasMoreInput = cursor < end;
  advance();
  return cursor - start;
}

/** Returns whether the port's input is wound up; if not, call again later. */
export function endPortStream(port: i32): bool {
  if (activePort === port) {
    hasMoreInput = false;
    if (advance() && activePort === port) windUp(Exit.EndOfStream);
  }
  if (activePort === NO_PORT) abandonJobs();
  return activePort !== port;
}

/** The language has met its own exit, such as PostScript's Ctrl-D. */
export function leaveLanguage(): void {
  if (phase === Phase.PrintData && catchUp() && phase === Phase.PrintData) windUp(Exit.Uel);
}

export function requestPanelReset(): void {
  isResetPending = true;
}

function idleLimitMs(): i32 {
  let seconds = getValue(current, withRole(Role.Timeout));
  if (seconds <= 0) seconds = FACTORY_TIMEOUT_SECONDS;
  if (jobDepth !== 0 || isEntered()) seconds = greatest(MIN_EXTENDED_SECONDS, seconds * EXTENSION_FACTOR);
  return seconds * 1000;
}

export function tickInput(elapsedMs: i32): void {
  const wasReady = advance();
  if (isBridge() && !wasReady) dropDispensable();
  if (!wasReady || hasMoreInput || activePort === NO_PORT) {
    idleMs = 0;
  } else if (documentState !== DocumentState.Kept || hasPadding() || lineLength !== 0) {
    idleMs += elapsedMs;
    if (idleMs >= idleLimitMs()) windUp(Exit.Timeout);
  }
}
