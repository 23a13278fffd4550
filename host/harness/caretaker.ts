// Learns what a device has, and puts back what a case has changed.

import { randomBytes } from "node:crypto";
import { PjlClient } from "../client/client.js";
import { LinkError, PjlError } from "../client/errors.js";
import type { Link } from "../client/link.js";
import { type Context, variablesNamedIn } from "./patterns.js";
import { allText, type Survey, sentText } from "./selection.js";
import type { Case } from "./transcript.js";

/** Others change when these do, so these are put back first. The password guards the rest, so it goes last. */
const RESTORE_ORDER = ["RESOLUTION", "PAPER", "ORIENTATION", "LPARM:PCL SYMSET", "LPARM:PCL FONTSOURCE"];

export const BLANK_SURVEY: Survey = { model: "", config: {}, variables: {}, volumes: [], display: "" };

/** A device that cannot answer one question is still tested on the rest. */
async function orElse<T>(answer: Promise<T>, fallback: T, link: Link): Promise<T> {
  try {
    return await answer;
  } catch (error) {
    if (error instanceof PjlError && !link.failure) return fallback;
    throw error;
  }
}

export async function surveyDevice(link: Link, signal?: AbortSignal): Promise<Survey> {
  const client = new PjlClient(link);
  return {
    model: await orElse(client.id({ signal }), "", link),
    config: await orElse(client.config({ signal }), {}, link),
    variables: await orElse(client.variables({ signal }), {}, link),
    volumes: await orElse(client.volumes({ signal }), [], link),
    display: (await orElse(client.status({ signal }), undefined, link))?.display ?? "",
  };
}

function inRestoreOrder(names: string[]): string[] {
  return [
    ...RESTORE_ORDER.filter((name) => names.includes(name)),
    ...names.filter((name) => !RESTORE_ORDER.includes(name)),
  ];
}

/** Looks after one case. Each method takes the link over for as long as it runs. */
export class Caretaker {
  readonly context: Context = { defaults: new Map(), directory: `0:\\mpjl${randomBytes(2).toString("hex")}` };
  readonly #sent: string;
  #hasDirectory = false;

  constructor(
    private readonly link: Link,
    private readonly survey: Survey,
    private readonly testCase: Case,
  ) {
    this.#sent = sentText(testCase);
  }

  async prepare(): Promise<void> {
    const client = new PjlClient(this.link);
    const texts = allText(this.testCase);
    for (const name of new Set([...variablesNamedIn(texts), ...this.#variablesAtRisk()])) {
      this.context.defaults.set(name, await this.#readDefault(client, name));
    }
    if (!texts.includes("{dir}")) return;
    await client.files.mkdir(this.context.directory);
    this.#hasDirectory = true;
  }

  /** Throws if something could not be put back. */
  async restore(): Promise<void> {
    const client = new PjlClient(this.link);
    const jobs = this.#sent.match(/@PJL\s+JOB\b/gi)?.length ?? 0;
    const openJobs = Math.max(0, jobs - (this.#sent.match(/@PJL\s+EOJ\b/gi)?.length ?? 0));
    await client.send(["USTATUSOFF", ...Array<string>(openJobs).fill("EOJ")]);
    await this.#restoreDefaults(client);
    if (this.#hasDirectory) await client.files.remove(this.context.directory, { recursive: true });
    if (!/RDYMSG/i.test(this.#sent)) return;
    await client.setReadyMessage("");
    const { code, display } = await client.status();
    if (code === 10001 && display !== this.survey.display)
      await client.send([`RDYMSG DISPLAY="${this.survey.display}"`]);
  }

  /** Those that the case names, and those that may follow them; after INITIALIZE, all. */
  #variablesAtRisk(): string[] {
    const writable = Object.keys(this.survey.variables).filter((name) => !this.survey.variables[name]?.readOnly);
    if (/@PJL\s+INITIALIZE/i.test(this.#sent)) return writable;
    const changes = this.#sent.toUpperCase().match(/@PJL\s+(DEFAULT\s[^=]*|SET\s+JOBID)/g) ?? [];
    const named = writable.filter((name) =>
      changes.some((change) => change.trimEnd().endsWith(name.replace(/.* /, ""))),
    );
    const followers = named.some((name) => RESTORE_ORDER.includes(name))
      ? /FORMLINES|BITSPERPIXEL|FONT(SOURCE|NUMBER)/
      : /^$/;
    return writable.filter((name) => named.includes(name) || followers.test(name));
  }

  /** As it came, quotes and all, so that it can be sent back. */
  async #readDefault(client: PjlClient, name: string): Promise<string> {
    const value = (await client.query(`DINQUIRE ${name}`)).lines[0]?.trim();
    if (value === undefined) throw new LinkError(`DINQUIRE ${name} gave no value`);
    return value;
  }

  async #restoreDefaults(client: PjlClient): Promise<void> {
    const names = inRestoreOrder(this.#variablesAtRisk().filter((name) => name !== "PASSWORD"));
    const passwords = [...this.#sent.matchAll(/DEFAULT\s+PASSWORD\s*=\s*([1-9]\d*)/gi)].map(([, password]) => password);
    const secure = (command: string, password = passwords.at(-1)): string[] =>
      password ? [`JOB PASSWORD=${password}`, command, "EOJ"] : [command];
    const failures: string[] = [];
    for (const name of names) {
      const before = this.context.defaults.get(name);
      if (before === undefined || (await this.#readDefault(client, name)) === before) continue;
      await client.send(secure(`DEFAULT ${name}=${before}`));
      if ((await this.#readDefault(client, name)) !== before) failures.push(`${name}=${before}`);
    }
    for (const password of passwords.reverse()) {
      if ((await client.dinquire("PASSWORD")) === "ENABLED") await client.send(secure("DEFAULT PASSWORD=0", password));
    }
    if (passwords.length > 0 && (await client.dinquire("PASSWORD")) === "ENABLED")
      failures.push(`PASSWORD=0 (it may be ${passwords.join(" or ")})`);
    if (failures.length > 0) throw new PjlError(`could not put back ${failures.join(", ")}`);
  }
}
