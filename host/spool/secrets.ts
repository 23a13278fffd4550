// Keeps passwords and PINs out of records, transcripts and findings. It goes by the text alone, since a line that the
// device refuses holds its password all the same.

export const MASK = "****";

/** The end of a name such as PASSWORD, JOBPASSWORD2, KMUSERKEY2 or job-password. */
const SECRET = String.raw`(?:PAS+W[OR]{0,2}D|PASSCODE|PWD|(?:HOLD|USER|SECTION)KEY|(?:(?<![a-z])|JOB|USER)PIN(?:CODE)?(?![a-z]))[\w-]{0,32}`;

const FORMS = [
  String.raw`^(@PJL[ \t]*(?:SET|DEFAULT)[ \t]+[\w-]{0,32}${SECRET}[ \t=:]+)[^ \t=:].*`,
  `(<[\\w-]{0,32}${SECRET}(?: [^<>]{0,200})?>)[^<]+`,
  String.raw`(${SECRET}[ \t]*=[ \t]*)(?:"[^"]*"?|[^ \t"]+)`,
  String.raw`(${SECRET}[ \t:]+)(?:"[^"]*"|\d+)`,
].map((source) => new RegExp(source, "gis"));

const MENTION = new RegExp(SECRET, "i");

export function withoutSecrets(line: string): string {
  return MENTION.test(line) ? FORMS.reduce((text, form) => text.replace(form, `$1${MASK}`), line) : line;
}
