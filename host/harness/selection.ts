// Decides which cases may run on a device: by what they would do to it, and by what it says it has.

import type { InfoEntry, VolumeInfo } from "../client/replies.js";
import { UEL } from "../common/text.js";
import { COMMAND_NAMES } from "../device/profile/schema.js";
import { variablesNamedIn } from "./patterns.js";
import type { Case } from "./transcript.js";

export const PERMISSIONS = ["print", "nvram", "files", "operator", "unknown"] as const;
export type Permission = (typeof PERMISSIONS)[number];

/** What a device has said about itself. */
export interface Survey {
  model: string;
  config: Record<string, InfoEntry>;
  variables: Record<string, InfoEntry>;
  volumes: VolumeInfo[];
  display: string;
  /** The commands that it ignores or refuses. */
  missingCommands?: string[];
  /** Under DEVICE=VERBOSE. */
  reportsFaults?: boolean;
  /** A file's data ends after SIZE bytes, and not at a UEL among them. */
  countsFileData?: boolean;
}

const WIRE_ACTIONS = ["wait", "key", "burst"];
const MAX_WIRE_WAIT_SECONDS = 10;
const FILE_DATA = /(@PJL\s+FS(?:DOWNLOAD|APPEND)\s+FORMAT:BINARY\s+SIZE=(\d+)[^\n]*\n)/i;
const STRAY_WRITE = /^@PJL\s+FS(DOWNLOAD|APPEND|MKDIR|DELETE)\b.*NAME\s*=\s*"(?!\{dir\})/i;

export function allText({ steps }: Case): string {
  return steps.map((step) => ("text" in step ? step.text : "")).join("");
}

export function sentText({ steps }: Case): string {
  return steps.map((step) => (step.kind === "send" ? step.text : "")).join("");
}

function withoutFileData(sent: string): string {
  const match = FILE_DATA.exec(sent);
  if (!match) return sent;
  const dataStart = match.index + match[0].length;
  return sent.slice(0, dataStart) + withoutFileData(sent.slice(dataStart + Number(match[2])));
}

function hasUelInFileData(sent: string): boolean {
  return countUels(sent) > countUels(withoutFileData(sent));
}

function countUels(text: string): number {
  return text.split(UEL).length - 1;
}

function linesSentBy(testCase: Case): string[] {
  return withoutFileData(sentText(testCase))
    .split(UEL)
    .flatMap((part) => part.split(/(?<=\n)/));
}

/** The first word of each PJL line that has one. */
function commandsOf(testCase: Case): string[] {
  return linesSentBy(testCase).flatMap((line) => /^@PJL\s*(\S+)/i.exec(line)?.[1]?.toUpperCase() ?? []);
}

/** Read from what the case sends, so that a case cannot forget to declare one. */
export function permissionsOf(testCase: Case): Permission[] {
  const sent = withoutFileData(sentText(testCase));
  const hasCommand = (names: string): boolean => new RegExp(`@PJL\\s+(${names})\\b`, "i").test(sent);
  const lines = linesSentBy(testCase);
  const isKnown = (command: string): boolean => (COMMAND_NAMES as readonly string[]).includes(command);
  const implied: Record<Permission, boolean> = {
    print: hasCommand("ENTER") || lines.some((line) => line !== "" && !line.startsWith("@PJL")),
    nvram: hasCommand("DEFAULT|INITIALIZE|SET\\s+JOBID(VALUE)?"),
    files: hasCommand("FS(DOWNLOAD|APPEND|MKDIR|DELETE|INIT)") || sent.includes("{dir}"),
    operator: hasCommand("OPMSG|STMSG") || testCase.steps.some((step) => step.kind === "action" && step.name === "key"),
    // A vendor's command may do anything, and so may a SET in HP's service mode.
    unknown: !testCase.isShipped && (!commandsOf(testCase).every(isKnown) || hasCommand("SET\\s+SERVICEMODE")),
  };
  return PERMISSIONS.filter((permission) => implied[permission] || testCase.needs.includes(permission));
}

/** Why the case cannot run over a wire at all, if it cannot. */
export function whyModuleOnly(testCase: Case): string | undefined {
  if (testCase.profile) return "it is written for one exact profile";
  if (/@PJL\s+FSINIT\b/i.test(sentText(testCase))) return "it would erase a volume";
  for (const step of testCase.steps) {
    if (step.kind !== "action") continue;
    if (!WIRE_ACTIONS.includes(step.name)) return `it acts the engine's part (${step.name})`;
    if (step.name === "key" && !/@PJL\s+(OP|ST)MSG/i.test(sentText(testCase))) return "it presses a key unasked";
    if (step.name === "wait" && Number(step.argument) > MAX_WIRE_WAIT_SECONDS) return "it needs a simulated clock";
  }
  return undefined;
}

function allows({ kind, options }: InfoEntry, value: string): boolean {
  return kind === "RANGE"
    ? Number(value) >= Number(options[0]) && Number(value) <= Number(options[1])
    : options.includes(value);
}

/** A need is a writable variable (`COPIES`), a value of one (`PAPER=A4`), a line of INFO CONFIG, or `not` one. */
function meets(survey: Survey, need: string): boolean {
  if (need.startsWith("not ")) return !meets(survey, need.slice(4));
  if (need === "volume") return survey.volumes.some(({ volume }) => volume === "0:");
  if (need === "micropjl") return survey.model.startsWith("micropjl");
  const [name = "", value] = need.split("=");
  const entry = survey.variables[name] ?? survey.config[name];
  return entry !== undefined && !entry.readOnly && (value === undefined || allows(entry, value));
}

/** Those that it sends, and those with which its changes are put back. */
function commandsNeededBy(testCase: Case): string[] {
  const commands = commandsOf(testCase);
  const readsDefaults = permissionsOf(testCase).includes("nvram") || variablesNamedIn(allText(testCase)).length > 0;
  return [
    ...commands,
    ...(testCase.steps.some((step) => step.kind === "action" && step.name === "burst") ? ["ECHO"] : []),
    ...(readsDefaults ? ["DINQUIRE"] : []),
    ...(commands.includes("INITIALIZE") ? ["INFO", "DEFAULT"] : []),
    ...(allText(testCase).includes("{dir}") ? ["FSMKDIR", "FSDIRLIST", "FSDELETE"] : []),
  ];
}

/** Why the case is skipped on this device, if it is. */
export function whySkipped(testCase: Case, survey: Survey, allowed: readonly Permission[]): string | undefined {
  const permissions = permissionsOf(testCase);
  const missing = permissions.filter((permission) => !allowed.includes(permission));
  const texts = allText(testCase);
  const declared = testCase.needs.filter((need) => !(PERMISSIONS as readonly string[]).includes(need));
  const needs = [...declared, ...variablesNamedIn(texts), ...(permissions.includes("files") ? ["volume"] : [])];
  const unmet = needs.find((need) => !meets(survey, need));
  const isGuarded = (name: string, open: string): boolean => (survey.variables[name]?.value ?? open) !== open;

  if (unmet)
    return unmet.startsWith("not ") ? `the device reports ${unmet.slice(4)}` : `the device does not report ${unmet}`;
  if (missing.length > 0) return `it needs --allow ${missing.join(",")}`;
  const lacking = commandsNeededBy(testCase).find((command) => survey.missingCommands?.includes(command));
  if (lacking) return `the device lacks ${lacking}`;
  if (testCase.isShipped && !meets(survey, "micropjl") && linesSentBy(testCase).some((line) => STRAY_WRITE.test(line)))
    return "a lenient device could write outside the case's directory";
  if (survey.countsFileData === false && hasUelInFileData(sentText(testCase)))
    return "the device would print what follows a UEL in a file";
  if (permissions.includes("files") && isGuarded("DISKLOCK", "OFF")) return "DISKLOCK is on";
  if (
    permissions.includes("nvram") &&
    (isGuarded("PASSWORD", "DISABLED") || isGuarded("CPLOCK", "OFF") || isGuarded("DISKLOCK", "OFF"))
  ) {
    return "a password or a lock is set";
  }
  return undefined;
}
