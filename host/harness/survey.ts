// Learns what a device has and which commands it knows, with no lasting effect on it.

import { Code } from "../../assembly/base/codes.js";
import type { PjlClient } from "../client/client.js";
import { PjlError } from "../client/errors.js";
import { type CallOptions, MOMENT_MS } from "../client/link.js";
import type { Reply } from "../client/replies.js";
import type { Outcome } from "../client/request.js";
import type { Session } from "../client/session.js";
import { readReadyText, restoreReadyText, writeCommands } from "./ready-text.js";
import type { Permission, Survey } from "./selection.js";

export const BLANK_SURVEY: Survey = { model: "", config: {}, variables: {}, volumes: [], display: "" };

/** The commands that may be sent with a syntax error, and the permission needed in case one runs all the same. */
const ASKABLE: Record<string, Permission | undefined> = {
  ...{ JOB: undefined, EOJ: undefined, SET: undefined, RESET: undefined, RDYMSG: undefined, COMMENT: undefined },
  ...{ USTATUSOFF: undefined, DEFAULT: "nvram", OPMSG: "operator", STMSG: "operator" },
  ...{ FSMKDIR: "files", FSDELETE: "files" },
};
const QUERIES = { ECHO: "ECHO survey", INQUIRE: "INQUIRE COPIES", DINQUIRE: "DINQUIRE COPIES" };
const FILE_QUERIES = {
  FSQUERY: 'FSQUERY NAME="0:\\"',
  FSDIRLIST: 'FSDIRLIST NAME="0:\\" ENTRY=1 COUNT=1',
  FSUPLOAD: 'FSUPLOAD NAME="0:\\mpjl.none" OFFSET=0 SIZE=1',
};

function isRefused({ replies: [reply], codes }: Outcome): boolean {
  return codes.includes(Code.UnknownCommand) || reply?.type === "unsupported";
}

class Surveyor {
  readonly #missing = new Set<string>();

  constructor(
    private readonly client: PjlClient,
    private readonly session: Session,
    private readonly allowed: readonly Permission[],
    private readonly options: CallOptions,
  ) {}

  async survey(): Promise<Survey> {
    const { client, options } = this;
    const [unknown] = await client.sendVerbosely(["NOSUCHTHING"], options);
    const survey: Survey = {
      model: await this.#orElse(client.id(options), ""),
      config: await this.#orElse(client.config(options), {}),
      variables: await this.#orElse(client.variables(options), {}),
      volumes: await this.#orElse(client.volumes(options), []),
      display: (await this.#orElse(client.status(options), undefined))?.display ?? "",
      reportsFaults: unknown !== undefined && unknown.codes.length > 0,
    };
    const hasVolume = survey.volumes.length > 0;
    if (!survey.model && !survey.display && Object.keys({ ...survey.config, ...survey.variables }).length === 0)
      this.#missing.add("INFO");
    await this.#tryQueries({ ...QUERIES, ...(hasVolume && FILE_QUERIES) });
    if (unknown && isRefused(unknown)) await this.#askAboutCommands();
    else await this.#tryPanel();
    if (!survey.reportsFaults) await this.#orElse(this.#tryJobs(survey), undefined);
    if (this.allowed.includes("files")) survey.countsFileData = await this.#tryFileData(hasVolume);
    return { ...survey, missingCommands: [...this.#missing] };
  }

  /** A device that cannot answer one question is still tested on the rest. */
  async #orElse<T>(answer: Promise<T>, fallback: T): Promise<T> {
    try {
      return await answer;
    } catch (error) {
      if (error instanceof PjlError && !this.session.link.isLost) return fallback;
      throw error;
    }
  }

  async #tryQueries(queries: Record<string, string>): Promise<void> {
    for (const [command, query] of Object.entries(queries)) {
      const isHopeless = command === "ECHO" && this.session.habits.marksWith !== "ECHO";
      const reply = isHopeless ? undefined : await this.#orElse(this.client.query(query, this.options), undefined);
      if (!reply || reply.lines[0]?.trim() === "?") this.#missing.add(command);
    }
  }

  /** The device says when it does not know a command. A string that is never closed keeps the others from running. */
  async #askAboutCommands(): Promise<void> {
    const commands = Object.keys(ASKABLE).filter((name) => !ASKABLE[name] || this.allowed.includes(ASKABLE[name]));
    const broken = commands.map((name) => `${name} "`);
    const outcomes = await this.client.sendVerbosely(broken, this.options);
    for (const [index, outcome] of outcomes.entries()) if (isRefused(outcome)) this.#missing.add(commands[index] ?? "");
  }

  /** Trying OPMSG and STMSG would take it offline; one whose panel shows no ready text is taken to lack them too. */
  async #tryPanel(): Promise<void> {
    const before = await this.#orElse(readReadyText(this.client), undefined);
    if (before === undefined) return;
    await this.client.setReadyMessage("PJL TEST");
    const after = await readReadyText(this.client);
    await restoreReadyText(this.client, this.session.link, before);
    if (after === before) for (const command of ["RDYMSG", "OPMSG", "STMSG"]) this.#missing.add(command);
  }

  /** Any sign of a command will do, so that one which is only faulty still fails its cases. */
  async #tryJobs({ config }: Survey): Promise<void> {
    const { client, session, options } = this;
    const heard = new Set<Reply["type"]>();
    const listen = ({ type }: Reply): void => void heard.add(type);
    session.inbox.listeners.add(listen);
    try {
      await client.send(["USTATUS JOB=ON", "USTATUS TIMED=5", "JOB", "EOJ"], options);
      await session.link.within(() => heard.has("jobStatus") || session.link.isEnded, {
        ...options,
        what: "START",
        timeoutMs: MOMENT_MS,
      });
    } finally {
      session.inbox.listeners.delete(listen);
      await client.send(["USTATUSOFF"]);
    }
    if (heard.has("jobStatus")) return;
    const listsStatus =
      "USTATUS" in config || (await this.#orElse(client.info("USTATUS"), undefined))?.type === "table";
    if (heard.size === 0 && !listsStatus) this.#missing.add("USTATUS");
    if (!(await this.#hasJobs())) this.#missing.add("JOB").add("EOJ");
  }

  /** JOB undoes a SET before it, and keeps one after it over a UEL. */
  async #hasJobs(): Promise<boolean> {
    const { client, session } = this;
    if (this.#missing.has("INQUIRE")) return false;
    const other = (await client.inquire("COPIES")) === "7" ? "8" : "7";
    const [, , afterJob] = await client.send([`SET COPIES=${other}`, "JOB", "INQUIRE COPIES", "EOJ"]);
    await writeCommands(session.link, ["JOB", `SET COPIES=${other}`]);
    const [afterUel] = await client.send(["INQUIRE COPIES", "EOJ"]);
    const copiesIn = (outcome?: Outcome): string | undefined => outcome?.replies[0]?.lines[0]?.trim();
    return copiesIn(afterJob) !== other || copiesIn(afterUel) === other;
  }

  async #tryFileData(hasVolume: boolean): Promise<boolean> {
    let countsBytes = true;
    for (const command of ["FSDOWNLOAD", "FSAPPEND"] as const) {
      const dataEnd = hasVolume ? await this.client.files.dataEnd(command, "0:\\a", this.options) : null;
      if (!dataEnd) this.#missing.add(command);
      countsBytes &&= dataEnd !== "uel";
    }
    return countsBytes;
  }
}

export function surveyDevice(
  client: PjlClient,
  session: Session,
  { allow = [], signal }: { allow?: readonly Permission[]; signal?: AbortSignal },
): Promise<Survey> {
  return new Surveyor(client, session, allow, { signal }).survey();
}
