// The front panel's controls, as an HTTP API. docs/simulator.md lists the routes.

import { z } from "zod";
import { Code } from "../../../assembly/base/codes.js";
import { describeCode, HARMLESS_CODES } from "../../common/codes.js";
import { decodeText } from "../../common/text.js";
import { repairScript } from "../../common/typed-text.js";
import { KEYS, type KeyName } from "../../device/keys.js";
import { faultOf } from "../faults.js";
import type { Previewer } from "../preview/previewer.js";
import type { Printer } from "../printer.js";
import type { Turnstile } from "../turnstile.js";
import { documentRoutes, type ReleasingPrinter } from "./documents.js";
import { type ApiRequest, HttpError, parseBody, type Routes } from "./http.js";
import { PanelModel } from "./state.js";

const REPLY_WAIT_MS = 3000;
const MAX_REPLY_BYTES = 1024 * 1024;
const MAX_WAITING_SCRIPTS = 8;

function changeSetting(printer: Printer, { name, body }: ApiRequest): unknown {
  const { value } = parseBody(body, z.object({ value: z.union([z.string(), z.number()]) }));
  if (!printer.isOn) throw new HttpError(409, "the printer is switched off");
  const code = printer.device.setSetting(name, value);
  if (code === Code.Protected) throw new HttpError(403, "MENUS LOCKED");
  const isApplied = code === Code.None || HARMLESS_CODES.includes(code);
  if (!isApplied) throw new HttpError(code === Code.UnknownOption ? 404 : 400, describeCode(code));
  return code === Code.None ? {} : { warning: describeCode(code) };
}

/** Answers when the connection ends, or with what has come so far if the printer keeps it waiting. */
function sendPjl(printer: Printer, turnstile: Turnstile, body: Buffer): Promise<unknown> {
  if (!printer.isOn) throw new HttpError(409, "the printer is switched off");
  if (turnstile.waiting >= MAX_WAITING_SCRIPTS)
    throw new HttpError(429, "too many scripts are waiting for the printer");
  const script = repairScript(body);
  const lacksLineEnd = /(^|\n|%-12345X)@PJL[^\n\x1b]*$/.test(script.toString("latin1"));
  return new Promise((resolve) => {
    let replies = Buffer.alloc(0);
    const answer = (complete: boolean): void => {
      cancelTimer();
      resolve({ replies: decodeText(replies), complete: complete && replies.length < MAX_REPLY_BYTES });
    };
    const cancelTimer = printer.clock.after(REPLY_WAIT_MS, () => answer(false), true);
    void turnstile.enter().then((connection) => {
      if (!connection) return answer(false);
      connection.on("data", (bytes: Buffer) => {
        if (replies.length < MAX_REPLY_BYTES) replies = Buffer.concat([replies, bytes]);
      });
      connection.on("error", () => answer(false)).on("close", () => answer(connection.readableEnded));
      connection.end(lacksLineEnd ? Buffer.concat([script, Buffer.from("\n")]) : script);
    });
  });
}

export function apiRoutes(printer: ReleasingPrinter, turnstile: Turnstile, previewer?: Previewer): Routes {
  const model = new PanelModel(printer, { preview: previewer !== undefined, hold: printer.holdsJobs });
  return {
    "GET /api/state": ({ query }) => model.snapshot(Number(query.get("after")) || 0, query.has("brief")),
    "POST /api/keys/*": ({ name }) => {
      if (!Object.hasOwn(KEYS, name)) throw new HttpError(404, `the keys are ${Object.keys(KEYS).join(", ")}`);
      printer.pressKey(name as KeyName);
    },
    "PUT /api/faults/*": ({ name, body }) => {
      const { display } = parseBody(body, z.object({ display: z.string().optional() }));
      printer.raise(faultOf(name).code, display);
    },
    "DELETE /api/faults/*": ({ name }) => printer.clear(faultOf(name).code),
    "PUT /api/settings/*": (request) => changeSetting(printer, request),
    "PUT /api/power": ({ body }) =>
      parseBody(body, z.object({ on: z.boolean() })).on ? printer.powerOn() : printer.powerOff(),
    "PUT /api/engine": ({ body }) => {
      printer.msPerPage = parseBody(body, z.object({ msPerPage: z.number().min(0).max(600_000) })).msPerPage;
    },
    "POST /api/cancel": () => ({ canceled: printer.cancelJob() }),
    "POST /api/pjl": ({ body }) => sendPjl(printer, turnstile, body),
    ...documentRoutes(printer, model, previewer),
  };
}
