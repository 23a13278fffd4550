// Who gets unsolicited status, and the reports of faulty commands.

import { Event } from "../abi";
import { notify } from "../base/application";
import { Code } from "../base/codes";
import { EMPTY, FF, Span } from "../base/span";
import { beginMessage, putByte } from "./message";
import { enqueue, isWaiting, Level, levelOf, Port, portAt, portCount, send, Ustatus } from "./response-buffer";

/** One bit for each port. */
export type PortSet = i32;

/** The port whose input is being parsed, or was last. */
export let sender: Port = changetype<Port>(0);
/** The line being run, for the application's sake. */
export let currentLine: Span = EMPTY;

export function setSender(port: Port): void {
  sender = port;
}

export function setCurrentLine(line: Span): void {
  currentLine = line;
}

export function subscribers(kind: Ustatus): PortSet {
  let ports = 0;
  for (let index = 0; index < portCount(); index++) {
    if (levelOf(portAt(index), kind) !== Level.Off) ports |= 1 << index;
  }
  return ports;
}

export function anyIsWaiting(ports: PortSet): bool {
  for (let index = 0; index < portCount(); index++) {
    if (ports & (1 << index) && isWaiting(portAt(index))) return true;
  }
  return false;
}

/** Closes the composed message and queues it on each of the ports. */
export function broadcast(ports: PortSet): void {
  putByte(FF);
  for (let index = 0; index < portCount(); index++) {
    if (ports & (1 << index)) enqueue(portAt(index));
  }
}

/** Tells the application, and under DEVICE=VERBOSE the sender. `Code.None` tells nobody. */
export function report(code: Code): void {
  if (code === Code.None) return;
  notify(Event.Diagnostic, code, currentLine);
  if (levelOf(sender, Ustatus.Device) !== Level.Verbose) return;
  beginMessage(ascii("USTATUS DEVICE\nCODE=%d\n"), code);
  send(sender);
}
