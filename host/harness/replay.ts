// Plays a case to the module itself, in simulated time, with the engine's part acted by the case's steps.

import { Environment, Verdict } from "../../assembly/abi.js";
import { ManualClock } from "../common/clock.js";
import { asBuffer } from "../common/text.js";
import { Device } from "../device/device.js";
import { NorFlash } from "../device/flash/nor-flash.js";
import type { DeviceOptions } from "../device/types.js";
import { perform, type Stage } from "./actions.js";
import { accountsForBurst, BURST_EXPECTATION, burstOf } from "./burst.js";
import { type Context, fillIn, patternOf, variablesNamedIn } from "./patterns.js";
import { Mismatch } from "./result.js";
import { allText } from "./selection.js";
import type { Case, Step } from "./transcript.js";

export interface ReplayOptions extends Pick<DeviceOptions, "build" | "instantiate"> {
  /** The most bytes that are fed, and read, at a time. */
  chunk?: number;
}

const GEOMETRY = { blockSize: 4096, blockCount: 32, unitSize: 256 };
const DIRECTORY = "0:\\case";

/** `laserjet4`, `strict`, or either followed by changes in JSON. */
function optionsOf(profile = "generic"): DeviceOptions {
  const [, name = "", changes = ""] = /^(\w*) *(.*)$/s.exec(profile) ?? [];
  const base = name === "strict" ? "generic" : name;
  return { strict: name === "strict", profile: changes ? { extends: base, ...JSON.parse(changes) } : base };
}

class Replay implements Stage {
  device: Device;
  port = 0;
  isReading = true;
  formatsPages = true;
  deliversSheets = true;
  readonly #clock = new ManualClock();
  readonly #flash = new NorFlash(GEOMETRY);
  readonly #context: Context = { defaults: new Map(), directory: DIRECTORY };
  /** By port: what the device has yet to take, and what no step has yet expected. */
  #unsent: Buffer[] = [];
  #received: string[] = [];
  readonly #documents: { language: string; text: string; isWhole: boolean }[] = [];
  #sent = "";

  constructor(
    private readonly testCase: Case,
    private readonly options: ReplayOptions,
  ) {
    this.device = this.#powerOn();
  }

  run(): void {
    const texts = allText(this.testCase);
    for (const name of variablesNamedIn(texts)) {
      const value = this.device.getSetting(name, Environment.UserDefault);
      const hasDecimals = (this.device.profile.variables[name]?.step ?? 1) < 1;
      this.#context.defaults.set(name, hasDecimals ? Number(value).toFixed(2) : String(value));
    }
    if (texts.includes("{dir}")) this.#send(`@PJL FSMKDIR NAME="${DIRECTORY}"\n\x1b%-12345X`);
    for (const step of this.testCase.steps) this.#play(step);
    this.isReading = true;
    this.#settle();
    this.#expectNothingMore();
    if (this.#unsent.some((bytes) => bytes.length > 0))
      throw this.#mismatch("the device did not take all that was sent", "", "");
  }

  wait(ms: number): void {
    for (let left = ms; left > 0; left -= 100) {
      this.#clock.advance(Math.min(left, 100));
      this.#settle();
    }
  }

  hangUp(): void {
    if (!this.device.endStream(this.port)) throw this.#mismatch("the device did not finish", "", "");
    this.#settle();
    this.device.resetPort(this.port);
  }

  cyclePower(): void {
    this.device.close();
    this.#unsent = [];
    this.device = this.#powerOn();
  }

  burst(count: number): void {
    this.#send(burstOf(count));
    const received = this.#received[this.port] ?? "";
    if (!accountsForBurst(received, count)) throw this.#mismatch("replies are missing", BURST_EXPECTATION, received);
    this.#received[this.port] = "";
  }

  #powerOn(): Device {
    const engine = {
      write: (data: Uint8Array): number => {
        const open = this.#documents.at(-1);
        if (open && !open.isWhole) open.text += asBuffer(data).toString("latin1");
        else this.#documents.push({ language: "-", text: asBuffer(data).toString("latin1"), isWhole: true });
        return data.length;
      },
    };
    const device = new Device({
      ...this.options,
      ...optionsOf(this.testCase.profile),
      clock: this.#clock,
      flash: this.#flash,
      engine,
    });
    device.on("documentStart", ({ language }) => this.#documents.push({ language, text: "", isWhole: false }));
    device.on("documentEnd", () => Object.assign(this.#documents.at(-1) ?? {}, { isWhole: true }));
    device.on("pageCounted", () => {
      if (this.formatsPages && device.formatSheet() === Verdict.Print && this.deliversSheets) device.deliverSheet();
    });
    return device;
  }

  #send(text: string): void {
    this.#sent += text;
    this.#unsent[this.port] = Buffer.concat([this.#unsent[this.port] ?? Buffer.alloc(0), Buffer.from(text, "latin1")]);
    this.#settle();
  }

  #settle(): void {
    const { chunk } = this.options;
    for (let isMoving = true; isMoving; ) {
      isMoving = this.deliversSheets && this.device.deliverSheet();
      for (const port of this.device.profile.ports.keys()) {
        const unsent = this.#unsent[port] ?? Buffer.alloc(0);
        const taken = this.device.feed(unsent.subarray(0, chunk), port);
        const replies = this.isReading ? this.device.read(port, chunk).toString("latin1") : "";
        this.#unsent[port] = unsent.subarray(taken);
        this.#received[port] = (this.#received[port] ?? "") + replies;
        isMoving ||= taken > 0 || replies !== "";
      }
    }
  }

  #mismatch(reason: string, expected: string, received: string): Mismatch {
    return new Mismatch(reason, this.#sent, expected, received);
  }

  /** Whatever a step causes is expected before the next one, so a reply that comes too early fails too. */
  #expectNothingMore(ports: string[] = this.#received): void {
    const document = this.#documents.find(({ isWhole }) => isWhole);
    if (ports.some(Boolean)) throw this.#mismatch("an unexpected reply", "", ports.join(""));
    if (document) throw this.#mismatch("an unexpected document", "", `${document.language} ${document.text}`);
  }

  #play(step: Step): void {
    const received = this.#received[this.port] ?? "";
    if (step.kind === "expect") {
      const expected = fillIn(step.text, this.#context);
      const match = patternOf(expected).exec(received);
      if (!match) throw this.#mismatch("a different reply", expected, received);
      this.#received[this.port] = received.slice(match[0].length);
    } else if (step.kind === "document") {
      const document = this.#documents[0]?.isWhole ? this.#documents.shift() : undefined;
      const [expected, actual] = [
        `${step.language} ${step.text}`,
        document ? `${document.language} ${document.text}` : "",
      ];
      if (actual !== expected) throw this.#mismatch("a different document", expected, actual);
    } else if (step.kind === "send") {
      this.#expectNothingMore([received]);
      this.#send(fillIn(step.text, this.#context));
    } else {
      this.#expectNothingMore([received]);
      const failure = perform(this, step.name, step.argument);
      if (failure) throw this.#mismatch(`${step.name} ${step.argument}: ${failure}`, "", "");
      this.#settle();
    }
  }
}

/** Throws a `Mismatch` if the module departs from the case. Every byte and document must be accounted for. */
export function replayCase(testCase: Case, options: ReplayOptions = {}): void {
  new Replay(testCase, options).run();
}
