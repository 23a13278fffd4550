// The layout of a compiled profile. Both AssemblyScript and TypeScript: the host's profile compiler imports it.
//
//   header | variables | features | volumes | ports | paper sizes | fonts | factory values | text
//
// Integers are little-endian. A text field is a span: its length in the high 16 bits, and in the low 16 its offset
// in the last section. A list is a text whose words are separated by `|`.

export const PROFILE_VERSION = 1;

/** The header's 32-bit fields, in order. Those from `Model` on are texts. */
export enum Field {
  Version,
  MemoryFree,
  MemoryLargest,
  /** One bit for each `Command` that the device lacks. */
  MissingCommands,
  Capabilities,
  Tolerances,
  WindowSize,
  LineLimit,
  PanelSize,
  BatchCount,
  GraceMs,
  AutoContinueMs,
  OverflowCode,
  VariableCount,
  FeatureCount,
  VolumeCount,
  PortCount,
  PaperCount,
  FontSourceCount,
  EnvironmentSize,
  /** Values from this offset on survive the outermost JOB, as a tolerance. */
  JobIdentityOffset,
  Model,
  Languages,
  /** A list of pairs: the bytes that data starts with, then its language. */
  Signatures,
  PortNames,
  ReadyText,
  OfflineText,
  Count,
}

/** Name, low, high (32 bits each); offset (16); kind, flags, step, role, scope and a spare (8 each). */
export const VARIABLE_SIZE = 20;
/** An INFO CONFIG entry: its label, then its list. */
export const FEATURE_SIZE = 8;
/** Location, label, then blocks; 0 blocks means all that remain. */
export const VOLUME_SIZE = 12;
/** The capacity of the port's response buffer. */
export const PORT_SIZE = 4;
/** Width and length in hundredths of an inch, 16 bits each, for each choice of PAPER. */
export const PAPER_SIZE = 4;
/** Font count and priority, 16 bits each, for each choice of FONTSOURCE. */
export const FONT_SOURCE_SIZE = 4;

export const MIN_WINDOW = 256;
export const MAX_WINDOW = 32768;
export const MIN_LINE = 128;
export const MIN_RESPONSE_BUFFER = 256;
export const MAX_PORTS = 8;
export const MAX_VARIABLES = 255;
export const MAX_VOLUMES = 3;
/** Bytes in a volume's location or label. */
export const MAX_LABEL = 16;
/** Bytes in a name, keyword or number. */
export const MAX_TOKEN = 32;
/** Bytes in a job name, a string variable, ECHO's words or the panel. */
export const MAX_TEXT = 80;

export enum Kind {
  /** One byte: the index of a choice. `low` is the list and `high` the last index. */
  Enumerated,
  /** Four bytes. */
  Integer,
  /** Four bytes, in hundredths. */
  Decimal,
  /** A length byte, then `high` bytes. */
  Text,
}

export enum VariableFlag {
  NoSet = 1,
  NoDefault = 2,
  /** I/O or device configuration, which INITIALIZE leaves alone. */
  Configuration = 4,
  /** A value out of range moves to the nearest limit. */
  Clamps = 8,
}

/** A variable's scope is 0, or one of these plus the index of its language or port. */
export enum Scope {
  Language = 64,
  Port = 128,
}

/** The variables that the module itself acts on. */
export enum Role {
  None,
  AutoCont,
  ClearableWarnings,
  ContextSwitch,
  CpLock,
  DiskLock,
  FontSource,
  HoldType,
  InTray,
  JobId,
  Orientation,
  OutBin,
  Paper,
  Personality,
  Resolution,
  SymSet,
  // Integers from here
  BitsPerPixel,
  FontNumber,
  FormLines,
  IoSize,
  JobIdValue,
  Password,
  Timeout,
  // Texts from here
  HoldKey,
  JobAttr,
  Count,
}

export enum Capability {
  AnyLanguage = 1,
  JobDisplay = 2,
  SkipsPages = 4,
  CountsPages = 8,
  ForwardsResets = 16,
}

export enum Tolerance {
  Padding = 1,
  NulEndsLine = 2,
  LooseQuotes = 4,
  UnquotedStrings = 8,
  WholeCharacters = 16,
  SettingsBeforeJob = 32,
  UnmatchedEoj = 64,
  QueriesWhileOffline = 128,
  SlashPaths = 256,
  LineEndAfterFile = 512,
}

/** In the order of the parser's list of names, the most frequent first. */
export enum Command {
  /** A bare `@PJL`, or a word that is no command. */
  None = -1,
  Set = 0,
  Job,
  Eoj,
  Enter,
  Comment,
  Default,
  Inquire,
  Dinquire,
  Info,
  Ustatus,
  Echo,
  UstatusOff,
  Reset,
  Initialize,
  RdyMsg,
  OpMsg,
  StMsg,
  FsDownload,
  FsAppend,
  FsUpload,
  FsDirList,
  FsQuery,
  FsMkDir,
  FsDelete,
  FsInit,
}
