import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { packageFile } from "../../host/common/package-files.js";
import { loadBoard } from "../../host/firmware/board.js";
import { profileFor } from "../../host/firmware/board-profile.js";
import { applySettings } from "../../host/firmware/settings.js";
import { identityOf } from "../../host/firmware/third-party.js";
import { buildFirmware, Device, Emulation, loadProfile, PjlClient } from "../../host/index.js";
import { pjl } from "../support/device.js";
import { scratchFolder } from "../support/processes.js";
import { describeWith } from "../support/system.js";

const pico = loadBoard("pico");
const small = (changes = {}) => ({ version: 1, extends: "small", ...changes });
const onPico = (given, profile = undefined) => applySettings(pico, profileFor(pico, profile).profile, given);

/** The largest profiles that version 0.1.0 took: with any more, it refused them or did not link. */
const LARGEST_RELEASED = {
  microbit: small({ limits: { window: 3168 } }),
  pico: small({ limits: { window: 12204 } }),
};

describe("--set", () => {
  test("has the defaults of the profile, with keywords in lower case", () => {
    expect(onPico({}).settings).toEqual({
      baud: 115200,
      flow: "rtscts",
      printer: "serial",
      printerBaud: 115200,
      printerFlow: "both",
      printerFrame: "n81",
      printerLanguage: "auto",
      deviceId: "",
      usbId: "1209:0001",
    });
  });

  test.each([
    ["printer", "Parallel", "parallel", "PRINTERPORT", "PARALLEL"],
    ["printerLanguage", "POSTSCRIPT", "postscript", "PRINTERLANGUAGE", "POSTSCRIPT"],
    ["baud", "9600", 9600, "BAUD", 9600],
    ["printerBaud", 300, 300, "PRINTERBAUD", 300],
    ["flow", "xonxoff", "xonxoff", "FLOW", "XONXOFF"],
    ["printerFlow", "none", "none", "PRINTERFLOW", "NONE"],
    ["printerFrame", "e71", "e71", "PRINTERFRAME", "E71"],
    ["deviceId", "MFG:Epson;MDL:FX-80;", "MFG:Epson;MDL:FX-80;", "DEVICEID", "MFG:Epson;MDL:FX-80;"],
    ["usbId", "2e8a:10fe", "2E8A:10FE", "USBID", "2E8A:10FE"],
  ])("%s=%s is the factory value, also by its variable's name", (name, given, shown, variable, factory) => {
    for (const spelling of [name, name.toLowerCase(), variable]) {
      const { settings, profile } = onPico({ [spelling]: given });
      expect([settings[name], profile.variables[variable].default]).toEqual([shown, factory]);
    }
    expect(loadProfile("pico").variables[variable].default).not.toBe(factory);
  });

  test.each([
    ["baud", "9600.5", /baud must be a whole number from \d+ to \d+, not 9600.5/],
    ["baud", "9999999", "baud must be a whole number"],
    ["printerBaud", "", "not empty"],
    ["printer", "usb", "printer must be serial or parallel, not usb"],
    ["printerFrame", "8N1", "printerFrame must be one of n81, e71,"],
    ["deviceId", 'MDL:3.5"', "printable ASCII without"],
    ["deviceId", "MFG:Büro;", "printable ASCII"],
    ["deviceId", "x".repeat(81), "at most 80 characters"],
    ...["1209", "1209:1", "0x1209:0x0001", "120G:0001", "0000:0001"].map((id) => ["usbId", id, "must be VVVV:PPPP"]),
  ])("refuses %s=%s", (name, value, message) => {
    expect(() => onPico({ [name]: value })).toThrow(message);
  });

  test("refuses a wrong USBID in a profile too", () => {
    const profile = { version: 1, extends: "pico", variables: { USBID: { default: "mine" } } };
    expect(() => onPico({}, profile)).toThrow("must be VVVV:PPPP");
  });
});

describe("a profile for the Pico", () => {
  const portsOf = (names) =>
    profileFor(pico, small({ ports: names.map((name) => ({ name, responseBuffer: 256 })) })).profile.ports.map(
      ({ name }) => name,
    );

  test("gets the board's variables after its own", () => {
    const cutter = { default: "OFF", choices: ["OFF", "ON"] };
    const { profile, warnings } = profileFor(pico, small({ model: "Mine", variables: { CUTTER: cutter } }));
    expect([profile.model, warnings]).toEqual(["Mine", []]);
    const names = Object.keys(profile.variables);
    const ofBoard = Object.values(pico.settings).map(({ variable }) => variable);
    expect(names.slice(names.indexOf("CUTTER"))).toEqual(["CUTTER", ...ofBoard]);
    for (const name of ofBoard) expect(profile.variables[name]).toEqual(loadProfile("pico").variables[name]);
  });

  test.each([
    [["SERIAL"], ["SERIAL", "USB", "USBSERIAL"]],
    [["HOST"], ["HOST", "USB", "USBSERIAL"]],
    [["USB"], ["USB", "SERIAL", "USBSERIAL"]],
    [
      ["A", "B"],
      ["A", "B", "USBSERIAL"],
    ],
    [
      ["A", "B", "C"],
      ["A", "B", "C"],
    ],
  ])("with the ports %j has %j", (own, all) => {
    expect(portsOf(own)).toEqual(all);
  });

  test("may narrow a setting, but is warned if it uses the name for something else", () => {
    const variables = {
      BAUD: { default: "9600", choices: ["9600", "19200"] },
      FLOW: { default: 3, min: 1, max: 5 },
    };
    const { profile, warnings } = profileFor(pico, small({ variables }));
    expect(profile.variables).toMatchObject({ BAUD: variables.BAUD, FLOW: loadProfile("pico").variables.FLOW });
    expect(warnings).toEqual([expect.stringContaining("FLOW is a setting of pico")]);
    expect(applySettings(pico, profile, { baud: 19200 }).profile.variables.BAUD.default).toBe("19200");
  });
});

async function buildWatched(board, options) {
  const steps = [];
  const firmware = await buildFirmware(board, { ...options, onStep: (step) => steps.push(step) });
  return { ...firmware, hasCompiled: steps.some((step) => step.startsWith("compiling")) };
}

async function boot(firmware) {
  const emulation = await Emulation.start(firmware);
  onTestFinished(() => emulation.close());
  const client = await PjlClient.connect(emulation.target, { timeoutMs: 120_000 });
  onTestFinished(() => client.close());
  return client;
}

for (const [board, runtime] of [
  ["pico", "wasm3"],
  ["pico", "aot"],
  ["microbit", "aot"],
]) {
  describeWith([board], `the image for ${board} (${runtime})`, () => {
    test("takes the largest released profile and its settings without compiling, and boots with them", async () => {
      await buildFirmware(board, { runtime });
      const settings = board === "pico" ? { deviceId: "MDL:Old;", usbId: "2e8a:10fe" } : {};
      const profile = { ...LARGEST_RELEASED[board], model: "Acme 200" };
      const firmware = await buildWatched(board, { runtime, profile, settings, strict: true });
      expect(firmware.hasCompiled).toBe(false);
      expect(readFileSync(firmware.elf).includes("Acme 200")).toBe(true);
      const client = await boot(firmware);
      expect(await client.id()).toBe("Acme 200");
      if (board === "pico") expect(await client.inquire("USBID")).toContain("2E8A:10FE");
    });

    test("has the notices of what it contains, and no others", async () => {
      const notices = readFileSync((await buildFirmware(board, { runtime })).notices, "utf8");
      const has = (text) => notices.includes(text);
      expect(["Steven Massey", "Apache License", "Raspberry Pi (Trading)"].map(has)).toEqual([
        runtime === "wasm3",
        runtime === "aot",
        board === "pico",
      ]);
      expect(["The micropjl authors", "Regents of the University", "RUNTIME LIBRARY EXCEPTION"].every(has)).toBe(true);
    });
  });
}

describeWith(["c"], "a board's folder", () => {
  function ownBoard(fields) {
    const folder = join(scratchFolder(), "own");
    cpSync(packageFile("docs/examples/minimal-board"), folder, { recursive: true });
    const file = join(folder, "board.json");
    writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, "utf8")), ...fields }));
    return folder;
  }
  const answer = ({ image }, input) => spawnSync(image, { input, encoding: "latin1" }).stdout;

  test("gets numbers and choices as macros, and only the memory that its profile needs", async () => {
    const folder = ownBoard({ settings: { speed: 300, cutMode: ["full", "partial"] } });
    const { memoryInUse } = new Device({ profile: join(folder, "profile.json"), flash: null });
    const checks = `BOARD_SPEED == 1200 && BOARD_CUT_MODE_PARTIAL && !BOARD_CUT_MODE_FULL && PJL_MEMORY_SIZE == ${memoryInUse}`;
    appendFileSync(
      join(folder, "main.c"),
      `#include "board_settings.h"\n#include "pjl_module.h"\n_Static_assert(${checks}, "settings");\n`,
    );
    const { settings } = await buildFirmware(folder, { settings: { speed: "1200", cutMode: "PARTIAL" } });
    expect(settings).toEqual({ speed: 1200, cutMode: "partial" });
  });

  test("with a profile region is compiled again for a changed source, and not for a changed profile", async () => {
    const folder = ownBoard({ profileRegion: true, settings: { copies: { variable: "COPIES" } } });
    await buildFirmware(folder);
    writeFileSync(join(folder, "profile.json"), JSON.stringify(small({ model: "Edited" })));
    const edited = await buildWatched(folder, { settings: { copies: 7 } });
    expect([edited.hasCompiled, answer(edited, pjl("INFO ID", "DINQUIRE COPIES"))]).toEqual([
      false,
      '@PJL INFO ID\r\n"Edited"\r\n\f@PJL DINQUIRE COPIES\r\n7\r\n\f',
    ]);
    appendFileSync(join(folder, "main.c"), "#error changed\n");
    await expect(buildFirmware(folder)).rejects.toMatchObject({ output: expect.stringContaining("#error changed") });
  });

  test("is refused if a setting names no variable of its profile", async () => {
    await expect(buildFirmware(ownBoard({ settings: { cut: { variable: "CUTTER" } } }))).rejects.toThrow(
      "names CUTTER, which its profile.json lacks",
    );
  });
});

test("an image is not kept for a WASM3_DIR whose files have changed", () => {
  const folder = scratchFolder();
  vi.stubEnv("WASM3_DIR", folder);
  onTestFinished(() => vi.unstubAllEnvs());
  const identities = ["old", "new"].map((content) => {
    writeFileSync(join(folder, "m3_env.c"), content);
    return identityOf("wasm3");
  });
  expect(identities[0]).not.toBe(identities[1]);
});
