// Each port's response buffer and unsolicited-status settings.
//
//   queue:  | within capacity | over capacity, held while the host is waited for | free |
//                             ^ kept
//
// Normal: all that is queued fits. Waiting: it does not, or a long reply is unfinished, and the parser stalls.
// Given up: the host read nothing for the grace period, so messages are dropped whole until the queue drains.

import { Code } from "../base/codes";
import { reserve } from "../base/layout";
import { greatest, least } from "../base/math";
import { portTable, profile, requireRange } from "../base/profile";
import { Field, MIN_RESPONSE_BUFFER, PORT_SIZE } from "../base/profile-format";
import { copyTo, FF, lengthOf, span } from "../base/span";
import { message, putByte } from "./message";

/** Room beyond the capacity for all that one line can cause: eight warnings and the longest reply. */
const HEADROOM = 640;
/** The most that one piece of a long reply may hold. */
export const MAX_PIECE = 160;

/** What status messages leave free: a piece, and the reply to a STMSG. */
const KEPT_FROM_STATUS = MAX_PIECE + 128;

export enum LongReply {
  None,
  Config,
  Variables,
  Directory,
  File,
}

/** The first three are also the places of a port's subscriptions. */
export enum Ustatus {
  Device,
  Job,
  Page,
  Timed,
}

export enum Level {
  Off,
  On,
  Verbose,
}

export enum Flow {
  /** Normal or waiting, as `isWaiting` says. */
  Keeping,
  /** The host was given up on in the middle of a message, which will be finished. Nothing is lost yet. */
  GivenUp,
  /** Something is lost, and the notice is owed. */
  Overflowed,
}

@unmanaged
export class Port {
  /** A `Level` for each of the first three `Ustatus`, a byte each. */
  levels: i32 = 0;
  timedSeconds: i32 = 0;
  timedMs: i32 = 0;
  length: i32 = 0;
  /** What stays if the host is given up on. Negative once it has begun to read beyond that. */
  kept: i32 = 0;
  unreadMs: i32 = 0;
  flow: Flow = Flow.Keeping;
  /** The device's status has changed while there was no room to say so. */
  owesStatus: bool = false;
  holdsFileData: bool = false;
  longReply: LongReply = LongReply.None;
  /** Where the next piece goes: ahead of the messages that arose since the reply began. */
  pieceAt: i32 = 0;
  /** How far the long reply has come; its command gives these their meaning. */
  item: i32 = 0;
  position: i32 = 0;
  remaining: i32 = 0;
  source: i32 = 0;
  fault: Code = Code.None;
  // `clearPort` stops here.
  queue: i32 = 0;
  capacity: i32 = 0;
}

let ports: i32 = 0;

export function portCount(): i32 {
  return profile(Field.PortCount);
}

export function portAt(index: i32): Port {
  return changetype<Port>(ports + index * i32(offsetof<Port>()));
}

export function reservePorts(memorySize: i32): void {
  ports = reserve(portCount() * i32(offsetof<Port>()));
  for (let index = 0; index < portCount(); index++) {
    const capacity = load<i32>(portTable + index * PORT_SIZE);
    requireRange(capacity, MIN_RESPONSE_BUFFER, 0xffff);
    const queue = reserve((capacity & 0xffff) + HEADROOM);
    if (queue <= memorySize) {
      portAt(index).queue = queue;
      portAt(index).capacity = capacity;
    }
  }
}

export function clearPort(port: Port): void {
  memory.fill(changetype<usize>(port), 0, offsetof<Port>("queue"));
}

export function levelOf(port: Port, kind: Ustatus): Level {
  return load<u8>(changetype<i32>(port) + kind);
}

export function setLevel(port: Port, kind: Ustatus, level: Level): void {
  store<u8>(changetype<i32>(port) + kind, level);
}

export function isWaiting(port: Port): bool {
  return port.flow === Flow.Keeping && (port.length > port.capacity || port.longReply !== LongReply.None);
}

function room(port: Port): i32 {
  return port.capacity + HEADROOM - port.length;
}

function keepIfItFits(port: Port): void {
  if (isWaiting(port)) return;
  port.kept = port.length;
  port.unreadMs = 0;
}

function insertMessage(port: Port, at: i32): void {
  const address = port.queue + at;
  memory.copy(address + lengthOf(message()), address, port.length - at);
  port.length += lengthOf(copyTo(address, message()));
}

/** Queues the composed message as it stands, or drops it whole. */
export function enqueue(port: Port): void {
  // Room for one piece is kept back, so that a long reply can always finish.
  const reserved = port.longReply === LongReply.None ? 0 : MAX_PIECE;
  if (port.flow !== Flow.Keeping || lengthOf(message()) > room(port) - reserved) {
    port.flow = Flow.Overflowed;
    return;
  }
  insertMessage(port, port.length);
  keepIfItFits(port);
}

/** Closes the composed message and queues it. */
export function send(port: Port): void {
  putByte(FF);
  enqueue(port);
}

/** The same for the device's status. Behind a host that is still reading, it gives way to the status of that time. */
export function sendStatus(port: Port): void {
  const isCrowded = port.owesStatus || lengthOf(message()) >= room(port) - KEPT_FROM_STATUS;
  port.owesStatus = isCrowded && isWaiting(port);
  if (!port.owesStatus) send(port);
}

/** Queues the composed header of a reply whose body is made piece by piece. False if the reply was dropped. */
export function beginLongReply(port: Port, kind: LongReply): bool {
  const start = port.length;
  enqueue(port);
  if (port.flow !== Flow.Keeping) return false;
  port.kept = least(port.kept, start);
  port.longReply = kind;
  port.pieceAt = port.length;
  port.item = 0;
  port.position = 0;
  port.remaining = 0;
  return true;
}

export function wantsPiece(port: Port): bool {
  return port.longReply !== LongReply.None && port.pieceAt <= port.capacity && room(port) >= MAX_PIECE;
}

/** Queues the composed piece. The last one ends the reply. */
export function addPiece(port: Port, isLast: bool): void {
  if (isLast) {
    putByte(FF);
    port.longReply = LongReply.None;
  }
  if (lengthOf(message()) <= room(port)) {
    insertMessage(port, port.pieceAt);
    port.pieceAt += lengthOf(message());
  }
  keepIfItFits(port);
}

/** Moves up to `capacity` bytes to `address`, and returns how many. */
export function dequeue(port: Port, address: i32, capacity: i32): i32 {
  const count = least(capacity, port.longReply === LongReply.None ? port.length : port.pieceAt);
  if (count === 0) return 0;
  copyTo(address, span(port.queue, count));
  port.length -= count;
  memory.copy(port.queue, port.queue + count, port.length);
  port.pieceAt -= count;
  port.kept = greatest(-1, port.kept - count);
  port.unreadMs = 0;
  keepIfItFits(port);
  return count;
}

/** Ends discarding once the queue has drained. Returns whether the overflow notice is due now. */
export function recoverFromOverflow(port: Port): bool {
  if (port.length !== 0 || port.longReply !== LongReply.None) return false;
  const isDue = port.flow === Flow.Overflowed;
  if (WITH_VOLUME) port.holdsFileData = false;
  port.flow = Flow.Keeping;
  return isDue;
}

export function tickGracePeriod(port: Port, elapsedMs: i32): void {
  if (!isWaiting(port)) return;
  port.unreadMs += elapsedMs;
  if (port.unreadMs < profile(Field.GraceMs)) return;
  port.flow = Flow.GivenUp;
  // A message that the host has begun to read must be finished.
  if (port.kept < 0) return;
  port.length = port.kept;
  port.longReply = LongReply.None;
  port.flow = Flow.Overflowed;
}
