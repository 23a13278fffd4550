// Reads HP-GL and HP-GL/2 far enough to know whether they draw, and when they advance the page.

import { byteAt, isDigit, isLetter, SPACE, Span } from "../base/span";
import { NOT_FOUND } from "../base/words";
import { ejectIfMarked } from "./pcl-cursor";
import { draw, isRecording, record } from "./pcl-macros";
import { Action } from "./pcl-steps";
import { Dialect, findPair, setDialect } from "./reading";
import { doubt, Ink, ink, pages } from "./tally";

enum State {
  Parameters,
  SecondLetter,
  Quoted,
  Label,
  /** PE's coordinates. */
  Encoded,
  /** The character after DT. */
  Terminator,
  /** The character after SM. */
  Symbol,
}

/** In the order of `MNEMONICS`. */
enum Instruction {
  PenUp,
  PenDown,
  /** These draw if the pen is down. */
  FirstLine,
  /** These draw in any case. */
  FirstShape = 10,
  Encoded = 19,
  Label,
  DefineTerminator,
  SymbolMode,
  PolygonMode,
  Replot,
  Initialize,
  Default,
  BeginPlot,
  /** These advance the page. */
  FirstAdvance,
  Other = 31,
}

const MNEMONICS: Span = ascii("PUPDPAPRAAARATRTBZBRCIEAEREWEPFPRARRWGPELBDTSMPMRPINDFBPPGAFFR");
const ETX = 3;
/** From the plus sign to the semicolon. */
const NUMBER_BYTES = 17;
const NO_PAGE = -1;

let state: State = State.Parameters;
let instruction: Instruction = Instruction.Other;
let firstLetter: i32 = 0;
let terminator: i32 = ETX;
let isPenDown: bool = false;
let isInPolygon: bool = false;
let isSevenBit: bool = false;
/** Numbers of PE that a flag has claimed, and that draw nothing. */
let numbersToPass: i32 = 0;
/** A plotter obeys PG. Inside PCL, some printers do and some do not. */
let isPlotter: bool = false;
/** How many pages were out after such a PG. */
let pagesAtAdvance: i32 = NO_PAGE;

function initializePen(): void {
  terminator = ETX;
  isPenDown = false;
  isInPolygon = false;
}

/** Both kinds of printer agree only if the page stays empty from PG to the next reset. */
export function resetHpgl(): void {
  if (pagesAtAdvance !== NO_PAGE && pagesAtAdvance !== pages) doubt();
  beginHpgl();
}

export function beginHpgl(): void {
  initializePen();
  isPlotter = false;
  pagesAtAdvance = NO_PAGE;
}

export function enterHpgl(asPlotter: bool): void {
  setDialect(Dialect.Hpgl);
  state = State.Parameters;
  instruction = Instruction.Other;
  if (asPlotter) isPlotter = true;
}

function advancePage(): void {
  if (isRecording) {
    record(Action.Unknown);
  } else if (ink !== Ink.None) {
    ejectIfMarked();
    if (!isPlotter && pagesAtAdvance === NO_PAGE) pagesAtAdvance = pages;
    // A parameter forces only an empty page.
    instruction = Instruction.Other;
  }
}

function drawLine(): void {
  if (!isInPolygon) draw(Ink.Certain);
}

function beginInstruction(mnemonic: i32): void {
  const index = findPair(MNEMONICS, mnemonic);
  instruction = index === NOT_FOUND ? Instruction.Other : index;
  if (instruction <= Instruction.PenDown) {
    isPenDown = instruction === Instruction.PenDown;
    // Lowering the pen leaves a dot on some devices.
    if (isPenDown && !isInPolygon) draw(Ink.Possible);
  } else if (instruction < Instruction.Encoded) {
    if (instruction >= Instruction.FirstShape) drawLine();
  } else if (instruction <= Instruction.SymbolMode) {
    state = State.Encoded;
    if (instruction === Instruction.Label) state = State.Label;
    if (instruction === Instruction.DefineTerminator) state = State.Terminator;
    if (instruction === Instruction.SymbolMode) state = State.Symbol;
    isSevenBit = false;
    numbersToPass = 0;
  } else if (instruction === Instruction.PolygonMode) {
    isInPolygon = true;
  } else if (instruction === Instruction.Replot) {
    doubt();
  } else if (instruction === Instruction.Default) {
    terminator = ETX;
  } else if (instruction <= Instruction.BeginPlot) {
    initializePen();
    if (instruction === Instruction.BeginPlot && isPlotter) ejectIfMarked();
  } else if (instruction !== Instruction.Other) {
    advancePage();
  }
}

function takeDigit(byte: i32): void {
  if (instruction < Instruction.FirstShape) {
    if (isPenDown) drawLine();
  } else if (instruction === Instruction.PolygonMode) {
    isInPolygon = byte !== char("2");
  } else if (instruction >= Instruction.FirstAdvance && instruction !== Instruction.Other && isPlotter) {
    doubt();
  }
}

function takeEncoded(byte: i32): void {
  if (byte === char(";")) state = State.Parameters;
  if (byte === char("7")) isSevenBit = true;
  if (byte === char(":") || byte === char(">")) numbersToPass = 1;
  if (byte === char("<")) {
    numbersToPass = 2;
    isPenDown = false;
  }
  const endsNumber = isSevenBit ? (byte & 0x7f) >= 95 && (byte & 0x7f) < 127 : byte >= 191 && byte < 255;
  if (!endsNumber) return;
  if (numbersToPass > 0) {
    numbersToPass--;
  } else {
    isPenDown = true;
    drawLine();
  }
}

function takeInString(byte: i32): void {
  if (state === State.Encoded) {
    takeEncoded(byte);
  } else if (state === State.Quoted) {
    if (byte === char('"')) state = State.Parameters;
  } else if (state === State.Label) {
    if (byte === terminator) state = State.Parameters;
    else draw(byte > SPACE ? Ink.Certain : Ink.Possible);
  } else {
    if (state === State.Terminator) terminator = byte === char(";") ? ETX : byte;
    else if (byte !== char(";")) draw(Ink.Possible);
    state = State.Parameters;
  }
}

export function scanHpgl(cursor: i32, end: i32): void {
  for (; cursor < end; cursor++) {
    const byte = byteAt(cursor);
    if (state > State.SecondLetter) {
      takeInString(byte);
    } else if (byte < char("A")) {
      // A lone letter is no instruction, so this may be text after all.
      if (state === State.SecondLetter && isPlotter) doubt();
      state = byte === char('"') ? State.Quoted : State.Parameters;
      if (ink !== Ink.Certain || instruction > Instruction.Encoded || isRecording) {
        if (isDigit(byte)) takeDigit(byte);
      } else if (state === State.Parameters) {
        // Once a line is on the page, its other coordinates tell nothing.
        while (cursor + 1 < end && u32(byteAt(cursor + 1) - char("+")) < u32(NUMBER_BYTES)) cursor++;
      }
    } else if (state === State.SecondLetter) {
      state = State.Parameters;
      beginInstruction(firstLetter | ((byte & 0xdf) << 8));
    } else if (isLetter(byte)) {
      state = State.SecondLetter;
      firstLetter = byte & 0xdf;
    }
  }
}
