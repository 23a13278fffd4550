// Sheets and job ends on their way to the output bin. Parsing runs ahead of printing, so each keeps what its
// status message will need.

import { Event, JobResult } from "../abi";
import { notify } from "../base/application";
import { reserve } from "../base/layout";
import { sum } from "../base/math";
import { can, profile } from "../base/profile";
import { Capability, Field, MAX_TEXT } from "../base/profile-format";
import { copyTo, EMPTY, hasBytes, lengthOf, Span, span } from "../base/span";
import { wordAt } from "../base/words";
import { beginMessage, put } from "../status/message";
import { dismiss, Slot } from "../status/panel";
import { Ustatus } from "../status/response-buffer";
import { anyIsWaiting, broadcast, PortSet, subscribers } from "../status/unsolicited";
import { countPrintedPages } from "../storage/ledger";

export const NO_ID = -1;

export enum Ending {
  None,
  /** The batch's name is still the JOB's, which only a cancellation reports. */
  Eoj,
  NamedEoj,
}

/** A run of like sheets from one job, and then perhaps an EOJ. A name of `MAX_TEXT` bytes follows it in memory. */
@unmanaged
export class Batch {
  /** Which job, counted by boundaries. */
  serial: i32 = 0;
  id: i32 = 0;
  sheets: i32 = 0;
  /** The page number before that of the next sheet to land. */
  lastNumber: i32 = 0;
  sides: i32 = 0;
  copies: i32 = 0;
  pagePorts: PortSet = 0;
  endPorts: PortSet = 0;
  /** The figure for `PAGES=`. */
  printed: i32 = 0;
  result: u8 = 0;
  nameLength: u8 = 0;
  ending: u8 = 0;
  /** Its job's CANCELED has yet to be sent. */
  owesCancel: bool = false;
}

const BATCH_SIZE: i32 = i32(offsetof<Batch>()) + MAX_TEXT;

let batches: i32 = 0;
export let batchCount: i32 = 0;
/** The job whose DISPLAY is on the panel. */
let displayedSerial: i32 = 0;
/** The job that is arriving. */
export let arrivingSerial: i32 = 0;

export function reserveBatches(): void {
  batches = reserve(profile(Field.BatchCount) * BATCH_SIZE);
}

export function batchAt(index: i32): Batch {
  return changetype<Batch>(batches + index * BATCH_SIZE);
}

export function nameOf(batch: Batch): Span {
  return span(changetype<i32>(batch) + i32(offsetof<Batch>()), batch.nameLength);
}

export function setName(batch: Batch, name: Span): void {
  batch.nameLength = u8(lengthOf(copyTo(changetype<i32>(batch) + i32(offsetof<Batch>()), name)));
}

/** The newest batch, if the arriving job can still add to it. */
export function openBatch(): Batch | null {
  if (batchCount === 0) return null;
  const batch = batchAt(batchCount - 1);
  return batch.serial === arrivingSerial && batch.ending === Ending.None ? batch : null;
}

export function hasRoomForBatch(): bool {
  return batchCount < profile(Field.BatchCount);
}

export function addBatch(id: i32, name: Span): Batch {
  const batch = batchAt(batchCount++);
  memory.fill(changetype<usize>(batch), 0, offsetof<Batch>());
  batch.serial = arrivingSerial;
  batch.id = id;
  setName(batch, name);
  return batch;
}

export function forgetPort(index: i32): void {
  for (let position = 0; position < batchCount; position++) {
    const batch = batchAt(position);
    batch.pagePorts &= ~(1 << index);
    batch.endPorts &= ~(1 << index);
  }
}

export function beginJobStatus(state: Span, name: Span): void {
  beginMessage(ascii("USTATUS JOB\n%s\n"), state);
  if (hasBytes(name)) put(ascii('NAME="%s"\n'), name);
}

export function putJobId(id: i32): void {
  if (id !== NO_ID) put(ascii("ID=%d\n"), id);
}

function putJobResult(result: JobResult): void {
  if (result === JobResult.Ok) put(ascii("RESULT=OK\n"));
  else put(ascii("RESULT=%s_CANCELED\n"), wordAt(ascii("USER|HOST|RESOURCE"), result - 1));
}

/** Returns false if it must wait for a host that is behind with its reading. */
export function announceCancel(name: Span, id: i32, result: JobResult): bool {
  const ports = can(Capability.HidesCancellation) ? 0 : subscribers(Ustatus.Job);
  if (anyIsWaiting(ports)) return false;
  beginJobStatus(ascii("CANCELED"), name);
  putJobId(id);
  putJobResult(result);
  broadcast(ports);
  return true;
}

function announceEnd(batch: Batch, ports: PortSet): void {
  const name = batch.ending === Ending.NamedEoj ? nameOf(batch) : EMPTY;
  notify(Event.JobPrinted, batch.printed, name);
  beginJobStatus(ascii("END"), name);
  put(ascii("PAGES=%d\n"), batch.printed);
  putJobId(batch.id);
  if (batch.id !== NO_ID) putJobResult(batch.result);
  broadcast(ports);
}

export function keepDisplayForArrivingJob(): void {
  displayedSerial = arrivingSerial;
}

/** Announces cancellations, and every job end that no sheet precedes. Each waits for a host that is behind with its reading. */
export function retireBatches(): void {
  for (let index = 0; index < batchCount; index++) {
    const batch = batchAt(index);
    if (batch.owesCancel && !announceCancel(nameOf(batch), batch.id, batch.result)) return;
    batch.owesCancel = false;
  }
  while (batchCount !== 0 && batchAt(0).sheets === 0) {
    const batch = batchAt(0);
    if (batch.ending !== Ending.None) {
      const ports = batch.endPorts | subscribers(Ustatus.Job);
      if (anyIsWaiting(ports)) return;
      announceEnd(batch, ports);
    }
    memory.copy(batches, batches + BATCH_SIZE, --batchCount * BATCH_SIZE);
  }
  const oldestSerial = batchCount !== 0 ? batchAt(0).serial : arrivingSerial;
  if (oldestSerial - displayedSerial > 0) dismiss(Slot.JobDisplay);
}

export function beginNextSerial(): void {
  arrivingSerial++;
}

/** False if no sheet is due, or if its status must wait for a host to read. */
export function landSheet(): bool {
  retireBatches();
  const batch = batchAt(0);
  if (batchCount === 0 || batch.sheets === 0 || anyIsWaiting(batch.pagePorts)) return false;
  batch.sheets--;
  batch.lastNumber = sum(batch.lastNumber, batch.sides);
  countPrintedPages(batch.sides * batch.copies);
  beginMessage(ascii("USTATUS PAGE\n%d\n"), batch.lastNumber);
  broadcast(batch.pagePorts);
  retireBatches();
  return true;
}
