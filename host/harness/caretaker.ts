// Puts back what a case has changed.

import { randomBytes } from "node:crypto";
import type { PjlClient } from "../client/client.js";
import { LinkError, PjlError } from "../client/errors.js";
import type { Link } from "../client/link.js";
import { undecodedLines } from "../client/replies.js";
import { type Context, variablesNamedIn } from "./patterns.js";
import { readReadyText, restoreReadyText, writeCommands } from "./ready-text.js";
import { allText, type Survey, sentText } from "./selection.js";
import type { Case } from "./transcript.js";

/** Others change when these do, so these are put back first. The password guards the rest, so it goes last. */
const RESTORE_ORDER = ["RESOLUTION", "PAPER", "ORIENTATION", "LPARM:PCL SYMSET", "LPARM:PCL FONTSOURCE"];
const CHANGE = /@PJL\s+(?:DEFAULT\s+(?:([LI]PARM)\s*:\s*(\w+)\s+)?([A-Z]\w*)|SET\s+(JOBID(?:VALUE)?))\s*=/g;

/** The case cannot be run so that it leaves no trace. */
export class Unfit extends Error {}

function inRestoreOrder(names: string[]): string[] {
  return [
    ...RESTORE_ORDER.filter((name) => names.includes(name)),
    ...names.filter((name) => !RESTORE_ORDER.includes(name)),
  ];
}

/** After a failure it is not known which EOJs were taken, so each JOB may be open. */
function openJobsAfter(sent: string, hasPassed: boolean): number {
  let open = 0;
  for (const [, command = ""] of sent.matchAll(/@PJL\s+(JOB|EOJ)\b/gi)) {
    if (command.toUpperCase() === "JOB") open++;
    else if (hasPassed) open = Math.max(0, open - 1);
  }
  return open;
}

/** Looks after one case. */
export class Caretaker {
  readonly context: Context = { defaults: new Map(), directory: `0:\\mpjl${randomBytes(2).toString("hex")}` };
  readonly #script: string;
  readonly #passwords: string[];
  #hasDirectory = false;
  #readyText: string | undefined;

  constructor(
    private readonly client: PjlClient,
    private readonly link: Link,
    private readonly survey: Survey,
    private readonly testCase: Case,
  ) {
    this.#script = sentText(testCase);
    this.#passwords = [...this.#script.matchAll(/DEFAULT\s+PASSWORD\s*=\s*\+?0*([1-9]\d*)/gi)].map(
      ([, word]) => word ?? "",
    );
  }

  /** What its owner has to know if the device is lost before `restore` has finished. */
  get warning(): string {
    return this.#passwords.length > 0 ? `; its password may now be ${[...new Set(this.#passwords)].join(" or ")}` : "";
  }

  async prepare(): Promise<void> {
    const texts = allText(this.testCase);
    for (const name of new Set([...variablesNamedIn(texts), ...this.#variablesAtRisk()])) {
      this.context.defaults.set(name, await this.#readDefault(name));
    }
    if (/RDYMSG\s+DISPLAY/i.test(this.#script)) {
      if (!this.survey.missingCommands?.includes("INFO")) this.#readyText = await readReadyText(this.client);
      if (this.#readyText === undefined) throw new Unfit("the ready text is not showing, so it could not be put back");
    }
    if (!texts.includes("{dir}")) return;
    await this.client.files.mkdir(this.context.directory).catch((error: unknown) => {
      const isRefusal = error instanceof PjlError && !(error instanceof LinkError) && error.code === undefined;
      throw isRefusal ? new Unfit("the device makes no directory for it") : error;
    });
    this.#hasDirectory = true;
  }

  /** `sent` is as much of the case as was played. Throws if something could not be put back. */
  async restore(sent: string, hasPassed: boolean): Promise<void> {
    const { client, link } = this;
    await writeCommands(link, ["USTATUSOFF", ...Array(openJobsAfter(sent, hasPassed)).fill("EOJ")]);
    await client.send([""]);
    const steps = [
      () => this.#restoreDefaults(),
      () => this.#hasDirectory && client.files.remove(this.context.directory, { recursive: true }),
      () => this.#readyText !== undefined && restoreReadyText(client, link, this.#readyText),
    ];
    // One that fails does not keep the others from being tried.
    const failures: unknown[] = [];
    for (const step of steps) await Promise.resolve(step()).catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  /** Those that the case names, and those that may follow them; after INITIALIZE, all. */
  #variablesAtRisk(): string[] {
    const { variables } = this.survey;
    const writable = Object.keys(variables).filter((name) => !variables[name]?.readOnly);
    const named = [...this.#script.toUpperCase().matchAll(CHANGE)].map(([, modifier, scope, name, jobId]) =>
      modifier ? `${modifier}:${scope} ${name}` : (name ?? jobId ?? ""),
    );
    const followers = named.some((name) => RESTORE_ORDER.includes(name))
      ? /FORMLINES|BITSPERPIXEL|FONT(SOURCE|NUMBER)/
      : /^$/;
    const changesAll = /@PJL\s+INITIALIZE/i.test(this.#script);
    return [...new Set([...writable.filter((name) => changesAll || followers.test(name)), ...named])];
  }

  /** As it came, quotes and all, so that it can be sent back. */
  async #readDefault(name: string): Promise<string> {
    return undecodedLines(await this.client.query(`DINQUIRE ${name}`))[0]?.trim() ?? '""';
  }

  async #changeDefault(change: string, password = this.#passwords.at(-1)): Promise<void> {
    const command = `DEFAULT ${change}`;
    await writeCommands(this.link, password ? [`JOB PASSWORD=${password}`, command, "EOJ"] : [command]);
  }

  async #restoreDefaults(): Promise<void> {
    const failures: string[] = [];
    const isGuarded = async (): Promise<boolean> => (await this.client.dinquire("PASSWORD")) === "ENABLED";
    for (const name of inRestoreOrder(this.#variablesAtRisk().filter((name) => name !== "PASSWORD"))) {
      const before = this.context.defaults.get(name);
      if (before === undefined || (await this.#readDefault(name)) === before) continue;
      await this.#changeDefault(`${name}=${before}`);
      if ((await this.#readDefault(name)) !== before) failures.push(`${name}=${before}`);
    }
    for (const password of this.#passwords.toReversed()) {
      if (await isGuarded()) await this.#changeDefault("PASSWORD=0", password);
    }
    if (this.#passwords.length > 0 && (await isGuarded())) failures.push(`PASSWORD=0${this.warning}`);
    if (failures.length > 0) throw new PjlError(`could not put back ${failures.join(", ")}`);
  }
}
