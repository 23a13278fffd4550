// The job that is arriving: its nesting, page numbers and page selection.

import { Event, JobResult, Verdict } from "../abi";
import { notify } from "../base/application";
import { clamp, greatest, least, sum } from "../base/math";
import { can, tolerates } from "../base/profile";
import { Capability, MAX_TEXT, Role, Tolerance } from "../base/profile-format";
import { copyTo, EMPTY, hasBytes, Span } from "../base/span";
import { current, resetCurrent } from "../environment/environments";
import { endSecureJob } from "../environment/security";
import { isOn } from "../environment/variables";
import { clearPanelForNewJob } from "../status/panel";
import { Port, Ustatus } from "../status/response-buffer";
import { broadcast, sender, subscribers } from "../status/unsolicited";
import { endInnerHeader, isCanceled, noteBoundary } from "./fate";
import {
  addBatch,
  arrivingSerial,
  beginJobStatus,
  beginNextSerial,
  Ending,
  hasRoomForBatch,
  NO_ID,
  openBatch,
  putJobId,
  retireBatches,
  setName,
} from "./flight";

/** What has arrived since the last job boundary. */
export enum JobStage {
  Boundary,
  /** Something, but it may be only a query. */
  Stirring,
  /** A SET, so a job is probably coming. */
  Prepared,
  /** A JOB, an ENTER or print data. */
  Begun,
}

/** One open JOB. */
@unmanaged
class Nesting {
  id: i32 = 0;
  pages: i32 = 0;
}

/** Jobs beyond this depth share the last one's record. */
const MAX_NESTINGS = 8;
const NESTING_SIZE = 8;
const MAX_DEPTH = 0xffff;
const ID_MASK = 0x7fff;
const MAX_COPIES = 0xfffff;

const nameBuffer: i32 = i32(memory.data(MAX_TEXT));
const nestings: i32 = i32(memory.data(MAX_NESTINGS * NESTING_SIZE, 4));

export let jobDepth: i32 = 0;
export let jobStage: JobStage = JobStage.Boundary;
/** Of the latest JOB. */
export let jobName: Span = EMPTY;

/** No ENTER or print data has come since the last JOB or EOJ, so a user and a name are not yet those of a document. */
let isInHeader: bool = false;
let nextId: i32 = 0;
let pageNumber: i32 = 0;
/** START and END; 0 where there is none. */
let firstPage: i32 = 0;
let lastPage: i32 = 0;

// The latest outermost job, with the first nesting's pages. These outlive it, because a spooler's EOJ comes unmatched
// after a driver's stray one has closed that job, and must still say what became of it.
let workSerial: i32 = 0;
let workOwner: Port | null = null;
let workResult: JobResult = JobResult.Ok;

function nestingAt(depth: i32): Nesting {
  return changetype<Nesting>(nestings + (clamp(depth, 1, MAX_NESTINGS) - 1) * NESTING_SIZE);
}

/** Of the innermost open JOB. */
export function jobId(): i32 {
  return jobDepth !== 0 ? nestingAt(jobDepth).id : NO_ID;
}

/** Adds to every open job's count, or takes from it. */
function addPagesToJobs(pages: i32): void {
  for (let depth = clamp(jobDepth, 1, MAX_NESTINGS); depth !== 0; depth--) {
    nestingAt(depth).pages = greatest(0, sum(nestingAt(depth).pages, pages));
  }
}

export function isAtBoundary(): bool {
  return jobStage === JobStage.Boundary;
}

export function reachStage(stage: JobStage): void {
  if (jobStage < stage) jobStage = stage;
}

export function leaveBoundary(): void {
  reachStage(JobStage.Stirring);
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

function clearWork(): void {
  nestingAt(1).pages = 0;
  workSerial = arrivingSerial;
  workOwner = null;
  workResult = JobResult.Ok;
}

/** Nothing that this port's host has printed may show in what the next host is told. */
export function forgetWorkOf(port: Port): void {
  if (workOwner !== null && workOwner !== port) return;
  clearWork();
  selectPages(0, 0);
}

function forgetOthersWork(): void {
  const owner = workOwner;
  if (owner !== null && owner !== sender) forgetWorkOf(owner);
}

export function beginWork(): void {
  isInHeader = false;
  if (jobStage === JobStage.Begun) return;
  jobStage = JobStage.Begun;
  forgetOthersWork();
  beginNextSerial();
  clearWork();
  workOwner = sender;
  clearPanelForNewJob();
}

export function noteCanceledWork(serial: i32, droppedPages: i32, result: JobResult): void {
  if (serial !== workSerial) return;
  workResult = result;
  addPagesToJobs(-droppedPages);
}

export function reachBoundary(): void {
  if (!isAtBoundary()) notify(Event.JobBoundary);
  jobStage = JobStage.Boundary;
  jobDepth = 0;
  jobName = EMPTY;
  endSecureJob();
  resetCurrent();
  noteBoundary();
  beginNextSerial();
  retireBatches();
}

/** The host has gone, or its EOJ is no longer expected: open jobs close, and send no END. */
export function abandonJobs(): void {
  selectPages(0, 0);
  if (workResult === JobResult.Ok && workOwner === sender) clearWork();
  reachBoundary();
}

export function openJob(name: Span, first: i32, last: i32): void {
  let keepsIdentity = isInHeader && tolerates(Tolerance.SettingsBeforeInnerJob);
  if (jobDepth === 0) keepsIdentity = tolerates(Tolerance.SettingsBeforeJob);
  beginWork();
  isInHeader = true;
  jobDepth = least(jobDepth + 1, MAX_DEPTH);
  nestingAt(jobDepth).id = reportableId(NO_ID);
  nestingAt(jobDepth).pages = 0;
  jobName = copyTo(nameBuffer, name);
  selectPages(first, last);
  resetCurrent(keepsIdentity);
  notify(Event.JobStart, jobDepth, name);
  const ports = subscribers(Ustatus.Job);
  if (WITH_FAST_PATHS && ports === 0) return;
  beginJobStatus(ascii("START"), name);
  putJobId(jobId());
  broadcast(ports);
}

export function hasRoomForJobEnd(): bool {
  return openBatch() !== null || hasRoomForBatch();
}

/** Needs `hasRoomForJobEnd`. */
export function closeJob(name: Span): void {
  forgetOthersWork();
  let batch = openBatch();
  if (batch === null) {
    batch = addBatch(NO_ID, jobName);
    batch.serial = workSerial;
  }
  batch.endPorts = subscribers(Ustatus.Job);
  batch.id = reportableId(jobId());
  batch.printed = nestingAt(jobDepth).pages;
  batch.result = u8(workResult);
  batch.ending = u8(hasBytes(name) ? Ending.NamedEoj : Ending.Eoj);
  if (hasBytes(name)) setName(batch, name);
  jobDepth = greatest(0, jobDepth - 1);

  notify(Event.JobEnd, jobDepth, name);
  selectPages(0, 0);
  endSecureJob();
  resetCurrent();
  isInHeader = true;
  endInnerHeader();
  if (jobDepth === 0) reachBoundary();
  else retireBatches();
}

/** Numbers a sheet and decides its fate. A duplex sheet prints if either side is selected. */
export function admitSheet(sides: i32, copies: i32): Verdict {
  sides = sides > 1 ? 2 : 1;
  copies = clamp(copies, 1, MAX_COPIES);
  const nextNumber = sum(pageNumber, sides);
  const isSelected = nextNumber >= firstPage && (lastPage === 0 || (pageNumber < lastPage && firstPage <= lastPage));
  if (can(Capability.SkipsPages) && (!isSelected || isCanceled())) {
    pageNumber = nextNumber;
    return Verdict.Skip;
  }

  const ports = subscribers(Ustatus.Page);
  let batch = openBatch();
  if (
    batch === null ||
    batch.sides !== sides ||
    batch.copies !== copies ||
    batch.pagePorts !== ports ||
    (batch.lastNumber + batch.sheets * sides !== pageNumber && pageNumber !== i32.MAX_VALUE) ||
    batch.sheets === i32.MAX_VALUE
  ) {
    if (!hasRoomForBatch()) return Verdict.Busy;
    batch = addBatch(jobId(), jobName);
    batch.sides = sides;
    batch.copies = copies;
    batch.pagePorts = ports;
    batch.lastNumber = pageNumber;
  }
  batch.sheets++;
  pageNumber = nextNumber;
  addPagesToJobs(sides * copies);
  return Verdict.Print;
}
