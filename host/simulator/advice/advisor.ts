// Tells a fault from a vendor's extension. The device has already said what is wrong with a line; this says whether
// the writer is likely to have meant it.

import { Code } from "../../../assembly/base/codes.js";
import { loadProfile } from "../../device/profile/load.js";
import { COMMAND_NAMES, type Profile } from "../../device/profile/schema.js";
import { splitName } from "../../device/profile/variables.js";
import { OPEN_LISTS, SENT_WITH_SET, SENT_WITHOUT_MODIFIER, STAND_IN_FOR_JOB, VENDOR_VALUES } from "./extensions.js";
import { nearMiss } from "./spelling.js";

export interface Advice {
  kind: "fault" | "note";
  /** What was probably meant. */
  suggestion?: string;
}

/** A line's words in upper case, as far as they can be made out. */
export interface Wording {
  command: string;
  /** Such as `LPARM:PCL`. */
  modifier: string;
  name: string;
  value: string;
}

const FAULT: Advice = { kind: "fault" };
const NOTE: Advice = { kind: "note" };
const meant = (suggestion: string | undefined): Advice => (suggestion ? { kind: "fault", suggestion } : NOTE);

const OPTIONS: Record<string, string[]> = {
  JOB: ["NAME", "START", "END", "PASSWORD", "DISPLAY"],
  EOJ: ["NAME"],
  ENTER: ["LANGUAGE"],
  USTATUS: ["DEVICE", "JOB", "PAGE", "TIMED"],
  INFO: ["ID", "CONFIG", "FILESYS", "MEMORY", "PAGECOUNT", "STATUS", "VARIABLES", "USTATUS"],
  RDYMSG: ["DISPLAY"],
  OPMSG: ["DISPLAY"],
  STMSG: ["DISPLAY"],
};
const FILE_OPTIONS = ["NAME", "SIZE", "OFFSET", "ENTRY", "COUNT", "VOLUME"];
const USTATUS_VALUES = ["ON", "OFF", "VERBOSE"];
const SWITCH_WORDS: Record<string, string> = { YES: "ON", TRUE: "ON", 1: "ON", NO: "OFF", FALSE: "OFF", 0: "OFF" };
/** No vendor writes these on purpose. */
const BROKEN_LINE = [Code.ForbiddenByte, Code.StringNotClosed];
const WORDING = /^@PJL[ \t]*([^\s=:"]*)(?:[ \t]+(\w+[ \t]*:[ \t]*\w+)(?=[ \t]))?[ \t]*([^\s=:"]*)[ \t]*=?(.*)/s;

export function wordingOf(line: string): Wording {
  const [, command = "", modifier = "", name = "", value = ""] = WORDING.exec(line.toUpperCase()) ?? [];
  return { command, modifier: modifier.replace(/[ \t]/g, ""), name, value: value.trim() };
}

function optionNamesIn(line: string): string[] {
  return (
    line
      .toUpperCase()
      .replace(/"[^"]*"|=[ \t]*[^\s"]+/g, " ")
      .match(/[A-Z][\w-]*/g)
      ?.slice(2) ?? []
  );
}

export class Advisor {
  readonly #profile: Profile;
  /** The profile's, and those that it lacks but that are no vendor's own. */
  readonly #variables: Profile["variables"];
  readonly #bareNames: string[];
  #hasStandInForJob = false;

  constructor(profile: Profile) {
    this.#profile = profile;
    this.#variables = { ...loadProfile("generic").variables, ...profile.variables };
    this.#bareNames = Object.keys(this.#variables).map((name) => splitName(name).bare);
  }

  /** For a line that has drawn `code`. */
  judge(code: number, line: string): Advice {
    const wording = wordingOf(line);
    const { command } = wording;
    this.#hasStandInForJob ||= STAND_IN_FOR_JOB.test(line);
    if (code === Code.EojWithoutJob) return this.#hasStandInForJob ? NOTE : FAULT;
    if (BROKEN_LINE.includes(code) || !/^@PJL[ \t]/.test(line)) return FAULT;
    if (command.startsWith("COMMENT")) return NOTE;
    if (/.@PJL[ \t]/.test(line)) return FAULT;
    if (!COMMAND_NAMES.includes(command)) return this.#judgeCommand(wording, line);
    if (command === "SET" || command === "DEFAULT") return this.#judgeAssignment(code, wording);
    if (code === Code.UnknownOption) return this.#judgeOptions(command, line);
    if (command === "USTATUS") return { ...meant(nearMiss(wording.value, USTATUS_VALUES)), ...FAULT };
    const isNameOfJob = command === "JOB" || command === "EOJ";
    return isNameOfJob && (code === Code.StringTooLong || code === Code.EmptyString) ? NOTE : FAULT;
  }

  /** Some slips draw no code: the device answers "?" to any query, and may take any language. */
  findSilentSlip(line: string): { code: Code; suggestion: string } | undefined {
    if (!/^@PJL[ \t]+(D?INQUIRE|INFO|ENTER)[ \t]/i.test(line)) return undefined;
    const { command, name, value } = wordingOf(line);
    if (command === "ENTER") {
      const suggestion = this.#profile.anyLanguage ? nearMiss(value, this.#profile.languages) : undefined;
      return suggestion ? { code: Code.UnknownPersonality, suggestion } : undefined;
    }
    const suggestion = nearMiss(name, OPTIONS[command] ?? this.#bareNames);
    return suggestion ? { code: Code.UnknownOption, suggestion } : undefined;
  }

  #judgeCommand({ command }: Wording, line: string): Advice {
    if (STAND_IN_FOR_JOB.test(line)) return NOTE;
    if (!/^[A-Z]/.test(command)) return FAULT;
    if (this.#bareNames.includes(command)) return meant(`SET ${command}`);
    const glued = COMMAND_NAMES.find((name) => {
      const rest = command.startsWith(name) ? command.slice(name.length) : "";
      return (OPTIONS[name] ?? this.#bareNames).includes(rest);
    });
    return meant(nearMiss(command, COMMAND_NAMES) ?? (glued && `${glued} ${command.slice(glued.length)}`));
  }

  #judgeOptions(command: string, line: string): Advice {
    const known = OPTIONS[command] ?? FILE_OPTIONS;
    const suggestion = optionNamesIn(line)
      .map((name) => nearMiss(name, known))
      .find(Boolean);
    return suggestion || ["JOB", "EOJ", "ENTER", "USTATUS"].includes(command) ? meant(suggestion) : FAULT;
  }

  #judgeAssignment(code: number, wording: Wording): Advice {
    const { modifier, name, value } = wording;
    const key = modifier ? `${modifier} ${name}` : name;
    if (!/^[A-Z]/.test(name) || value.startsWith(":")) return FAULT;
    if (!Object.hasOwn(this.#variables, key)) return this.#judgeVariable(wording);
    if (!Object.hasOwn(this.#profile.variables, key)) return FAULT;
    if (code === Code.DefaultOnly) return SENT_WITH_SET.includes(name) ? NOTE : FAULT;
    if (code === Code.StringTooLong) return NOTE;
    if (code >= Code.CannotBeDone || value === "") return FAULT;
    if (VENDOR_VALUES[name]?.test(value)) return NOTE;
    return this.#judgeValue(code, name, value, this.#profile.variables[key]?.choices);
  }

  #judgeVariable({ modifier, name, value }: Wording): Advice {
    const inOtherScope = Object.keys(this.#variables).find((key) => splitName(key).bare === name);
    if (inOtherScope) return SENT_WITHOUT_MODIFIER.includes(name) ? NOTE : meant(inOtherScope);
    const modifiers = Object.keys(this.#variables).flatMap((key) => /^\S+(?= )/.exec(key) ?? []);
    const suggestion = nearMiss(name, this.#bareNames) ?? nearMiss(modifier, modifiers);
    // A name of two words, such as MEDIA TYPE=PLAIN.
    const joined = name + (/^[A-Z]+(?=[ \t]*=)/.exec(value)?.[0] ?? "");
    return meant(suggestion ?? this.#bareNames.find((known) => known === joined));
  }

  #judgeValue(code: number, name: string, value: string, choices: string[] | undefined): Advice {
    if (!choices) return FAULT;
    const word = value.replace(/^"(.*)"$/, "$1");
    if (OPEN_LISTS.includes(name) && code !== Code.UnknownChoice && !value.includes("=")) return NOTE;
    const synonym = Object.hasOwn(SWITCH_WORDS, word) ? SWITCH_WORDS[word] : undefined;
    const suggestion = choices.find((choice) => choice === word || choice === synonym) ?? nearMiss(word, choices);
    return suggestion || code === Code.UnknownChoice ? meant(suggestion) : FAULT;
  }
}
