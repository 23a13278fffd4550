// Cancels a job: one that is on its way to the bin, or the one that is arriving.

import { Event, JobResult } from "../abi";
import { notify } from "../base/application";
import { greatest, product, sum } from "../base/math";
import { JobStage, jobId, jobName, jobStage, noteCanceledWork } from "./arriving";
import { beginDropping, cancelReason, Fate, fate, noteInnerJob } from "./fate";
import { announceCancel, arrivingSerial, batchAt, batchCount, nameOf, retireBatches } from "./flight";

/** The arriving job's CANCELED has yet to be sent. The parser waits for that. */
let owesCancel: bool = false;

/** Takes a job's sheets out of flight, and returns how many. */
function dropSheets(serial: i32, result: JobResult): i32 {
  let sheets = 0;
  let pages = 0;
  for (let index = 0; index < batchCount; index++) {
    const batch = batchAt(index);
    if (batch.serial !== serial) continue;
    sheets = sum(sheets, batch.sheets);
    pages = sum(pages, product(batch.sheets, batch.sides * batch.copies));
    batch.sheets = 0;
    batch.printed = greatest(0, batch.printed - pages);
    if (sheets !== 0) batch.result = u8(result);
  }
  noteCanceledWork(serial, pages, result);
  return sheets;
}

/** Cancels the job nearest the bin. Returns false if no sheet is due, or if that job is still arriving. */
export function cancelInFlight(result: JobResult): bool {
  let index = 0;
  while (index < batchCount && batchAt(index).sheets === 0) index++;
  if (index === batchCount) return false;
  const serial = batchAt(index).serial;
  if (serial === arrivingSerial && jobStage === JobStage.Begun) return false;
  while (index + 1 < batchCount && batchAt(index + 1).serial === serial) index++;
  const last = batchAt(index);
  last.owesCancel = true;
  notify(Event.JobCanceled, dropSheets(serial, result), nameOf(last));
  retireBatches();
  return true;
}

/** Returns whether nothing is owed any more. */
export function announceArrivingCancel(): bool {
  if (owesCancel) owesCancel = !announceCancel(jobName, jobId(), cancelReason);
  return !owesCancel;
}

function reportArrivingCanceled(sheets: i32): void {
  notify(Event.InputCanceled, sheets, jobName);
  owesCancel = true;
  announceArrivingCancel();
}

/** Cancels the arriving job if it is doomed and has begun. */
export function cancelIfDoomed(): void {
  if (fate !== Fate.Doomed || jobStage !== JobStage.Begun) return;
  reportArrivingCanceled(dropSheets(arrivingSerial, cancelReason));
  beginDropping();
  retireBatches();
}

/** A JOB inside a cancelled one is dropped with it, and its host is told so. */
export function cancelInnerJob(): void {
  reportArrivingCanceled(0);
  noteInnerJob();
}
