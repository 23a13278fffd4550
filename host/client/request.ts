// One command, and what has come back for it.

import { isQuery, line } from "./lines.js";
import { parseReply, type Reply } from "./replies.js";

export interface Outcome {
  replies: Reply[];
  /** The 2xxxx and 32xxx codes that the device reported, if DEVICE=VERBOSE is on. */
  codes: number[];
}

/** What a command and the header of its reply have in common. */
export interface Topic {
  command: string;
  /** The variable, the category, the words or the path; nothing if the line names none. */
  subject?: string;
  /** An LPARM or IPARM. */
  modifier?: string;
}

/** A device may cut a subject that is longer. */
const SHORTEST_CUT = 32;

/** `text` is a command or a header, with or without its `@PJL`. */
export function topicOf(text: string): Topic {
  const [, command = "", rest = ""] = /^\s*(?:@PJL)?\s*(\w*)\s*(.*?)\s*$/is.exec(text.toUpperCase()) ?? [];
  if (command === "ECHO") return { command, subject: rest };
  if (command.startsWith("FS")) {
    const path = /NAME\s*=\s*"([^"]*)"/.exec(rest)?.[1];
    return { command, subject: path?.replace(/[\\/]+/g, "\\").replace(/\\$/, "") };
  }
  const [, modifier, subject] = /^(?:([LI]PARM\s*:\s*\w+)\s+)?(\w+)?/.exec(rest) ?? [];
  return { command, subject, modifier: modifier?.replace(/\s/g, "") };
}

export function isAnswerTo(asked: Topic, { command, subject, modifier }: Topic): boolean {
  if (command !== asked.command || (modifier !== undefined && modifier !== asked.modifier)) return false;
  if (subject === undefined || asked.subject === undefined)
    return command.startsWith("FS") || subject === asked.subject;
  return subject === asked.subject || (subject.length >= SHORTEST_CUT && asked.subject.startsWith(subject));
}

export class Request implements Outcome {
  readonly replies: Reply[] = [];
  readonly codes: number[] = [];
  readonly topic: Topic;
  readonly isQuery: boolean;
  /** Once this marker is back, the device has read the command. */
  marker = 0;
  /** The answers that were asked for and have not come. */
  owed = 0;
  /** A `?` with no header came in its turn. */
  hasBareRefusal = false;

  /** `text` is whole lines, or nothing. An optional query's answer is not waited for. */
  constructor(
    readonly text: string,
    readonly isOptional = false,
  ) {
    this.topic = topicOf(text.split("\n", 1)[0] ?? "");
    this.isQuery = isQuery(this.topic.command);
  }

  static of(command: string | undefined, isOptional = false): Request {
    return new Request(command === undefined ? "" : line(command), isOptional);
  }

  get isUnanswered(): boolean {
    return this.isQuery && !this.isOptional && this.replies.length === 0 && this.codes.length === 0;
  }

  get outcome(): Outcome {
    const isRefused = this.hasBareRefusal && this.replies.length === 0;
    const replies = isRefused ? [parseReply({ text: Buffer.from(`${this.text}?`) })] : this.replies;
    return { replies, codes: this.codes };
  }
}
