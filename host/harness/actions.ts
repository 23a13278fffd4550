// The `!` steps of a transcript: what the engine, the operator or the clock does, and what is then true.

import { Environment, JobResult, Verdict, Writer } from "../../assembly/abi.js";
import type { Device } from "../device/device.js";
import { KEYS, type KeyName } from "../device/keys.js";

/** The module, as a replay holds it. */
export interface Stage {
  readonly device: Device;
  /** The port that the next steps use. */
  port: number;
  isReading: boolean;
  /** Whether counted pages are formatted, and sheets delivered, without a step that says so. */
  formatsPages: boolean;
  deliversSheets: boolean;
  wait(ms: number): void;
  hangUp(): void;
  cyclePower(): void;
  burst(count: number): void;
}

interface Action {
  argument: RegExp;
  /** A string that it returns says why it failed. */
  perform(stage: Stage, ...parts: string[]): unknown;
}

const RESULTS: Record<string, JobResult> = { host: JobResult.HostCanceled, resource: JobResult.ResourceCanceled };
const WRITERS: Record<string, Writer> = {
  language: Writer.Language,
  stored: Writer.LanguageDefault,
  panel: Writer.Panel,
  sensor: Writer.Hardware,
};
const NOTHING = /^$/;

function times(count: string | undefined, step: () => string | false): string | false {
  let failure: string | false = false;
  for (let done = 0; done < Number(count ?? 1) && !failure; done++) failure = step();
  return failure;
}

const ACTIONS: Record<string, Action> = {
  wait: { argument: /^(\d+(?:\.\d)?)$/, perform: (stage, seconds) => stage.wait(Math.round(Number(seconds) * 1000)) },
  key: {
    argument: /^(online|continue|reset|cancel)$/,
    perform: ({ device }, key = "") => device.pressKey(KEYS[key as KeyName]),
  },
  burst: { argument: /^(\d{1,4})$/, perform: (stage, count) => stage.burst(Number(count)) },
  hangup: { argument: NOTHING, perform: (stage) => stage.hangUp() },
  restart: { argument: NOTHING, perform: (stage) => stage.cyclePower() },
  port: {
    argument: /^(\w+)$/,
    perform: (stage, name = "") => Object.assign(stage, { port: stage.device.portIndex(name) }),
  },
  reading: {
    argument: /^(on|off)$/,
    perform: (stage, state) => Object.assign(stage, { isReading: state === "on" }),
  },
  engine: {
    argument: /^(slow|manual)$/,
    perform: (stage, mode) => Object.assign(stage, { deliversSheets: false, formatsPages: mode === "slow" }),
  },
  format: {
    argument: /^(\d+)( duplex)?(?: x(\d+))? (printed|skipped|busy)$/,
    perform: ({ device }, count, duplex, copies = "1", fate) =>
      times(count, () => {
        const verdict = { [Verdict.Print]: "printed", [Verdict.Skip]: "skipped", [Verdict.Busy]: "busy" }[
          device.formatSheet(duplex ? 2 : 1, Number(copies))
        ];
        return verdict !== fate && `the sheet is ${verdict}`;
      }),
  },
  deliver: {
    argument: /^(\d+)$/,
    perform: ({ device }, count) => times(count, () => !device.deliverSheet() && "no sheet was due"),
  },
  raise: {
    argument: /^(\d{5}) (.*)$/,
    perform: ({ device }, code, text = "") => !device.raiseStatus(Number(code), text) && "it was refused",
  },
  clear: { argument: /^(\d{5})$/, perform: ({ device }, code) => device.clearStatus(Number(code)) },
  cancel: {
    argument: /^(host|resource)$/,
    perform: ({ device }, result = "") => !device.cancelJob(RESULTS[result]) && "there was no job",
  },
  fonts: {
    argument: /^(\w+) (\d+)$/,
    perform: ({ device }, source = "", count) => device.setFontCount(source, Number(count)),
  },
  "language-reset": { argument: NOTHING, perform: ({ device }) => device.resetLanguage() },
  "language-exit": { argument: NOTHING, perform: ({ device }) => device.exitLanguage() },
  binary: { argument: /^(\d+)$/, perform: ({ device }, count) => device.declareBinary(Number(count)) },
  "partial-page": { argument: NOTHING, perform: ({ device }) => device.declarePartialPage(true) },
  write: {
    argument: /^(language|stored|panel|sensor) (.+)=(\S+)(?: (\d{5}))?$/,
    perform({ device }, writer = "", name = "", value = "", expected = "0") {
      const code = device.setSetting(name, value, WRITERS[writer]);
      return code !== Number(expected) && `it gave ${code}`;
    },
  },
  modified: {
    argument: /^(.+)=(.*)$/,
    perform({ device }, name = "", expected) {
      const value = String(device.getSetting(name, Environment.ModifiedPrint));
      return value !== expected && `Modified Print has ${value}`;
    },
  },
};

export function checkAction(name: string, argument: string): void {
  if (!Object.hasOwn(ACTIONS, name)) throw new Error(`the actions are ${Object.keys(ACTIONS).join(", ")}`);
  if (!ACTIONS[name]?.argument.test(argument)) throw new Error(`${name} cannot take "${argument}"`);
}

/** Returns why the action failed, if it did. */
export function perform(stage: Stage, name: string, argument: string): string | undefined {
  const action = ACTIONS[name] as Action;
  const failure = action.perform(stage, ...(action.argument.exec(argument)?.slice(1) ?? []));
  return typeof failure === "string" ? failure : undefined;
}
