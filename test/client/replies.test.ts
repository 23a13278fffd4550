import { expect, test } from "vitest";
import { Framer, MAX_MESSAGE_BYTES } from "../../host/client/framing.js";
import { parseReply } from "../../host/client/replies.js";
import { bytesOf } from "../support/device.js";
import { randomBytes } from "../support/random.js";

test.each([
  ["@PJL INFO PAGECOUNT\r\n4321\r\n\f", { type: "pageCount", pages: 4321 }],
  ["@PJL INFO PAGECOUNT \nPAGECOUNT = 12\n\f", { type: "pageCount", pages: 12 }],
  ["\0\x11@PJL INFO ID\r\nBrother HL-2270DW\r\n\f", { type: "id", model: "Brother HL-2270DW" }],
  [
    '@PJL INFO STATUS\r\nCODE=41204\r\nDISPLAY="Load paper      "\r\nONLINE=FALSE\r\n\f',
    { status: { code: 41204, meaning: "paper out (A4)", display: "Load paper", online: false } },
  ],
  ["@PJL INFO MEMORY\r\nTOTAL=10\r\nLARGEST=9\r\n\f", { free: 10, largest: 9 }],
  ["@PJL INFO SUPPLIES\r\n?\r\n\f", { type: "unsupported" }],
  ["@PJL INFO LOG\r\nanything\r\n\f", { type: "other", header: "INFO LOG", lines: ["anything"] }],
  ['@PJL DINQUIRE LPARM:PCL X\r\n"?"\r\n\f', { type: "inquiry", variable: "LPARM:PCL X", value: null }],
  [
    "@PJL INFO CONFIG\r\nIN TRAYS [1 ENUMERATED]\r\nINTRAY1 MP\r\nDUPLEX\r\nDISPLAY LINES=1\r\n\f",
    { entries: { "IN TRAYS": { options: ["INTRAY1 MP"] }, DUPLEX: { options: [] }, "DISPLAY LINES": { value: "1" } } },
  ],
  [
    "@PJL INFO VARIABLES\r\nDENSITY=3 [2 RANGE READONLY]\r\n  1\r\n  5\r\n\f",
    { entries: { DENSITY: { value: "3", kind: "RANGE", readOnly: true, options: ["1", "5"] } } },
  ],
  [
    "@PJL INFO FILESYS [2 TABLE]\r\n VOLUME TOTAL SIZE\r\n 0: 1755136 1718272 READ-WRITE\r\n\f",
    { volumes: [{ volume: "0:", totalBytes: 1755136, freeBytes: 1718272, status: "READ-WRITE" }] },
  ],
  [
    '@PJL USTATUS JOB\r\nCANCELED\r\nNAME="a=b"\r\nID=346\r\nRESULT=USER_CANCELED\f',
    { job: { state: "CANCELED", name: "a=b", id: 346, result: "USER_CANCELED" } },
  ],
  ["@PJL USTATUS DEVICE\r\nCODE=44999\r\n\f", { type: "deviceStatus", status: { meaning: "paper jam" } }],
  ['@PJL STMSG DISPLAY="x"\r\nCONTINUE\r\n\f', { type: "key", key: "CONTINUE" }],
  ['@PJL FSQUERY NAME = "0:\\a"\r\nTYPE=FILE SIZE=3\r\n\f', { entries: [{ name: "0:\\a", type: "file", size: 3 }] }],
  ['@PJL FSQUERY NAME="0:\\a" FILEERROR=3\r\n\f', { type: "fileError", code: 32003 }],
  [
    '@PJL FSDIRLIST NAME = "0:" ENTRY=1\r\na TYPE=DIR b TYPE=FILE SIZE=1\r\nFILEERROR=3 TYPE=DIR\r\n\f',
    { entries: [{ name: "a TYPE=DIR b", size: 1 }, { name: "FILEERROR=3" }] },
  ],
  [
    '@PJL FSUPLOAD FORMAT:BINARY NAME = "0:\\SIZE=1" OFFSET=0 SIZE=9\r\n\f\n@PJL \f\f\f',
    { type: "upload", data: bytesOf("\f\n@PJL \f\f") },
  ],
])("%j is read, at any chunk size", (text, expected) => {
  for (const size of [1, 7, 999]) {
    const framer = new Framer();
    const frames = text.match(new RegExp(`.{1,${size}}`, "gs")).flatMap((part) => framer.push(bytesOf(part)));
    expect(frames.map(parseReply)).toMatchObject([expected]);
  }
});

test.each([
  ["an XON added", "ab\x11c\f"],
  ["a byte lost", "ab\f@PJL ECHO x\r\n\f"],
])("an upload with %s gives no data", (_what, rest) => {
  const frames = new Framer().push(
    bytesOf(`@PJL ECHO\r\n\f@PJL FSUPLOAD FORMAT:BINARY NAME="a" OFFSET=0 SIZE=3\r\n${rest}`),
  );
  expect([String(frames[1].text), frames[1].data]).toEqual([expect.stringContaining("FSUPLOAD"), undefined]);
});

test.each([
  ["@PJL INFO PAGECOUNT\r\n4,711", { type: "other" }],
  ["@PJL INFO MEMORY\r\nFREE=5", { type: "other" }],
  ['@PJL FSQUERY NAME="0:\\a" TYPE=FILE', { entries: [{ size: undefined }] }],
])("no number is made up for %j", (text, expected) => {
  expect(parseReply({ text: bytesOf(text) })).toMatchObject(expected);
});

test("a missing form feed costs no message", () => {
  expect(
    new Framer().push(bytesOf("@PJL ECHO a\r\n@PJL ECHO b\r\n\f")).map((frame) => parseReply(frame).words),
  ).toEqual(["a", "b"]);
});

test.each(["", "@PJL INFO ID\r\n", '@PJL FSUPLOAD FORMAT:BINARY NAME="a" OFFSET=0 SIZE=99999999999\r\n'])(
  "endless garbage after %j is not kept",
  (start) => {
    const framer = new Framer();
    const garbage = randomBytes(65536).map((byte) => (byte === 12 ? 0 : byte));
    framer.push(bytesOf(start));
    for (let round = 0; round < 200; round++) expect(framer.push(garbage)).toEqual([]);
    expect(200 * garbage.length - framer.strayBytes).toBeLessThanOrEqual(MAX_MESSAGE_BYTES);
  },
);
