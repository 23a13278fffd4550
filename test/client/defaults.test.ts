import { expect, test } from "vitest";
import { Environment, Printer } from "../../host/index.js";
import { micropjl, startListening } from "../support/processes.js";
import { altered, clientOf } from "./peers.js";

test("set takes any case, quotes text, and shows what it read back", async () => {
  const { port } = await startListening(["serve", "--port", "0", "--profile", "pico"]);
  const set = (...args) => micropjl(["set", `tcp://127.0.0.1:${port}`, ...args]);
  expect(set("baud=9600", "Flow=xonxoff", "deviceid=Laser4")).toMatchObject({
    status: 0,
    stdout: "BAUD=9600\nFLOW=XONXOFF\nDEVICEID=Laser4\n",
  });
  expect(JSON.parse(set("--json", "PASSWORD=7", 'DEVICEID="MFG:a b;"').stdout)).toEqual({
    DEVICEID: "MFG:a b;",
    PASSWORD: "ENABLED",
  });
  expect(set("BAUD=300")).toMatchObject({ status: 1, stdout: "", stderr: expect.stringMatching(/PASSWORD \(27003\)/) });
  expect(set("DEVICEID=", "--password", "7").stdout).toBe("DEVICEID=\n");
  expect(set("BAUD")).toMatchObject({ status: 2, stderr: "micropjl: set takes NAME=VALUE, not BAUD\n" });
});

test.each([
  [{ PAPER: "FOOLSCAP9" }, 25016],
  [{ NOSUCH: 1 }, 25006],
  [{ TIMEOUT: 1 }, 25014],
  [{ USERNAME: "n".repeat(200) }, 25004],
])("after the refusal of %j nothing has changed", async (bad, code) => {
  const printer = new Printer({ profile: "small" });
  const before = printer.device.getSettings(Environment.UserDefault);
  await expect((await clientOf(printer)).setDefaults({ COPIES: 3, ...bad })).rejects.toMatchObject({ code });
  expect(printer.device.getSettings(Environment.UserDefault)).toEqual(before);
});

test("a DEFAULT that is ignored in silence is no success", async () => {
  const client = await clientOf(altered({ toDevice: (text) => text.replace("DEFAULT", "COMMENT") }));
  await expect(client.setDefaults({ COPIES: 3 })).rejects.toThrow("COPIES=3: the printer did not take it, and has 1");
});

test("all is done in one job, and nothing follows its EOJ", async () => {
  let sent = "";
  const toDevice = (text) => {
    sent += text;
    return text;
  };
  const client = await clientOf(altered({ profile: "pico", toDevice }));
  await client.setDefaults({ BAUD: 9600, FLOW: "NONE" });
  await client.close();
  expect(sent.match(/(?<=@PJL )(JOB|DEFAULT|EOJ)/g)).toEqual(["JOB", "DEFAULT", "DEFAULT", "EOJ"]);
  expect(sent).toMatch(/@PJL EOJ\r\n$/);
});
