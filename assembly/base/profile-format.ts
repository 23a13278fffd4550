// The layout of a compiled profile. Both AssemblyScript and TypeScript: the host's profile compiler imports it.
//
//   header | variables | features | volumes | ports | paper sizes | fonts | factory values | text
//
// Integers are little-endian. A text field is a span: its length in the high 16 bits, and in the low 16 its offset
// in the last section. A list is a text whose words are separated by `|`.
//
// With `Capability.DrivesPrinter`, the last four bytes are one more text field: the table of printer languages.
// With `Capability.Translates`, so are the first four of the text: the list of the panel's translations.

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

/** Name, other names, opening, ending, reset and settings (texts); then its `Syntax`. */
export const PRINTER_LANGUAGE_SIZE = 28;
/** Template and values (texts); the variable's index, another's or `NO_VARIABLE`, that one's choice and a spare. */
export const PRINTER_SETTING_SIZE = 12;
export const NO_VARIABLE = 255;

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
  /** A change rearranges the printer's memory, and so erases what was downloaded. */
  ErasesDownloads = 16,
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
  DrivesPrinter = 32,
  Translates = 64,
  EndsAtCtrlD = 128,
  /** It sends no CANCELED. */
  HidesCancellation = 256,
  /** JOB takes no PASSWORD. */
  LacksPassword = 512,
  /** User Default is kept in RAM only. */
  ForgetsDefaults = 1024,
}

/** How a printer's data is followed. From `Text` on it is read; from `Pcl` on it has a reset of its own. */
export enum Syntax {
  Other,
  PostScript,
  Text,
  Pcl,
  EscP,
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
  SettingsBeforeInnerJob = 1024,
  UnquotedJobName = 2048,
  CommentWithoutBlank = 4096,
  PunctuatedNames = 8192,
  LongJobLine = 16384,
}

/** In the order of the parser's list of names, the most frequent first. docs/reference.md quotes these comments. */
export enum Command {
  /** A bare `@PJL`, or a word that is no command. */
  None = -1,
  /** `SET [LPARM:language | IPARM:port] variable=value`: Changes PJL Current until the next reset condition */
  Set = 0,
  /** `JOB [NAME="text"] [START=n] [END=n] [PASSWORD=n] [DISPLAY="text"]`: Opens a job, and resets PJL Current */
  Job,
  /** `EOJ [NAME="text"]`: Closes the innermost job. END is reported when its last page is out */
  Eoj,
  /** `ENTER LANGUAGE=name`: All that follows, up to the next UEL, is print data */
  Enter,
  /** `COMMENT words`: Nothing */
  Comment,
  /** `DEFAULT [LPARM:language | IPARM:port] variable=value`: Changes User Default, in NVRAM */
  Default,
  /** `INQUIRE [LPARM:language | IPARM:port] variable`: Replies with the value in PJL Current */
  Inquire,
  /** `DINQUIRE [LPARM:language | IPARM:port] variable`: Replies with the value in User Default */
  Dinquire,
  /** `INFO category`: Replies for ID, CONFIG, VARIABLES, STATUS, PAGECOUNT, MEMORY, USTATUS or FILESYS */
  Info,
  /** `USTATUS kind=value`: DEVICE=OFF, ON or VERBOSE; JOB or PAGE=OFF or ON; TIMED=0, or 5 to 300 seconds */
  Ustatus,
  /** `ECHO words`: Replies with up to 80 bytes of the words */
  Echo,
  /** `USTATUSOFF`: Ends all unsolicited status on this port */
  UstatusOff,
  /** `RESET`: Reloads PJL Current from User Default */
  Reset,
  /** `INITIALIZE`: Restores the factory's values, but for the configuration */
  Initialize,
  /** `RDYMSG DISPLAY="text"`: Replaces the ready text; empty text restores it */
  RdyMsg,
  /** `OPMSG DISPLAY="text"`: Goes offline until a key is pressed */
  OpMsg,
  /** `STMSG DISPLAY="text"`: Like OPMSG, and replies with the key */
  StMsg,
  /** `FSDOWNLOAD FORMAT:BINARY SIZE=n NAME="path"`: Stores the n bytes that follow, then skips to a UEL */
  FsDownload,
  /** `FSAPPEND FORMAT:BINARY SIZE=n NAME="path"`: Likewise, at the end of the file */
  FsAppend,
  /** `FSUPLOAD NAME="path" OFFSET=n SIZE=n`: Replies with that part of the file */
  FsUpload,
  /** `FSDIRLIST NAME="path" ENTRY=n COUNT=n`: Replies with entries; the first two are . and .. */
  FsDirList,
  /** `FSQUERY NAME="path"`: Replies with the type and size */
  FsQuery,
  /** `FSMKDIR NAME="path"`: Makes a directory */
  FsMkDir,
  /** `FSDELETE NAME="path"`: Deletes a file or an empty directory */
  FsDelete,
  /** `FSINIT VOLUME="0:"`: Empties the volume */
  FsInit,
}
