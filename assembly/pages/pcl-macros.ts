// Keeps a summary of each macro: the few of its steps that bear on the page count, with what cancels out removed.
// The summaries lie end to end, each behind a header that is a step with no action, and the macro's id for its value.

import { greatest } from "../base/math";
import { STACK_SIZE } from "./pcl-page";
import { ACTION_MASK, Action, actionOf, INK_SHIFT, ONE, SIGNED, Step, wholeOf } from "./pcl-steps";
import { Ink, mark, WORKSPACE, WORKSPACE_SIZE } from "./tally";

export const NO_MACRO = 0;
export const STEP_SIZE = 4;
export const INK_MASK = Ink.Certain << INK_SHIFT;

const POOL_END = WORKSPACE + WORKSPACE_SIZE - STACK_SIZE;
/** In a header. */
const PERMANENT = SIGNED;
const MAX_LINES = 200;
const PUSH = Action.CursorStack;
const POP = Action.CursorStack | ONE;

export let poolEnd: i32 = 0;
export let isRecording: bool = false;
/** A macro has found no room even for its header. */
export let hasLostMacro: bool = false;

/** The header of the macro that is being defined. */
let newest: i32 = NO_MACRO;
/** Ink that no step carries yet. */
let pendingInk: Ink = Ink.None;
let greatestAction: Action = Action.None;
let isOverfull: bool = false;

export function forgetMacros(): void {
  poolEnd = WORKSPACE;
  isRecording = false;
  hasLostMacro = false;
}

export function isEndOfMacro(address: i32): bool {
  return address >= poolEnd || actionOf(load<Step>(address)) === Action.None;
}

export function nextMacro(header: i32): i32 {
  do header += STEP_SIZE;
  while (!isEndOfMacro(header));
  return header;
}

export function findMacro(id: i32): i32 {
  for (let header = WORKSPACE; header < poolEnd; header = nextMacro(header)) {
    if (i32(load<u16>(header, 2)) === id) return header;
  }
  return NO_MACRO;
}

/** The ink that a macro leaves after its last step. */
export function finalInk(header: i32): Ink {
  return (load<Step>(header) & INK_MASK) >> INK_SHIFT;
}

export function deleteMacro(header: i32): void {
  if (header === NO_MACRO) return;
  const next = nextMacro(header);
  memory.copy(header, next, poolEnd - next);
  poolEnd -= next - header;
}

export function deleteTemporaryMacros(): void {
  // A definition that a reset cuts short is dropped with them.
  isRecording = false;
  for (let header = WORKSPACE; header < poolEnd; ) {
    if (load<Step>(header) & PERMANENT) header = nextMacro(header);
    else deleteMacro(header);
  }
}

export function setPermanent(header: i32, isPermanent: bool): void {
  if (header !== NO_MACRO) store<Step>(header, (load<Step>(header) & ~PERMANENT) | (isPermanent ? PERMANENT : 0));
}

function append(step: Step): void {
  if (poolEnd === POOL_END) isOverfull = true;
  if (isOverfull) return;
  store<Step>(poolEnd, step | (pendingInk << INK_SHIFT));
  poolEnd += STEP_SIZE;
  pendingInk = Ink.None;
}

export function beginMacro(id: i32): void {
  deleteMacro(findMacro(id));
  isRecording = true;
  pendingInk = Ink.None;
  greatestAction = Action.None;
  // There must be room to say that the steps were forgotten.
  isOverfull = poolEnd + 2 * STEP_SIZE > POOL_END;
  newest = isOverfull ? NO_MACRO : poolEnd;
  if (isOverfull) hasLostMacro = true;
  append(id * ONE);
}

/** Ink goes on the page, or into the macro that is being defined. */
export function draw(added: Ink): void {
  if (isRecording) pendingInk |= added;
  else mark(added);
}

/** Without its ink. The header is the last step of an empty macro. */
function lastStep(): Step {
  return load<Step>(poolEnd - STEP_SIZE) & ~INK_MASK;
}

function dropLastStep(): void {
  poolEnd -= STEP_SIZE;
  pendingInk |= (load<Step>(poolEnd) & INK_MASK) >> INK_SHIFT;
}

function isMove(step: Step): bool {
  const action = actionOf(step);
  return (action >= Action.LoseCursor && action < Action.CursorStack) || isPlacing(step);
}

/** Whether the step puts the cursor somewhere, wherever it was. */
function isPlacing(step: Step): bool {
  const action = actionOf(step);
  return (step & SIGNED) === 0 && action >= Action.LoseCursor && action <= Action.MoveToRow && action !== PUSH;
}

/** Of many lines, only the ink before the last line feeds can be on the final page. */
function recordLineFeed(): void {
  const last = poolEnd - STEP_SIZE;
  const followsFeed = actionOf(lastStep()) === Action.LineFeed && wholeOf(lastStep()) < MAX_LINES;
  if (followsFeed && pendingInk === Ink.None) {
    store<Step>(last, load<Step>(last) + ONE);
    return;
  }
  const earlier = followsFeed ? load<Step>(last - STEP_SIZE) : 0;
  if (actionOf(earlier) === Action.LineFeed && wholeOf(earlier) < MAX_LINES) {
    store<Step>(last - STEP_SIZE, earlier + (lastStep() & ~ACTION_MASK));
    poolEnd = last;
  }
  append(Action.LineFeed | ONE);
}

export function record(step: Step): void {
  greatestAction = greatest(greatestAction, actionOf(step));
  if (isOverfull) return;
  if (actionOf(step) === Action.LineFeed) {
    recordLineFeed();
    return;
  }
  const earlierEnd = poolEnd;
  if (isPlacing(step) || step === POP) while (isMove(lastStep())) dropLastStep();
  if (step === POP && lastStep() === PUSH) {
    dropLastStep();
    return;
  }
  // With nothing pushed, a pop leaves the cursor where the dropped moves put it.
  if (step === POP && poolEnd !== earlierEnd) append(Action.LoseCursor);
  append(step);
}

export function endMacro(): void {
  isRecording = false;
  if (newest === NO_MACRO) return;
  if (isOverfull) {
    while (poolEnd > newest + STEP_SIZE) dropLastStep();
    isOverfull = false;
    append(Action.Forgotten | (greatestAction * ONE));
  }
  store<Step>(newest, load<Step>(newest) | (pendingInk << INK_SHIFT));
}
