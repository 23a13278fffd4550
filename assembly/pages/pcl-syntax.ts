// Reads PCL's escape sequences. It carries on through whatever it does not understand.

import { least } from "../base/math";
import { byteAt, ESC, isDigit, SPACE } from "../base/span";
import { enterHpgl } from "./hpgl";
import { resetPcl, takeStep } from "./pcl";
import { Action, FRACTION_BITS, findAction, MAX_VALUE, NO_GROUP, ONE, SIGNED, VALUE_SHIFT } from "./pcl-steps";
import {
  conclude,
  Dialect,
  dialect,
  Evidence,
  evidence,
  expectBinary,
  MAX_NUMBER,
  noteReset,
  setInCommand,
  setMarked,
} from "./reading";
import { doubt, Ink, ink, isCounting } from "./tally";

enum State {
  Escape,
  /** After the parameterized character, where a group character may follow. */
  Group,
  Value,
  Fraction,
}

/** The first decimal is worth this many ten-thousandths. */
const TENTH = 1000;
/** The one family whose W no data follows. */
const TEXT_PATH = char("&") | (char("k") << 8);
/** A plotter's device-control instructions. */
const DEVICE_CONTROL = char(".") | (NO_GROUP << 8);

/** A command has come that only PCL has. */
export let hasPclCommand: bool = false;

let state: State = State.Escape;
/** The parameterized character, and the group character above it. */
let family: i32 = 0;
let whole: i32 = 0;
let fraction: i32 = 0;
let decimalPlace: i32 = 0;
let sign: i32 = 0;

export function beginPclSyntax(): void {
  hasPclCommand = false;
}

export function beginPclCommand(): void {
  state = State.Escape;
}

export function isAfterEscape(): bool {
  return state === State.Escape;
}

/** A PCL printer passes over such bytes, but they may mean that the data is something else. */
function noteForeignByte(): void {
  conclude(Evidence.Foreign);
  doubt();
}

function beginValue(): void {
  whole = 0;
  fraction = 0;
  sign = 0;
}

function countCommand(action: Action): void {
  let value = min(whole, MAX_VALUE) << FRACTION_BITS;
  if (fraction !== 0) value += least(((fraction << FRACTION_BITS) + 5000) / 10000, 127);
  if (sign === char("-")) value = -value;
  takeStep((value << VALUE_SHIFT) | (sign !== 0 ? SIGNED : 0) | action);
}

function runCommand(terminator: i32): void {
  let action = findAction(family, terminator);
  const hasGroup = family >> 8 !== NO_GROUP;
  if (hasGroup && evidence < Evidence.Pcl) conclude(Evidence.Pcl);
  if (hasGroup || whole !== 0 || action !== Action.None) hasPclCommand = true;

  const printsData = action === Action.RasterRow || action === Action.RasterPlane || action === Action.TransparentText;
  if (printsData || action === Action.FillRule) setMarked(true);
  if (action === Action.PaperSource) setMarked(false);
  if (printsData || (terminator === char("W") && family !== TEXT_PATH)) expectBinary(whole);

  if (action === Action.None && (family & 0xff) === char("(")) action = Action.OtherFont;
  if (isCounting && action !== Action.None) countCommand(action);
}

function takeEscape(byte: i32): void {
  if (byte > SPACE && byte < char("0")) {
    family = byte | (NO_GROUP << 8);
    state = State.Group;
    beginValue();
    return;
  }
  setInCommand(byte === ESC);
  if (byte === char("E")) {
    noteReset();
    setMarked(false);
    if (isCounting) resetPcl();
  } else if (byte === char("9") || byte === char("=")) {
    if (isCounting) takeStep(byte === char("9") ? Action.ClearMargins : Action.HalfLineFeed | ONE);
  } else if (byte === char("Y")) {
    // Display functions, which prints commands as text.
    doubt();
  } else if ((byte & 0xdf) !== char("Z")) {
    noteForeignByte();
  }
}

function takeDeviceControl(): void {
  conclude(Evidence.Foreign);
  setInCommand(false);
  if (dialect !== Dialect.Hpgl && (hasPclCommand || ink !== Ink.None)) doubt();
  else enterHpgl(true);
}

function takePunctuation(byte: i32): void {
  if (byte === char(".")) {
    state = State.Fraction;
    decimalPlace = TENTH;
  } else if (byte === char("+") || byte === char("-")) {
    sign = byte;
  } else if (byte === ESC) {
    conclude(Evidence.Foreign);
    state = State.Escape;
  } else if (byte !== SPACE) {
    noteForeignByte();
    setInCommand(false);
  }
}

/** Stops after each command, since binary data may follow. Returns the address of the first byte not taken. */
export function scanPclCommand(cursor: i32, end: i32): i32 {
  if (state === State.Escape) {
    takeEscape(byteAt(cursor++));
    if (state === State.Escape || cursor === end) return cursor;
  }
  if (state === State.Group) {
    const group = byteAt(cursor);
    state = State.Value;
    if (family === DEVICE_CONTROL) {
      takeDeviceControl();
      return cursor + 1;
    }
    if (group >= char("`") && group <= char("~")) {
      family = (family & 0xff) | (group << 8);
      cursor++;
    }
  }
  while (cursor < end) {
    const byte = byteAt(cursor++);
    if (isDigit(byte)) {
      if (state === State.Value) {
        whole = min(whole, MAX_NUMBER) * 10 + byte - char("0");
      } else {
        fraction += (byte - char("0")) * decimalPlace;
        decimalPlace /= 10;
      }
    } else {
      const terminator = byte & 0xdf;
      if (terminator < char("@") || terminator > char("^")) {
        takePunctuation(byte);
      } else {
        runCommand(terminator);
        beginValue();
        state = State.Value;
        if (byte === terminator) setInCommand(false);
      }
      break;
    }
  }
  return cursor;
}
