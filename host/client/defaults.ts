// Changes User Default values, all or none, and believes only what it reads back.

import { Code } from "../../assembly/base/codes.js";
import { UEL } from "../common/text.js";
import { LinkError, PjlError } from "./errors.js";
import { assignment, line, type Value, variableName, wholeNumber } from "./lines.js";
import type { CallOptions } from "./link.js";
import type { Reporting } from "./reporting.js";
import type { Session } from "./session.js";

export interface DefaultOptions extends CallOptions {
  /** The printer's PJL password, if it has one. */
  password?: number;
}

interface Reading {
  /** Null if the printer has no such variable. */
  value: string | null;
  isText: boolean;
}

async function readDefault(session: Session, name: string, options: CallOptions): Promise<Reading> {
  const [reply] = (await session.ask(`DINQUIRE ${name}`, options)).replies;
  if (reply?.type !== "inquiry") throw new PjlError(`${name}: the printer gave no answer to DINQUIRE`);
  return { value: reply.value, isText: reply.value !== null && /^\s*"/.test(reply.lines[0] ?? "") };
}

function textOf(value: Value): string {
  return typeof value === "object" ? value.text : String(value);
}

function agrees(name: string, wanted: string, { value, isText }: Reading): boolean {
  if (value === null || isText) return value === wanted;
  if (name === "PASSWORD") return value === (Number(wanted) === 0 ? "DISABLED" : "ENABLED");
  return value.toUpperCase() === wanted.toUpperCase() || (wanted !== "" && Number(value) === Number(wanted));
}

/** Returns the value that the printer then has. */
async function writeDefault(session: Session, name: string, value: Value, options: CallOptions): Promise<string> {
  const change = assignment(name, value);
  const { replies, codes } = await session.ask(`DEFAULT ${change}`, options);
  if (replies[0]?.type === "unsupported") throw new PjlError(`${change}: the printer does not support DEFAULT`);
  const fault = codes.find((code) => code !== Code.Rounded);
  if (fault !== undefined) throw new PjlError(change, fault);
  const after = await readDefault(session, name, options);
  if (after.value === null) throw new PjlError(`${change}: the printer has no such variable`);
  if (codes.length === 0 && !agrees(name, textOf(value), after))
    throw new PjlError(`${change}: the printer did not take it, and has ${after.value}`);
  return after.value;
}

/** Returns the names that could not be put back. */
async function putBack(session: Session, earlier: Map<string, Reading>, options: CallOptions): Promise<string[]> {
  const stuck: string[] = [];
  for (const [name, { value, isText }] of earlier) {
    if (value === null || (await readDefault(session, name, options)).value === value) continue;
    await session.ask(`DEFAULT ${assignment(name, isText ? { text: value } : value)}`, options);
    if ((await readDefault(session, name, options)).value !== value) stuck.push(name);
  }
  return stuck;
}

async function writeAll(
  session: Session,
  changes: [string, Value][],
  options: CallOptions,
): Promise<Record<string, string>> {
  const earlier = new Map<string, Reading>();
  const stored: Record<string, string> = {};
  for (const [name] of changes) earlier.set(name, await readDefault(session, name, options));
  try {
    for (const [name, value] of changes)
      stored[name] = await writeDefault(
        session,
        name,
        earlier.get(name)?.isText ? { text: textOf(value) } : value,
        options,
      );
    return stored;
  } catch (error) {
    if (!(error instanceof PjlError) || error instanceof LinkError) throw error;
    const stuck = await putBack(session, earlier, options);
    error.message += stuck.length > 0 ? `; ${stuck.join(" and ")} could not be put back` : "; nothing was changed";
    throw error;
  }
}

/** A board changes its line when the job ends, and would print what came after at the old speed; so EOJ is last. */
export async function setDefaults(
  session: Session,
  reporting: Reporting,
  settings: Record<string, Value>,
  options: DefaultOptions,
): Promise<Record<string, string>> {
  const job = options.password ? `JOB PASSWORD=${wholeNumber(options.password)}` : "JOB";
  const changes = Object.entries(settings).map(([name, value]): [string, Value] => [variableName(name), value]);
  for (const [name, value] of changes) assignment(name, value);
  // A new password would guard the changes after it.
  changes.sort(([left], [right]) => Number(left === "PASSWORD") - Number(right === "PASSWORD"));
  const lines = (): [string, string] => reporting.linesAround({ device: "verbose" });
  const turn = { ...options, before: lines()[0] + line(job), after: () => UEL + lines()[1] + line("EOJ") };
  return session.exclusively(turn, () => writeAll(session, changes, options));
}
