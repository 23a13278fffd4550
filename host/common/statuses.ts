// What a device's status codes mean. In several groups the last three digits say where, and what.

type Table = Record<number, string>;
type Detail = string | false | undefined;

// biome-ignore format: a table reads better dense
const STATUSES: Table = {
  10001: "ready", 10002: "offline", 10003: "warming up", 10004: "self test", 10005: "resetting",
  10006: "toner low", 10007: "cancelling a job", 10010: "response buffer overflow", 10011: "I/O card not ready",
  10013: "self test", 10014: "printing a test page", 10015: "printing the font list", 10016: "engine test",
  10017: "printing a demo page", 10018: "resetting the menus", 10019: "resetting the active port",
  10020: "resetting all ports", 10021: "cold reset", 10022: "printing the configuration", 10023: "processing a job",
  10024: "data received", 10025: "access refused", 10026: "no job to cancel", 10027: "clearing the paper path",
  10028: "printing the error log", 10029: "feeding a form", 10030: "showing a job's message", 10031: "cleaning",

  30010: "response buffer overflow", 30016: "out of memory", 30017: "page too complex", 30018: "I/O data error",
  30027: "I/O configuration error", 30034: "paper feed error", 30035: "NVRAM error", 30036: "NVRAM full",
  30072: "remove the page", 30076: "language out of memory", 30094: "misprint", 30095: "beam detect fault",
  30096: "unexpected paper size", 30097: "no video sync", 30098: "noisy video sync request",
  30099: "invalid paper source", 30100: "invalid paper destination", 30101: "the finisher is out of supplies",
  30102: "the finisher is misaligned", 30103: "the finisher is over its capacity",
  30104: "paper path fault in an external input device", 30105: "paper path fault in an external output device",
  30106: "operating fault in an external input device", 30107: "operating fault in an external output device",
  30108: "I/O card error", 30109: "bad serial data format", 30110: "I/O card error", 30111: "parallel port error",
  30112: "serial port error", 30113: "stopping; check the last page", 30114: "confirm that the job is to be cancelled",
  30119: "media feed error",

  32000: "file system failure", 32004: "out of file handles", 32011: "the volumes differ", 32012: "the file is read-only",
  32013: "the directory is full", 32015: "bad disk", 32016: "the volume has no label", 32018: "no contiguous space",
  32019: "the root cannot be changed", 32020: "stale file handle", 32021: "already deleted", 32022: "no block device",
  32024: "internal fault of the file system", 32025: "the file is write-only", 32051: "end of the directory",
  32052: "the volume is not initialized", 32053: "the file system is out of memory",

  35028: "bad I/O card", 35029: "page simplified", 35030: "job altered", 35031: "language unavailable",
  35032: "warnings were lost", 35037: "job aborted", 35073: "memory settings changed",
  35074: "memory configuration unavailable", 35075: "maintenance due", 35076: "language memory full, stored data lost",
  35078: "power save", 35081: "printed at 300 dpi", 35082: "volume 0 not initialized",
  35115: "volume 1 not initialized", 35117: "volume 2 not initialized",

  40000: "asleep", 40005: "cartridge alignment failed", 40010: "no cartridge", 40011: "the ink cartridges are being accessed",
  40019: "output bin full", 40020: "no MICR toner", 40021: "cover open", 40022: "paper jam", 40024: "font cartridge fault",
  40026: "fit tray 2", 40038: "toner low, stopped", 40046: "insert the font cartridge", 40047: "remove the font cartridge",
  40048: "showing an OPMSG", 40049: "showing an STMSG", 40050: "fuser fault", 40051: "error 51", 40052: "error 52",
  40053: "error 53", 40054: "error 54", 40055: "error 55", 40056: "error 56", 40057: "motor failure", 40058: "fan failure",
  40059: "error 59", 40061: "service error 61", 40062: "service error 62", 40063: "service error 63",
  40064: "service error 64", 40065: "service error 65", 40066: "an external paper device has failed",
  40067: "service error 67", 40068: "error 69", 40069: "error 70", 40070: "error 71", 40071: "error 72",
  40079: "taken offline", 40080: "incompatible feeder or cassette", 40083: "volume 0 has failed",
  40089: "tray 3 is not fully fitted", 40090: "incompatible envelope feeder", 40092: "service error 81",
  40093: "duplexer jam", 40096: "wrong paper size", 40099: "error 56.1", 40100: "error 56.2",
  40102: "the finisher is misaligned", 40103: "the finisher has reached its limit",
  40104: "an input device's paper path is open", 40105: "an output device's paper path is open",
  40106: "input device fault", 40107: "output device fault", 40116: "volume 1 has failed", 40118: "volume 2 has failed",
  40119: "misfeed", 40120: "open the face-up bin", 40121: "close the face-up bin", 40122: "a duplexer is needed",
  40123: "duplexer fault", 40124: "the duplexer is badly connected", 40128: "drum fault", 40129: "drum worn out",
  40130: "drum low", 40131: "transfer kit worn out", 40132: "transfer kit low", 40141: "waste toner full",
  40142: "no drum", 40143: "refit the transfer kit", 40144: "print on, or change the toner", 40146: "wrong paper type",
  40600: "toner empty",
};

// biome-ignore format: a table reads better dense
const GROUPS: Table = {
  10: "information", 11: "a tray is empty", 12: "a tray is open or lifting", 15: "output bin full, open or broken",
  20: "PJL parser error", 25: "PJL parser warning", 27: "PJL semantic error", 30: "a fault that can be continued from",
  32: "file system error", 35: "a warning that may need the operator", 40: "the operator is needed", 41: "paper out",
  42: "paper jam", 43: "paper-handling device fault", 44: "paper jam", 50: "hardware fault", 55: "printer language error",
};

/** The resolution and the page protection that a job was given in place of its own. */
// biome-ignore format: a table reads better dense
const SUBSTITUTES: Record<number, [dpi: number, protection: string]> = {
  35039: [600, "Letter"], 35040: [600, "A4"], 35041: [600, "off"], 35042: [300, "Legal"], 35043: [300, "Letter"],
  35044: [300, "A4"], 35045: [300, "off"], 35084: [600, "Legal"], 35085: [600, "A3"], 35086: [600, "11x17"],
  35087: [300, "A3"], 35088: [300, "11x17"],
};

// biome-ignore format: a table reads better dense
const TRAYS = [
  "multipurpose tray", "manual feed", "standard cassette", "lower cassette", "envelope feeder", "high-capacity tray",
];

// biome-ignore format: a table reads better dense
const MEDIA = [
  "unknown paper", "unknown envelope", "Letter", "Legal", "A4", "Executive", "Ledger", "A3", "COM10 envelope",
  "Monarch envelope", "C5 envelope", "DL envelope", "JIS B4", "JIS B5", "B5 envelope", "custom size", "Japanese postcard",
  "Japanese return postcard", "A5", "Letter, rotated", "A4, rotated", "A5, rotated", "JIS B5, rotated",
  "Executive, rotated", "A6", "Foolscap", "JIS B6",
];

// biome-ignore format: a table reads better dense
const JAMS_OF_42: Table = {
  1: "late at feed 1", 2: "late at feed 2", 3: "late at the fuser exit", 4: "stuck at the fuser exit",
  5: "late at the face-down exit", 6: "stuck at the face-down exit", 7: "late at the duplex reversal",
  8: "stuck at the duplex reversal", 9: "late in the duplex path", 10: "stuck in the duplex path",
  11: "in an external input device", 12: "in an external output device", 13: "crumpled in the fuser",
  14: "crumpled in the fuser", 15: "automatic eject failed",
};

// biome-ignore format: a table reads better dense
const JAMS_OF_44: Table = {
  1: "in the input area", 2: "in the output area", 3: "under the top cover", 4: "in the duplexer",
  5: "at the duplexer's front cover", 6: "at the face-down exit", 7: "at the front door", 8: "at the left door",
  9: "at the right door",
};

// biome-ignore format: a table reads better dense
const PAPER_HANDLING: Table = {
  1: "the controller cannot be reached", 2: "a packet is out of order", 3: "bad transaction", 4: "bad status bits",
  5: "bad status code", 6: "no such device", 7: "no such tray", 8: "no such bin",
  9: "wrong count of special-purpose bytes", 10: "wrong count of non-volatile bytes", 11: "general controller fault",
  12: "controller RAM", 13: "controller ROM checksum", 14: "controller FIFO",
  15: "the controller cannot reach its devices", 16: "the controller was not ready at start-up",
  17: "FIFO unexpectedly empty", 18: "FIFO unexpectedly full", 19: "unexpected page acknowledgement",
  20: "late page acknowledgement", 21: "inconsistent paper size", 22: "wrong page acknowledgement",
  23: "devices not ready at installation", 24: "a ready tray was refused",
};

// biome-ignore format: a table reads better dense
const HARDWARE: Table = {
  1: "ROM checksum", 2: "RAM test", 3: "fuser", 4: "beam detect", 5: "scanner", 6: "fan", 7: "link to the engine",
  8: "fuser cold", 9: "fuser slow to warm", 10: "fuser too hot", 11: "fuser defective", 12: "beam detect", 13: "laser",
  14: "scanner start", 15: "scanner rotation", 16: "fan 1", 17: "fan 2", 18: "fan 3", 19: "fan 4",
  20: "lifter of the upper tray", 21: "lifter of the lower tray", 22: "lifter of the multipurpose tray",
  23: "main motor start", 24: "main motor rotation", 25: "finisher", 26: "external device", 27: "duplex unit",
  28: "link to the engine", 29: "video DMA timeout", 30: "fan 5", 31: "fan 6", 32: "fan 7", 33: "fan 8", 599: "processor",
};

/** Where paper comes from unless a message says otherwise. */
const STANDARD_CASSETTE = 2;
const TRAY_STATES: Table = { 1: "a tray is open", 2: "a tray is lifting" };
const BIN_STATES: Table = { 1: "full", 2: "open", 3: "broken" };

function withDetails(meaning: string, ...details: Detail[]): string {
  const known = details.filter(Boolean);
  return known.length > 0 ? `${meaning} (${known.join("; ")})` : meaning;
}

export function describeStatus(code: number): string {
  const [dpi, protection] = SUBSTITUTES[code] ?? [];
  if (dpi) return `the job ran at ${dpi} dpi, with page protection ${protection}`;
  const group = Math.floor(code / 1000);
  const meaning = STATUSES[code] ?? GROUPS[group] ?? "unknown code";
  const lastThree = code % 1000;
  const digit = Math.floor(lastThree / 100);
  const lastTwo = code % 100;
  const sheets = digit > 0 && `${digit} ${digit === 1 ? "sheet" : "sheets"} to remove`;
  const jam = (places: Table): Detail[] => (lastTwo === 0 || places[lastTwo] ? [places[lastTwo], sheets] : []);
  const tray = TRAYS[digit] ?? `tray ${digit}`;
  switch (group) {
    case 11:
    case 41:
      return withDetails(meaning, MEDIA[lastTwo], digit !== STANDARD_CASSETTE && tray);
    case 12:
      return withDetails(TRAY_STATES[lastTwo] ?? meaning, tray);
    case 15:
      return `output bin ${Math.floor(lastThree / 10)} ${BIN_STATES[code % 10] ?? "full, open or broken"}`;
    case 42:
      return withDetails(meaning, ...jam(JAMS_OF_42));
    case 44:
      return withDetails(meaning, ...jam(JAMS_OF_44));
    case 43:
      return withDetails(meaning, PAPER_HANDLING[lastTwo], digit > 0 && `device ${digit}`);
    case 50:
      return withDetails(meaning, HARDWARE[lastThree] ?? (digit === 5 && "firmware"));
    default:
      return meaning;
  }
}
