import type { StorageNotice } from "../../assembly/abi.js";
import type { Clock } from "../common/clock.js";
import type { Flash } from "./flash/flash.js";
import type { Build, Instantiate } from "./module.js";
import type { ProfileSource } from "./profile/schema.js";

/** A keyword or a string, without quotes; or a number. */
export type SettingValue = string | number;
export type Settings = Record<string, SettingValue>;

/** One run of print data. */
export interface DocumentInfo {
  language: string;
  /** The language was named by ENTER. */
  explicit: boolean;
  /** The NAME of the innermost open JOB that has one. */
  jobName: string | null;
  /** USERNAME, unless it is still the factory's. */
  user: string | null;
  /** The Modified Print environment as the document starts. */
  settings: Settings;
}

export interface CountedPage {
  /** What the print data itself asks for, if it says. */
  copies?: number;
  duplex?: boolean;
}

export interface Status {
  code: number;
  display: string;
  online: boolean;
}

export interface Diagnostic {
  code: number;
  explanation: string;
  /** The line that caused it, if one did. */
  line: Buffer;
}

/** Where print data goes. */
export interface Engine {
  startDocument?(document: DocumentInfo): void;
  /**
   * Returns how many bytes it took. After taking less, call `device.wake()` when there is room. This runs inside the
   * module, so it alone must not call the device. `data` may be a view of the buffer that was fed.
   * `isAdded` marks what a bridge's profile adds for its printer: settings, endings and forwarded PJL.
   */
  write(data: Uint8Array, isAdded: boolean): number;
  /** `pages` is null if they could not be counted. The parser waits for a promise. */
  endDocument?(pages: number | null): void | Promise<void>;
}

export interface UnknownLine {
  kind: "command" | "infoCategory" | "inquiry" | "setting";
  line: string;
}

export interface DeviceOptions {
  /** A shipped profile's name, a file, or an object. `generic` by default. */
  profile?: string | ProfileSource;
  /** Turns every tolerance off. */
  strict?: boolean;
  clock?: Clock;
  /** By default, flash in memory that lasts as long as the device. With null there is none, and no volume. */
  flash?: Flash | null;
  /** Without one, print data is dropped. */
  engine?: Engine;
  /** Returns the body of a reply (up to 256 bytes), true to accept the line without one, or nothing. */
  onUnknown?: (unknown: UnknownLine) => string | boolean | undefined;
  /** Returns false to refuse an ENTER. */
  acceptLanguage?: (language: string) => boolean;
  /** The module ends a PostScript job at Ctrl-D, unless the profile says otherwise. Else call `exitLanguage`. */
  endsAtCtrlD?: boolean;
  build?: Build;
  /** Supplies the module's instance, for instance an instrumented one. */
  instantiate?: Instantiate;
}

export interface DeviceEvents {
  line: [line: Buffer];
  uel: [];
  comment: [text: string];
  diagnostic: [diagnostic: Diagnostic];
  jobStart: [job: { name: string | null; depth: number }, nameBytes: Buffer];
  /** EOJ was parsed. `depth` is what remains. */
  jobEnd: [job: { name: string | null; depth: number }];
  /** Every page before an EOJ is out. */
  jobPrinted: [job: { name: string | null; pages: number }];
  /** The engine drops `sheets`: its newest if the job is still `arriving`, otherwise its oldest. */
  jobCanceled: [job: { name: string | null; sheets: number; arriving: boolean }];
  jobBoundary: [];
  jobAttribute: [text: string];
  documentStart: [document: DocumentInfo];
  pageCounted: [page: CountedPage];
  /** If the next counted page is a duplex one, it goes on this side of a sheet. */
  sideSelected: [side: "front" | "back"];
  documentEnd: [pages: number | null];
  status: [status: Status];
  statusCleared: [code: number];
  /** RESOLUTION or PAGEPROTECT has changed: the engine drops its soft fonts and macros. */
  downloadsErased: [];
  storageNotice: [notice: StorageNotice];
  /** Bytes that a host has read. */
  reply: [port: string, bytes: Buffer];
  /** Something happened that may let a stalled call go on. */
  change: [];
  /** The engine's `endDocument` was rejected. */
  error: [error: unknown];
}
