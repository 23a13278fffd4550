// Where each maker's drivers put the user and the title. Text here has one character for each byte.

export type Fact = "user" | "title" | "charset";

export interface Form {
  fact: Fact;
  /** Matches what follows `@PJL`, and captures the value. */
  pattern: RegExp;
  isXml?: boolean;
}

const BLANKS = "[ \\t]*";
const QUOTED_OR_WORD = '("[^"]*"|[^ \\t"]+)';

/** In `source`, a blank stands for any blanks, and `=` may have blanks around it. */
function form(fact: Fact, source: string, isXml = false): Form {
  const spaced = source.replaceAll(" =", `${BLANKS}=${BLANKS}`).replace(/(?<!\[\^?) /g, BLANKS);
  return { fact, pattern: new RegExp(`^${spaced}`, "is"), isXml };
}

const variable = (fact: Fact, name: string): Form => form(fact, `SET ${name} =(.*)`);
const attribute = (fact: Fact, label: string): Form => form(fact, `SET JOBATTR ="?${label}(.*?)"? $`);
const xmlElement = (fact: Fact, name: string): Form =>
  form(fact, `(?:COMMENT )?XCPT.*<${name}(?![\\w-])[^>]*>([^<]*)`, true);

/** Of two forms in one job, the earlier here counts. */
export const FORMS: readonly Form[] = [
  variable("charset", "STRINGCODESET"),
  variable("charset", "HOSTCHARSET"),

  variable("user", "USERNAME"),
  variable("title", "JOBNAME"),
  // HP
  attribute("user", "JobAcct1="),
  form("user", 'COMMENT[ \\t="]*Username:([^;"]*)'),
  form("title", 'COMMENT.*App Filename:(.*?)(?:;[ \\d/.-]*)?"? $'),
  // Xerox
  xmlElement("user", "requesting-user-name"),
  xmlElement("title", "job-name"),
  form("user", "COMMENT OID_ATT_JOB_OWNER\\b(.*?);? $"),
  form("title", "COMMENT OID_ATT_JOB_NAME\\b(.*?);? $"),
  // Canon
  form("user", "(?:COMMENT )?CANPJL SET USERNAME =(.*)"),
  form("title", "(?:COMMENT )?CANPJL SET DOCNAME =(.*)"),
  // Ricoh, whose USERID may be cut to eight bytes
  variable("user", "HOSTLOGINNAME"),
  variable("user", "USERID"),
  variable("user", "OWNERID"),
  attribute("user", "USR:"),
  variable("title", "FILENAME"),
  attribute("title", "DOC:"),
  // Fuji Xerox
  attribute("user", "@LUNA="),
  attribute("user", "@JOAU="),
  form("title", "COMMENT DNAME =(.*)"),
  // Konica Minolta
  variable("user", "KMP?USERNAME"),
  // Lexmark
  form("user", `LJOBINFO.*\\bUSERID =${QUOTED_OR_WORD}`),
  // Brother
  variable("user", "LOGINUSER"),
  // Samsung
  variable("user", "ACCOUNTING_INFORMATION_USERID"),
  // SAP
  form("user", "USER =(.*)"),
  // HPLIP, and Ricoh's PPDs
  form("title", "JOBNAME =(.*)"),
  form("title", 'SET JOBID =(".*)'),
];

const ATTRIBUTE = form("title", "SET JOBATTR =(.*)").pattern;
/** What drivers send when they do not know. */
const PLACEHOLDER = /^(NO USER NAME|(Username|Jobname) unknown|\((null|none)\))?$/i;

/** A driver that cuts a long line short leaves it without an end, so that the next one runs on. */
function commandsIn(line: string): string[] {
  return line.split(/@PJL[ \t]+(?=SET[ \t])|^@PJL[ \t]*/).slice(1);
}

/** From the first quote to the last, since drivers do not escape those between. */
function unquoted(value: string): string {
  const trimmed = value.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, "");
  if (!trimmed.startsWith('"')) return trimmed;
  return trimmed.slice(1, trimmed.lastIndexOf('"') || undefined);
}

/** Each form that a line has, with its value. */
export function* cluesIn(line: string): Generator<[Form, string]> {
  for (const command of commandsIn(line)) {
    for (const candidate of FORMS) {
      const value = candidate.pattern.exec(command)?.[1];
      if (value !== undefined && !PLACEHOLDER.test(unquoted(value))) yield [candidate, unquoted(value)];
    }
  }
}

/** The JOBATTR values of a line, whole, and whether or not the profile has that variable. */
export function attributesIn(line: string): string[] {
  return commandsIn(line).flatMap((command) => ATTRIBUTE.exec(command)?.slice(1).map(unquoted) ?? []);
}
