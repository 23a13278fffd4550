// Bytes held back until what follows shows whether they are print data, and their replay when they are.

import { least } from "../base/math";
import { can } from "../base/profile";
import { Capability, Syntax } from "../base/profile-format";
import { CR, CTRL_D, EMPTY, ESC, hasBytes, isBlank, LF, NUL, Span, skip, span } from "../base/span";
import { namedLanguage } from "../printer/languages";
import { deliver } from "./document";

/** Padding is kept as runs of two alternating bytes, so NULs, CR LF and ESC E can repeat without limit. */
@unmanaged
class Run {
  /** The bytes at even and odd positions. */
  even: u8 = 0;
  odd: u8 = 0;
  count: i32 = 0;
}

const MAX_RUNS = 16;
const RUN_SIZE = 8;
const REPLAY_CHUNK = 32;

export const PRINTER_RESET: Span = ascii("\x1bE");

const runs: i32 = i32(memory.data(MAX_RUNS * RUN_SIZE, 4));
const replayBuffer: i32 = i32(memory.data(REPLAY_CHUNK));

let runCount: i32 = 0;
let hasReset: bool = false;
/** The padding ends in a blank, so `@PJL` after it is not at the start of a line. */
export let isIndented: bool = false;

/** Runs that have turned out to be print data, and how far their replay has come. */
let owedRuns: i32 = 0;
let replayedRuns: i32 = 0;
let replayedBytes: i32 = 0;
/** Print data that follows those runs. */
let owedBytes: Span = EMPTY;

function runAt(index: i32): Run {
  return changetype<Run>(runs + index * RUN_SIZE);
}

function byteOfRun(run: Run, position: i32): i32 {
  return position & 1 ? run.odd : run.even;
}

export function hasPadding(): bool {
  return runCount !== 0;
}

export function holdsReset(): bool {
  return hasReset;
}

export function hasRoomForPadding(): bool {
  return runCount < MAX_RUNS - 1;
}

export function isPadding(byte: i32): bool {
  return byte === NUL || byte === LF || byte === CR || byte === CTRL_D || isBlank(byte);
}

export function holdPadding(byte: i32): void {
  isIndented = isBlank(byte);
  let run = runAt(runCount - 1);
  if (runCount !== 0 && run.count === 1) run.odd = u8(byte);
  if (runCount === 0 || byteOfRun(run, run.count) !== byte || run.count === i32.MAX_VALUE) {
    run = runAt(runCount++);
    run.even = u8(byte);
    run.count = 0;
  }
  run.count++;
}

export function holdReset(): void {
  holdPadding(ESC);
  holdPadding(char("E"));
  hasReset = true;
}

export function forgetPadding(): void {
  runCount = 0;
  hasReset = false;
  isIndented = false;
}

/** To an Epson, ESC E is bold. */
function mayBePclPrinter(): bool {
  const printer = namedLanguage();
  return printer === null || printer.syntax === Syntax.Pcl;
}

/** PJL, a UEL or the end of the stream followed the padding. */
export function dropPadding(): void {
  if (hasReset && can(Capability.ForwardsResets) && mayBePclPrinter()) owedBytes = PRINTER_RESET;
  forgetPadding();
}

/** The padding, and then `bytes`, are print data. `bytes` must stay as they are until `replayHeld` is done. */
export function releaseAsData(bytes: Span): void {
  owedRuns = runCount;
  replayedRuns = 0;
  owedBytes = bytes;
  forgetPadding();
}

/** Returns whether the sink has taken everything that it is owed. */
export function replayHeld(): bool {
  while (replayedRuns < owedRuns) {
    const run = runAt(replayedRuns);
    const count = least(run.count - replayedBytes, REPLAY_CHUNK);
    for (let index = 0; index < count; index++) store<u8>(replayBuffer + index, byteOfRun(run, replayedBytes + index));
    const taken = deliver(span(replayBuffer, count));
    replayedBytes += taken;
    if (taken < count) return false;
    if (replayedBytes === run.count) {
      replayedRuns++;
      replayedBytes = 0;
    }
  }
  if (hasBytes(owedBytes)) owedBytes = skip(owedBytes, deliver(owedBytes));
  return !hasBytes(owedBytes);
}
