import { describe, expect, test } from "vitest";
import { UEL } from "../../host/index.js";
import { HeaderPart, MAX_HEADER_BYTES, MAX_HEADER_LINES } from "../../host/spool/header.js";
import { pjl } from "../support/device.js";
import { job, play } from "../support/printing.js";
import { readSpool, scratchFolder } from "../support/processes.js";
import { randomBytes } from "../support/random.js";

const utf8 = (text) => Buffer.from(text).toString("latin1");
const recordOf = async (lines, options) => (await play(job(lines), options)).documents[0];

describe("the user and the title", () => {
  test.each([
    [['COMMENT="Username: ann; App Filename: a; "b"; 12-20-2026"'], 'a; "b"'],
    [['SET JOBATTR="JobAcct1=ann"', 'SET JOBATTR="JobAcct10=x"', 'JOBNAME="memo"'], "memo"],
    [['COMMENT OID_ATT_JOB_OWNER "ann";', 'COMMENT OID_ATT_JOB_NAME "memo";', "COMMENT OID_ATT_JOB_NAME_X 1;"], "memo"],
    [["XCPT <requesting-user-name>ann</requesting-user-name><job-name a='b'>R&amp;D &#233;</job-name>"], "R&D é"],
    [['COMMENT CANPJL SET USERNAME="ann"', 'COMMENT CANPJL SET DOCNAME="memo"'], "memo"],
    [['SET HOSTLOGINNAME = "ann"', "SET FILENAME=my memo"], "my memo"],
    [["JOB NAME=PRINTER", "SET JOBATTR=USR:ann", "SET JOBATTR=DOC:my memo"], "my memo"],
    [["COMMENT DNAME=memo", "JOB MODE=PRINTER", 'SET JOBATTR="@LUNA=ann"'], "memo"],
    [['set kmusername = "ann"'], null],
    [['SET USERNAME="Username unknown"', 'LJOBINFO HOSTID="PC" USERID="ann" X="y"'], null],
    [['SET USERNAME=""', 'SET LOGINUSER="ann"', 'JOB NAME="memo"'], "memo"],
    [['JOB NAME="MSJOB 7"', `SET USERNAME="lp"\n${UEL}@PJL`, 'JOB NAME="memo"', "USER=ann"], "memo"],
    [['SET JOBNAME="cut sho@PJL SET JOBATTR="JobAcct1=ann"'], "cut sho"],
    [[`SET JOBNAME="${"long ".repeat(40)}"`, 'DEFAULT USERNAME="x"', 'SET USERNAME="ann"'], "long ".repeat(40)],
  ])("are found in %j", async (lines, title) => {
    expect(await recordOf(lines)).toMatchObject({ user: "ann", title });
  });

  test("come from a default, and from a profile that has no such variables", async () => {
    expect((await play(pjl('DEFAULT USERNAME="ann"') + job([]))).documents[0].user).toBe("ann");
    expect(await recordOf(['SET USERNAME="ann"', 'SET JOBATTR="a"'], { profile: "laserjet4" })).toMatchObject({
      user: "ann",
      attributes: ["a"],
    });
  });

  const ann = job(['JOB NAME="first"', 'SET USERNAME="ann"', 'SET JOBATTR="a"']);
  test.each([
    ["ends with EOJ", `${ann}${pjl("EOJ")}${job([])}`],
    ["has no JOB", job(['SET USERNAME="ann"', 'SET JOBNAME="first"']) + job([])],
    ["never ends", ann + job(["JOB"])],
    ["shares a spooler's job", `${pjl("JOB")}${ann}${pjl("EOJ")}${job(["JOB"])}`],
  ])("do not pass to the next job from one that %s", async (_how, input) => {
    const [first, second] = (await play(input)).documents;
    expect([first, second]).toMatchObject([{ user: "ann" }, { user: null, title: null, attributes: [] }]);
    expect(JSON.stringify([second.header, second.settings])).not.toContain("ann");
  });

  test("pass to each document of a job, and from a spooler's job to each inside it", async () => {
    const inner = job(["JOB"]) + pjl("EOJ");
    const wrapped = `${pjl('JOB NAME="first"', 'SET USERNAME="ann"')}${inner}${inner}`;
    const afterCommands = `${pjl('JOB NAME="first"', 'SET USERNAME="ann"')}!R!EXIT;${inner}`;
    for (const input of [ann + job([]), wrapped, afterCommands])
      expect((await play(input)).documents).toMatchObject(Array(2).fill({ user: "ann", title: "first" }));
  });
});

describe("a name's character set", () => {
  test.each([
    ["Roman-8", [], "m\xcfller", "müller"],
    ["UTF-8", [], utf8("été 概要"), "été 概要"],
    ["Shift-JIS", [], "\x90\xbf\x8b\x81\x8f\x91.doc", "請求書.doc"],
    ["Windows-1252", [], "Ann\x92s", "Ann’s"],
    ["declared", ['SET HOSTCHARSET="windows-1251"'], "\xcf\xf0\xe8", "При"],
    ["declared without quotes", ["SET HOSTCHARSET=EUC-KR"], "\xc7\xd1", "한"],
    ["declared as Roman-8", ["SET STRINGCODESET=HPROMAN8"], "\xc3\xa9", "ûˋ"],
    ["wrongly declared", ["SET STRINGCODESET=UTF8"], "caf\xc5", "café"],
    ["declared as no character set", ['SET HOSTCHARSET="base64"'], "caf\xc5", "café"],
    ["declared as nonsense", ['SET HOSTCHARSET="__proto__"'], "caf\xc5", "café"],
  ])("%s", async (_what, declarations, bytes, text) => {
    const record = await recordOf([`JOB NAME="${bytes}"`, `SET USERNAME="${bytes}"`, ...declarations]);
    const hex = Buffer.from(bytes, "latin1").toString("hex");
    expect(record).toMatchObject({ jobName: text, title: text, user: text, settings: { USERNAME: text } });
    expect(record.raw).toEqual({ jobName: hex, title: hex, user: hex });
    expect(record.header[0]).toEqual({
      line: `@PJL JOB NAME="${text}"`,
      code: null,
      raw: expect.stringContaining(hex),
    });
  });

  test("a character that the limit cuts in two is left out", async () => {
    expect((await recordOf([`JOB NAME="a${"\x82\x60".repeat(50)}"`])).jobName).toBe(`a${"Ａ".repeat(39)}`);
  });
});

describe("the header", () => {
  test("has each line with the codes that it drew", async () => {
    expect((await recordOf(["JOB A=1 START=0", "COMMENT hello", "FROB", "SET PAPER=FOO"])).header).toEqual([
      { line: "@PJL JOB A=1 START=0", code: 25006, moreCodes: [25014] },
      { line: "@PJL COMMENT hello", code: null },
      { line: "@PJL FROB", code: 20002 },
      { line: "@PJL SET PAPER=FOO", code: 25016 },
      { line: "@PJL ENTER LANGUAGE=PCL", code: null },
    ]);
  });

  test.each([
    ["lines", "x", MAX_HEADER_LINES],
    ["bytes", "x".repeat(500 - "@PJL COMMENT ".length), Math.floor(MAX_HEADER_BYTES / 500)],
  ])("says when it has too many %s, and the names after the cut still count", async (_what, text, kept) => {
    const flood = Array(MAX_HEADER_LINES + 1).fill(`COMMENT ${text}`);
    const record = await recordOf([...flood, 'SET JOBATTR="JobAcct1=ann"']);
    expect(record).toMatchObject({ headerCut: true, user: "ann", attributes: ["JobAcct1=ann"] });
    expect(record.header).toHaveLength(kept);
    expect((await recordOf(flood.slice(0, 100))).headerCut).toBe(false);
  });

  test("keeps no more of ten times the lines", () => {
    const sizeAfter = (lines) => {
      const part = new HeaderPart();
      for (let index = 0; index < lines; index++) part.add(`@PJL SET JOBATTR="USR:${index + 100_000}"`);
      return JSON.stringify([part, [...part.clues.values()]]).length;
    };
    expect(sizeAfter(20_000)).toBe(sizeAfter(2000));
  });

  test.each([
    'JOB NAME="a" PASSWORD = 4711',
    "job password=4711 $",
    "JOB PASSWORD 4711",
    "JOB PASWORD=4711",
    "DEFAULT PASSWORD=4711",
    'SET JOBPASSWORD2="a "4711"',
    'SET KMUSERKEY2 = "4711"',
    'SET JOBATTR="PIN=4711"',
    'COMMENT OID_ATT_JOB_PASSWORD "4711";',
    'XCPT <job-password syntax="octetString">4711</job-password>',
  ])("has no password from %s, nor has a finding", async (line) => {
    const spool = scratchFolder();
    const { findings } = await play(job([line, 'SET USERCODE="7731"']), { spool });
    const written = JSON.stringify([readSpool(spool), findings]);
    expect([written.includes("4711"), written.includes("****"), written.includes("7731")]).toEqual([false, true, true]);
  });
});

test.each([
  [["SET COPIES=3"], "a\fb\f", 6],
  [["SET QTY=2", "SET COPIES=3", "SET DUPLEX=ON"], "a\fb\fc\f", 8],
  [["SET COPIES=3"], "\x1b&l5Xa\f", 5],
])("totalPages under %j is what comes out", async (lines, data, total) => {
  expect((await play(job(lines, data))).documents).toMatchObject([{ totalPages: total, printedPages: total }]);
});

test.each([
  ["ZJS", "JZJZ\0\0\0\x10"],
  ["EJL", "\0\0\0\x1b\x01@EJL 1284.4\n@EJL\n"],
  ["ESCP", "\x1b@text\f"],
  ["PWG_RASTER", "RaS2PwgRaster\0\0"],
  ["CUPS_RASTER", "3SaR\0\0\0\0"],
  ["URF", "UNIRAST\0\0\0\0\x01"],
  ["UNKNOWN", `\x01${randomBytes(2000).toString("latin1")}`],
  ["PCL", `\x1b*b200W${randomBytes(200).toString("latin1")}\f`],
  ["PCL", `${utf8("Grüße")}\x01\tand \x1b[1mbold\x07\r\n\f\0\0\0\0`],
])("data with no ENTER is named %s (%#)", async (language, data) => {
  for (const chunk of [3, undefined]) {
    const spool = scratchFolder();
    await play(UEL + data + UEL, { spool, chunk });
    expect(readSpool(spool).map((record) => [record.language, record.data.toString("latin1")])).toEqual([
      [language, data],
    ]);
  }
  expect((await play(job([], data))).documents[0].language).toBe("PCL");
});
