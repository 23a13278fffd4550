// Every constant that crosses the module's boundary. This file is both AssemblyScript and TypeScript: the host
// imports it, and the C header is generated from it. Released values never change; new ones are added at the end.

export const ABI_VERSION = 1;

/** Why `start` refused. */
export enum StartError {
  ProfileVersion = -1,
  ProfileDamaged = -2,
  OutOfMemory = -3,
  FlashGeometry = -4,
  AlreadyStarted = -5,
}

/** What the module tells the application, with the meaning of each event's value and text. */
export enum Event {
  /** JOB. Value: the nesting depth, from 1. Text: its NAME. */
  JobStart = 1,
  /** EOJ. Value: the depth that remains. Text: its NAME. */
  JobEnd = 2,
  /** No job is open any more: the outermost EOJ, a UEL outside JOB/EOJ, Ctrl-D, a timeout or the end of the stream. */
  JobBoundary = 3,
  /** Every page before an EOJ is out. Value: pages printed. Text: the EOJ's NAME. */
  JobPrinted = 4,
  /** ENTER. Text: the language. `Answer.Refuse` discards the data up to the next UEL. */
  EnterLanguage = 5,
  /** Print data follows. Value: 1 after ENTER, 0 after an implicit switch. Text: the language. */
  DocumentStart = 6,
  /** The run of print data is over. Value: its pages (sides in one copy), or `PAGES_UNKNOWN` after an estimate. */
  DocumentEnd = 7,
  /** A page counter saw a page end. Value: copies that the data asks for (0 if none) and `PageFlag`s. */
  PageCounted = 8,
  /** Text: the words of a COMMENT. */
  Comment = 9,
  /** Value: a 20xxx, 25xxx, 27xxx or 32xxx code. Text: the line, if one caused it. */
  Diagnostic = 10,
  /** Text: one JOBATTR value. */
  JobAttribute = 11,
  /** The standing status changed. Value: the code, plus `STATUS_OFFLINE`. Text: the display. */
  StatusChanged = 12,
  /** A condition ended, perhaps by a key or by auto-continue. Value: its code. */
  StatusCleared = 13,
  /** A job that had fully arrived was cancelled. Value: how many of its oldest sheets the engine must drop. */
  JobCanceled = 14,
  /** The arriving job was cancelled, or a JOB inside one that was. Value: how many of its newest sheets the engine must drop. */
  InputCanceled = 15,
  /** Value: a `StorageNotice`. */
  StorageNotice = 16,
  /** Text: a PJL line, before it runs. */
  Line = 17,
  Uel = 18,
  /** The next `writePrintData` offers bytes that a bridge adds for its printer, and no part of a document. */
  AddedData = 19,
  /** DEFAULT or its like has written User Default. Text: the variable's name, without its modifier. */
  DefaultChanged = 20,
  /** RESOLUTION or PAGEPROTECT has changed, so the engine must drop its soft fonts and macros. */
  DownloadsErased = 21,
  /** If the next `PageCounted` is a duplex page, it goes on this side of a sheet. Value: a `Side`. */
  SideSelected = 22,
}

/** What the application returns from an event. */
export enum Answer {
  Continue = 0,
  /** Take no more input until `resume`. An engine answers this to `DocumentEnd` until it has formatted every page. */
  Hold = 1,
  Refuse = 2,
}

export const PAGES_UNKNOWN = -1;
export const STATUS_OFFLINE = 0x100000;

/** Bits above the copy count in the value of `Event.PageCounted`. With neither, DUPLEX decides. */
export enum PageFlag {
  Simplex = 0x10000,
  Duplex = 0x20000,
}

/** The value of `Event.SideSelected`. To get to a side, the printer may leave one blank. */
export enum Side {
  Next = 0,
  Front = 1,
  Back = 2,
}

/** What the module did not know, and offers to the application. */
export enum Unknown {
  Command = 0,
  InfoCategory = 1,
  /** The variable of an INQUIRE or DINQUIRE. */
  Inquiry = 2,
  /** The variable of a SET or DEFAULT. */
  Setting = 3,
}

/** The application's reply to an `Unknown` that it does not know either. */
export const NOT_HANDLED = -1;

/** Bits of `activity`. */
export enum Activity {
  /** A port holds the parser. */
  Receiving = 1,
  /** Part of a PJL line has arrived. */
  MidLine = 2,
  JobOpen = 4,
  /** Sheets or job ends are on their way to the output bin. */
  Printing = 8,
  Offline = 16,
  /** OPMSG or STMSG is on the panel. */
  AwaitingKey = 32,
  /** The parser is waiting for its host to read. */
  AwaitingRead = 64,
  /** The replies that the last sender has yet to read include a file's data, in which any byte may occur. */
  SendingFile = 128,
}

/** The answer to `formatSheet`. */
export enum Verdict {
  Print = 0,
  Skip = 1,
  /** No room to track it yet. Deliver a sheet, then ask again. */
  Busy = 2,
}

export enum Key {
  Online = 0,
  Continue = 1,
  Reset = 2,
  JobCancel = 3,
}

/** Whether a raised condition stops the printer. */
export enum Severity {
  /** Offline for 15xxx, 30xxx and from 40000 up. */
  ByCode = 0,
  Online = 1,
  Offline = 2,
}

export enum JobResult {
  Ok = 0,
  UserCanceled = 1,
  HostCanceled = 2,
  ResourceCanceled = 3,
}

export enum CancelTarget {
  /** The job nearest the output bin. */
  Oldest = 0,
  Arriving = 1,
}

export enum Environment {
  Factory = 0,
  UserDefault = 1,
  Current = 2,
  ModifiedPrint = 3,
}

/** Who calls `writeSetting`, which decides where the value goes and what guards it. */
export enum Writer {
  /** A printer language: Modified Print. */
  Language = 0,
  /** A printer language changing a default: User Default, guarded by the password. */
  LanguageDefault = 1,
  /** The settings menu: User Default, guarded by CPLOCK. */
  Panel = 2,
  /** A sensor, such as a tray's size: read-only variables too, at once, and not stored. */
  Hardware = 3,
  /** The owner, at the device itself, putting a setting back: User Default, whatever the locks. */
  Recovery = 4,
}

export enum StorageNotice {
  /** A newer format version wrote the flash. It is left untouched: no volume, and settings last until power-off. */
  NewerFormat = 0,
  /**
   * NVRAM could not be written: what changed lasts until power-off, or until a later write succeeds. Or it could not be
   * read at power-on: the locks are shut until it can.
   */
  NvramFailed = 1,
  /** A block of a file is missing or fails its checksum. */
  FileDamaged = 2,
  /** A read failed at power-on. The settings are known all the same. */
  ReadFailed = 3,
}
