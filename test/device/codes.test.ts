import { expect, test } from "vitest";
import { describeCode } from "../../host/common/codes.js";

test.each([
  [11304, "a tray is empty (A4; lower cassette)"],
  [12301, "a tray is open (lower cassette)"],
  [12202, "a tray is lifting (standard cassette)"],
  [15031, "output bin 3 full"],
  [15123, "output bin 12 broken"],
  [30102, "the finisher is misaligned"],
  [32020, "stale file handle"],
  [35042, "the job ran at 300 dpi, with page protection Legal"],
  [40129, "drum worn out"],
  [41202, "paper out (Letter)"],
  [41414, "paper out (B5 envelope; envelope feeder)"],
  [41026, "paper out (JIS B6; multipurpose tray)"],
  [41799, "paper out (tray 7)"],
  [42203, "paper jam (late at the fuser exit; 2 sheets to remove)"],
  [42100, "paper jam (1 sheet to remove)"],
  [43212, "paper-handling device fault (controller RAM; device 2)"],
  [44008, "paper jam (at the left door)"],
  [50000, "hardware fault"],
  [50010, "hardware fault (fuser too hot)"],
  [50512, "hardware fault (firmware)"],
  [50599, "hardware fault (processor)"],
  [55001, "printer language error"],
  [99999, "unknown code"],
])("%i means: %s", (code, meaning) => {
  expect(describeCode(code)).toBe(meaning);
});

const range = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);

test.each([
  ["30xxx", range(30094, 30114), 30999],
  ["32xxx", [...range(32000, 32027), ...range(32051, 32056)], 32999],
  ["35xxx", [...range(35028, 35032), ...range(35039, 35045), ...range(35084, 35088)], 35999],
  ["40xxx", [...range(40046, 40059), ...range(40061, 40071), ...range(40102, 40107), ...range(40118, 40124)], 40999],
  ["media", range(41200, 41226), 41299],
  ["42xyy", range(42001, 42015), 42099],
  ["43xyy", range(43101, 43124), 43199],
  ["44xyy", range(44001, 44009), 44099],
  ["50xxx", range(50001, 50033), 50099],
])("no code of the manual's %s falls back on its group", (_family, codes, unknown) => {
  expect(codes.filter((code) => describeCode(code) === describeCode(unknown))).toEqual([]);
});
