// The `{placeholders}` of a transcript.

const PLACEHOLDER = /\{([a-z]+)(?: ([^{}]+))?\}/g;

/** Only in what is expected. */
const WILDCARDS: Record<string, string> = {
  number: "\\d+",
  text: "[^\\r\\n\\f]*",
  lines: "(?:[^\\r\\n\\f]*\\r\\n)*?",
  messages: "(?:@PJL [^\\f]*\\f)*?",
  /** As INFO CONFIG, VARIABLES and USTATUS have them. */
  entries: "(?:[^\\t\\r\\n\\f][^\\r\\n\\f]*\\r\\n(?:\\t[^\\r\\n\\f]*\\r\\n)*)*?",
};

/** What differs from one device or run to the next. */
export interface Context {
  /** `{default NAME}`: the variable's User Default value before the case. */
  defaults: Map<string, string>;
  /** `{dir}`: an empty directory for the case's files. */
  directory: string;
}

export function checkPlaceholders(text: string, step: "send" | "expect"): void {
  for (const [whole, name = ""] of text.matchAll(PLACEHOLDER)) {
    const isKnown =
      name === "dir" || name === "default" || (step === "expect" && (name === "maybe" || name in WILDCARDS));
    if (!isKnown) throw new Error(`${whole} cannot stand here; write a plain { as <7B>`);
  }
}

export function variablesNamedIn(text: string): string[] {
  return [...text.matchAll(PLACEHOLDER)].flatMap(([, name, variable]) =>
    name === "default" && variable ? [variable] : [],
  );
}

/** Fills in what the context knows, and leaves the wildcards. */
export function fillIn(text: string, context: Context): string {
  return text.replace(PLACEHOLDER, (whole, name: string, argument: string) => {
    if (name === "dir") return context.directory;
    return name === "default" ? (context.defaults.get(argument) ?? whole) : whole;
  });
}

function literally(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
}

/** Matches at the start of what was received. A line that is only a wildcard for lines has no ending of its own. */
export function patternOf(expected: string): RegExp {
  const parts = expected.replace(/(\{(?:lines|messages|entries)\})\r\n/g, "$1").split(PLACEHOLDER);
  let source = "^";
  for (let index = 0; index < parts.length; index += 3) {
    const [literal = "", name, argument = ""] = parts.slice(index, index + 3);
    source += literally(literal);
    if (name)
      source +=
        name === "maybe" ? `(?:${literally(argument)})?` : (WILDCARDS[name] ?? literally(`{${name} ${argument}}`));
  }
  return new RegExp(source);
}
