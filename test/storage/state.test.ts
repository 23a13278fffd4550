import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { describe, expect, test } from "vitest";
import { packageFile } from "../../host/common/package-files.js";
import { FileFlash, NorFlash } from "../../host/index.js";
import { bytesOf, download, pjl } from "../support/device.js";
import { micropjl, scratchFolder, startMicropjl, until } from "../support/processes.js";
import { boot, contentsOf, printPages } from "./contents.js";

describe("the version 1 image", () => {
  const fixture = packageFile("test/fixtures/state-v1");
  const long = "0123456789".repeat(150) + "abcdefghij".repeat(50);

  test("opens whole, and is not changed by that", () => {
    const state = scratchFolder();
    cpSync(fixture, state, { recursive: true });
    const flash = new FileFlash(state);
    const { settings, pages, files } = contentsOf(boot(flash));
    flash.close();
    expect(settings).toMatchObject({
      PAPER: "A4",
      FORMLINES: 64,
      USERNAME: "front desk",
      "LPARM:PCL PITCH": 16.67,
      PASSWORD: "ENABLED",
    });
    expect({ pages, files }).toEqual({
      pages: 60,
      files: { "0:\\fonts": "DIR", "0:\\fonts\\long": long, "0:\\note": "new" },
    });
    expect(readFileSync(join(state, "flash.img")).equals(readFileSync(join(fixture, "flash.img")))).toBe(true);
  });

  test("takes changes, and is whole after them", () => {
    const content = readFileSync(join(fixture, "flash.img")).subarray(32);
    const flash = new NorFlash({ blockSize: 1024, blockCount: content.length / 1024, unitSize: 4 }, content);
    const before = contentsOf(boot(flash));
    const printer = boot(flash);
    printer.device.setSetting("COPIES", 7);
    printer.play(download("0:\\note", "er", "FSAPPEND"));
    printPages(printer, 1);
    expect(contentsOf(boot(flash))).toEqual({
      ...before,
      settings: { ...before.settings, COPIES: 7 },
      pages: 61,
      files: { ...before.files, "0:\\note": "newer" },
    });
  });

  test("can be read with nothing but docs/storage.md", () => {
    const flash = readFileSync(join(fixture, "flash.img")).subarray(32);
    const newest = (stamp) => {
      const offsets = [...flash.keys()].filter((at) => at % 4 === 0 && flash.toString("latin1", at, at + 4) === stamp);
      const at = offsets.sort((left, right) => flash.readInt32LE(right + 4) - flash.readInt32LE(left + 4))[0];
      const end = at + 12 + flash.readInt32LE(at + 8);
      expect(crc32(flash.subarray(at, end))).toBe(flash.readUInt32LE(end));
      return flash.subarray(at + 12, end);
    };
    const entry = (kind, scope, name, value) =>
      Buffer.from(Int32Array.of(crc32(name, crc32(scope, kind)) << 1, value).buffer);
    expect(newest("PC\x01\xfe").readInt32LE()).toBe(60);
    for (const expected of [entry(0, "", "PAPER", crc32("A4")), entry(2, "PCL", "PITCH", 1667)])
      expect(newest("PS\x01\xfe").includes(expected)).toBe(true);

    const live = Array.from({ length: 15 }, (_, index) =>
      flash.subarray((5 + index) * 1024, (6 + index) * 1024),
    ).flatMap((block) => {
      const descriptor = block.subarray(1024 - 136);
      const name = descriptor.subarray(36, 36 + descriptor.readUInt32LE(32));
      if (
        block.readInt32LE(1024 - 140) !== -1 ||
        crc32(descriptor.subarray(4, 36 + name.length)) !== descriptor.readUInt32LE(0)
      )
        return [];
      const payload = block.subarray(4, 4 + descriptor.readUInt16LE(28));
      return [
        {
          id: descriptor.readInt32LE(8),
          index: descriptor.readInt32LE(12),
          kind: descriptor[31],
          name: String(name),
          payload,
        },
      ];
    });
    const { id } = live.find(({ kind, name }) => kind === 1 && name === "long");
    const blocks = live.filter((block) => block.id === id).sort((left, right) => left.index - right.index);
    expect(blocks.map(({ payload }) => payload).join("")).toBe(long);
  });
});

describe("run --state", () => {
  const check = pjl("DINQUIRE COPIES", 'FSUPLOAD NAME="0:\\a" OFFSET=0 SIZE=9');
  const kept = '@PJL DINQUIRE COPIES\r\n5\r\n\f@PJL FSUPLOAD FORMAT:BINARY NAME="0:\\a" OFFSET=0 SIZE=3\r\nold\f';

  test("keeps settings, files and the page count; without it the printer forgets", () => {
    const state = scratchFolder();
    micropjl(["run", "--state", state], `${pjl("DEFAULT COPIES=5") + download("0:\\a", "old")}page\f`);
    expect(micropjl(["run", "--state", state], check + pjl("INFO PAGECOUNT")).stdout).toBe(
      `${kept}@PJL INFO PAGECOUNT\r\nPAGECOUNT=5\r\n\f`,
    );
    expect(micropjl(["run"], check).stdout).toContain("FILEERROR=3");
  });

  test("refuses a second process, and survives kill -9 in the middle of a download", async () => {
    const state = scratchFolder();
    const first = startMicropjl(["run", "--state", state]);
    first.child.stdin.write(
      bytesOf(
        pjl("DEFAULT COPIES=5") + download("0:\\a", "old") + download("0:\\a", "n".repeat(900_000)).slice(0, 500_000),
      ),
    );
    await until(
      () => existsSync(join(state, "flash.img")) && readFileSync(join(state, "flash.img")).includes("n".repeat(99)),
    );
    expect(micropjl(["run", "--state", state])).toMatchObject({
      status: 2,
      stderr: `micropjl: state ${state} is in use by process ${first.child.pid}\n`,
    });
    first.child.kill("SIGKILL");
    await first.done;
    expect(micropjl(["run", "--state", state], check).stdout).toBe(kept);
  });

  test.each([
    ["is not a micropjl flash image", (image) => image.fill(0, 0, 8)],
    ["needs a newer micropjl", (image) => image.fill(2, 8, 9)],
    ["is damaged", (image) => image.subarray(0, 5000)],
  ])("leaves alone an image that %s", (message, change) => {
    const state = scratchFolder();
    const image = change(readFileSync(packageFile("test/fixtures/state-v1/flash.img")));
    writeFileSync(join(state, "flash.img"), image);
    expect(micropjl(["run", "--state", state], pjl("DEFAULT COPIES=5"))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(readFileSync(join(state, "flash.img")).equals(image)).toBe(true);
  });
});
