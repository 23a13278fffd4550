import type { Duplex } from "node:stream";
import type { Flash } from "../device/flash/flash.js";
import type { Via } from "./cable.js";

export interface MachineOptions {
  /** The board's storage. */
  flash: Flash;
  /** Which of the board's ports the machine's stream is. */
  via?: Via;
  /** Gets what a bridge's printer receives. */
  onPrinterData?(bytes: Buffer): void;
  /** The host obeys no flow control, and hands XON and XOFF on to its client, as Linux's cdc-acm does. */
  ignoreFlow?: boolean;
  onFailure(error: Error): void;
}

/** A board that is running in an emulator. */
export interface Machine {
  /** The host's end of the chosen cable. It obeys the board's flow control, and holds the board back when not read. */
  readonly uart: Duplex;
  pressContinue(): Promise<void>;
  /** As the reset button would. */
  reset(): Promise<void>;
  /** Bytes of RAM that nothing has used since the last reset, the stack included. */
  untouchedRam(): Promise<number>;
  close(): Promise<void>;
}

/** RAM is filled with this before a boot. */
export const RAM_PAINT = 0xa5;

/** The longest stretch of paint, which is the gap between the heap and the stack. */
export function longestUntouched(ram: Uint8Array): number {
  let longest = 0;
  let run = 0;
  for (const byte of ram) {
    run = byte === RAM_PAINT ? run + 1 : 0;
    longest = Math.max(longest, run);
  }
  return longest;
}
