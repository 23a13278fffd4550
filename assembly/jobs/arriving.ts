// The job that is arriving: its nesting, page numbers and page selection; and cancelling any job.

import { CancelTarget, Event, JobResult, Verdict } from "../abi";
import { notify } from "../base/application";
import { clamp, greatest, least } from "../base/math";
import { can, tolerates } from "../base/profile";
import { Capability, MAX_TEXT, Role, Tolerance } from "../base/profile-format";
import { copyTo, EMPTY, hasBytes, Span } from "../base/span";
import { current, resetCurrent } from "../environment/environments";
import { endSecureJob } from "../environment/security";
import { isOn } from "../environment/variables";
import { clearWarningsForNewJob } from "../status/panel";
import { Ustatus } from "../status/response-buffer";
import { broadcast, subscribers } from "../status/unsolicited";
import {
  addBatch,
  arrivingSerial,
  batchAt,
  batchCount,
  beginJobStatus,
  beginNextSerial,
  hasRoomForBatch,
  NO_ID,
  nameOf,
  openBatch,
  putJobId,
  putJobResult,
  retireBatches,
  setName,
} from "./flight";

/** What has arrived since the last job boundary. */
export enum JobStage {
  Boundary,
  /** Something, but it may be only a query. */
  Stirring,
  /** A JOB or print data. */
  Begun,
}

const MAX_DEPTH = 0xffff;
const ID_MASK = 0x7fff;
const MAX_COPIES = 0xfffff;

const nameBuffer: i32 = i32(memory.data(MAX_TEXT));

export let jobDepth: i32 = 0;
/** Not `Ok` from a cancellation to the next boundary. */
export let jobResult: JobResult = JobResult.Ok;
export let jobStage: JobStage = JobStage.Boundary;

let jobName: Span = EMPTY;
let nextId: i32 = 0;
let newestId: i32 = NO_ID;
let outermostId: i32 = NO_ID;
let pageNumber: i32 = 0;
/** START and END; 0 where there is none. */
let firstPage: i32 = 0;
let lastPage: i32 = 0;
let printedSinceJob: i32 = 0;
/** Outlives its job, because a spooler's EOJ comes unmatched after a driver's stray one has closed that job. */
let printedSinceOutermost: i32 = 0;

export function isAtBoundary(): bool {
  return jobStage === JobStage.Boundary;
}

export function leaveBoundary(): void {
  if (jobStage === JobStage.Boundary) jobStage = JobStage.Stirring;
}

export function setNextJobId(id: i32): void {
  nextId = id;
}

/** `NO_ID` while JOBID is off; otherwise `id`, or the next one if the job has none yet. */
function reportableId(id: i32): i32 {
  if (!isOn(current, Role.JobId)) return NO_ID;
  return id === NO_ID ? nextId++ & ID_MASK : id;
}

function selectPages(first: i32, last: i32): void {
  pageNumber = 0;
  firstPage = first;
  lastPage = last;
}

function beginNewWork(): void {
  printedSinceOutermost = 0;
  clearWarningsForNewJob();
}

export function notePrintData(): void {
  if (jobStage !== JobStage.Begun) beginNewWork();
  jobStage = JobStage.Begun;
}

export function reachBoundary(): void {
  if (!isAtBoundary()) notify(Event.JobBoundary);
  jobStage = JobStage.Boundary;
  jobDepth = 0;
  jobResult = JobResult.Ok;
  jobName = EMPTY;
  newestId = NO_ID;
  outermostId = NO_ID;
  endSecureJob();
  resetCurrent();
  beginNextSerial();
}

/** A timeout, a disconnect or a panel reset: open jobs close, and send no END. */
export function abandonJobs(): void {
  selectPages(0, 0);
  printedSinceOutermost = 0;
  reachBoundary();
}

export function openJob(name: Span, first: i32, last: i32): void {
  const isOutermost = jobDepth === 0;
  newestId = reportableId(NO_ID);
  if (isOutermost) {
    outermostId = newestId;
    beginNewWork();
  }
  jobStage = JobStage.Begun;
  jobDepth = least(jobDepth + 1, MAX_DEPTH);
  jobName = copyTo(nameBuffer, name);
  printedSinceJob = 0;
  selectPages(first, last);
  resetCurrent(isOutermost && tolerates(Tolerance.SettingsBeforeJob));
  notify(Event.JobStart, jobDepth, name);
  beginJobStatus(ascii("START"), name);
  putJobId(newestId);
  broadcast(subscribers(Ustatus.Job));
}

export function hasRoomForJobEnd(): bool {
  return openBatch() !== null || hasRoomForBatch();
}

/** Needs `hasRoomForJobEnd`. */
export function closeJob(name: Span): void {
  let batch = openBatch();
  if (batch === null) batch = addBatch(NO_ID, jobName);
  jobDepth = greatest(0, jobDepth - 1);
  batch.hasEnd = true;
  batch.endPorts = subscribers(Ustatus.Job);
  batch.id = reportableId(jobDepth === 0 ? outermostId : newestId);
  batch.printed = jobDepth === 0 ? printedSinceOutermost : printedSinceJob;
  batch.result = u8(jobResult);
  batch.isNamedByEoj = hasBytes(name);
  if (batch.isNamedByEoj) setName(batch, name);

  notify(Event.JobEnd, jobDepth, name);
  selectPages(0, 0);
  endSecureJob();
  resetCurrent();
  if (jobDepth === 0) reachBoundary();
  else retireBatches();
}

/** Numbers a sheet and decides its fate. A duplex sheet prints if either side is selected. */
export function admitSheet(sides: i32, copies: i32): Verdict {
  sides = sides > 1 ? 2 : 1;
  copies = clamp(copies, 1, MAX_COPIES);
  const isSelected =
    pageNumber + sides >= firstPage && (lastPage === 0 || (pageNumber < lastPage && firstPage <= lastPage));
  if (can(Capability.SkipsPages) && (!isSelected || jobResult !== JobResult.Ok)) {
    pageNumber += sides;
    return Verdict.Skip;
  }

  const ports = subscribers(Ustatus.Page);
  let batch = openBatch();
  if (
    batch === null ||
    batch.sides !== sides ||
    batch.copies !== copies ||
    batch.pagePorts !== ports ||
    batch.lastNumber + batch.sheets * sides !== pageNumber
  ) {
    if (!hasRoomForBatch()) return Verdict.Busy;
    batch = addBatch(newestId, jobName);
    batch.sides = sides;
    batch.copies = copies;
    batch.pagePorts = ports;
    batch.lastNumber = pageNumber;
  }
  batch.sheets++;
  pageNumber += sides;
  printedSinceJob += sides * copies;
  printedSinceOutermost += sides * copies;
  return Verdict.Print;
}

/** The oldest job in flight that has not been cancelled yet, or else the arriving one. */
function oldestLiveSerial(): i32 {
  for (let index = 0; index < batchCount; index++) {
    const batch = batchAt(index);
    if (batch.sheets !== 0) return batch.serial;
  }
  return arrivingSerial;
}

/** False if there is no such job. */
export function cancel(target: CancelTarget, result: JobResult): bool {
  const serial = target === CancelTarget.Oldest ? oldestLiveSerial() : arrivingSerial;
  const isArriving = serial === arrivingSerial;
  if (isArriving && (jobResult !== JobResult.Ok || jobStage !== JobStage.Begun)) return false;

  let name = jobName;
  let id = newestId;
  let droppedSheets = 0;
  let droppedPages = 0;
  for (let index = 0; index < batchCount; index++) {
    const batch = batchAt(index);
    if (batch.serial !== serial) continue;
    droppedSheets += batch.sheets;
    droppedPages += batch.sheets * batch.sides * batch.copies;
    batch.sheets = 0;
    batch.printed = greatest(0, batch.printed - droppedPages);
    batch.result = u8(result);
    if (!isArriving) {
      name = nameOf(batch);
      id = batch.id;
    }
  }
  if (isArriving) {
    jobResult = result;
    printedSinceJob = greatest(0, printedSinceJob - droppedPages);
    printedSinceOutermost = greatest(0, printedSinceOutermost - droppedPages);
  }

  notify(isArriving ? Event.InputCanceled : Event.JobCanceled, droppedSheets, name);
  beginJobStatus(ascii("CANCELED"), name);
  putJobId(id);
  putJobResult(result);
  broadcast(subscribers(Ustatus.Job));
  retireBatches();
  return true;
}
