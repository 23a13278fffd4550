// What a profile may say. `dist/profile.schema.json` is generated from this.

import { z } from "zod";
import * as format from "../../../assembly/base/profile-format.js";

const INT_MAX = 2 ** 31 - 1;

/** Each tolerance, and who needs it. */
export const TOLERANCES = {
  padding: "Blank lines, NULs, Ctrl-D and ESC E before PJL or a UEL make no document (brlaser, hpcups, nmap, PRET)",
  nulEndsLine: "A NUL and then a UEL end a line, like a line feed (foo2zjs)",
  looseQuotes: "Quotes inside a string are kept, if the line cannot be read otherwise (hpcups)",
  unquotedStrings: "A string variable takes a value without quotes (foo2ddst)",
  wholeCharacters: "Text is not cut in the middle of a UTF-8 character (hpcups)",
  settingsBeforeJob: "JOBNAME, USERNAME and the like survive the outermost JOB (several Windows drivers)",
  unmatchedEoj: "An EOJ without a JOB still reports END (hpps inside a spooler's job)",
  queriesWhileOffline: "PJL is answered during a fault; only print data waits (status monitors)",
  slashPaths: "A / after the volume makes / a separator in that pathname (PRET)",
  lineEndAfterFile: "A line end between a file's data and its UEL draws no warning (PRET)",
  settingsBeforeInnerJob:
    "JOBNAME, USERNAME and the like survive an inner JOB, unless a document came before it (Brother, inside a spooler's job)",
  unquotedJobName: "JOB and EOJ take a NAME without quotes, up to the next option (LHPL drivers)",
  commentWithoutBlank: "COMMENT needs no blank after it (hpcups, HP's Windows drivers)",
  punctuatedNames: "A name or keyword may hold _ and - (PWG_RASTER, Samsung's PPDs)",
  longJobLine: "A JOB or EOJ line that is too long still counts, as far as it was read (long titles in UTF-8)",
} as const;

export type ToleranceName = keyof typeof TOLERANCES;

export const COMMAND_NAMES = Object.keys(format.Command)
  .filter((name) => /^[A-Z]/.test(name) && name !== "None")
  .map((name) => name.toUpperCase());

const word = z.string().regex(/^[A-Z][A-Z0-9]{0,31}$/, "must be upper-case letters and digits, at most 32");
const choice = z
  .string()
  .regex(/^([A-Z][A-Z0-9]{0,31}|0|[1-9][0-9]{0,8})$/, "must be an upper-case keyword or a whole number, in quotes");
const text = (limit: number): z.ZodString =>
  z
    .string()
    .max(limit)
    .regex(/^[ !#-{}~]*$/, 'must be printable ASCII without " or |');
const count = (low: number, high: number): z.ZodNumber => z.number().int().min(low).max(high);

const variable = z.strictObject({
  default: z.union([z.string(), z.number()]).describe("The factory value"),
  choices: z.array(choice).min(1).max(255).optional().describe("Makes the variable enumerated"),
  min: z.number().min(0).max(INT_MAX).optional().describe("With max, makes the variable numeric"),
  max: z.number().min(0).max(INT_MAX).optional(),
  step: z.number().positive().max(255).optional().describe("Values are rounded to it. Below 1, it gives two decimals"),
  clamp: z.boolean().optional().describe("A value out of range moves to the nearest limit"),
  maxLength: count(1, format.MAX_TEXT).optional().describe("Makes the variable a string"),
  access: z.enum(["readWrite", "readOnly", "setOnly", "defaultOnly"]).optional(),
  configuration: z.boolean().optional().describe("INITIALIZE leaves it alone"),
  erasesDownloads: z
    .boolean()
    .optional()
    .describe("A change drops the soft fonts. True for RESOLUTION and PAGEPROTECT, unless set to false"),
  identifiesJob: z.boolean().optional().describe("It survives the outermost JOB"),
});

const variableName = z
  .string()
  .regex(/^([LI]PARM:[A-Z][A-Z0-9]{0,15} )?[A-Z][A-Z0-9]{0,31}$/, "must be a name such as COPIES or LPARM:PCL PITCH");

const bytes = (limit: number): z.ZodString =>
  z
    .string()
    .max(limit)
    .regex(/^[\0-\xff]*$/, "must be bytes, written as characters up to \\u00ff");

const printerSetting = z.strictObject({
  send: bytes(200).min(1).describe("What to send. It may hold {value}, {byte} and {lineHeight}"),
  values: z
    .record(z.string(), bytes(32).regex(/^[^|]+$/, "must not be empty or hold |"))
    .optional()
    .describe("What {value} stands for, by the variable's value. With any other value nothing is sent"),
  when: z
    .string()
    .regex(/^[A-Z0-9: ]+=[A-Z0-9]+$/, "must be a variable and one of its choices, such as DUPLEX=ON")
    .optional()
    .describe("It is sent only while another variable has this choice, such as DUPLEX=ON"),
});

const printerLanguage = z.strictObject({
  syntax: z.enum(["pcl", "escp", "postscript", "text", "other"]).describe("How the bridge reads the print data"),
  accepts: z.array(word).max(16).optional().describe("Other names of ENTER that the printer can print"),
  opening: bytes(80).optional().describe("Goes before the settings, if there are any"),
  ending: bytes(80).optional().describe("Ends a document that lacks it; for text and escp, a page with marks on it"),
  reset: bytes(80).optional().describe("Follows the ending if settings were sent, to undo them"),
  settings: z.record(variableName, printerSetting).optional().describe("For each variable, in the order of sending"),
});

export const profileSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(1, "must be 1; a later version needs a newer micropjl").describe("Of this format"),
  extends: z.string().optional().describe("A profile's name or file. Objects merge, lists replace, null removes"),
  model: text(format.MAX_TEXT).min(1).describe("What INFO ID says"),
  languages: z.array(word).min(1).max(63).describe("Installed languages. The first is the last resort"),
  anyLanguage: z.boolean().describe("ENTER accepts names that are not installed"),
  signatures: z
    .record(
      z
        .string()
        .regex(
          /^[^\0\t\n\r\x04 @|\x80-\uffff][^\x1b|\x80-\uffff]{0,31}$/,
          "must be 1 to 32 ASCII bytes that do not start like padding or PJL",
        ),
      word,
    )
    .describe("For PERSONALITY=AUTO: how data starts, and its language"),
  ports: z
    .array(z.strictObject({ name: word, responseBuffer: count(format.MIN_RESPONSE_BUFFER, 16384) }))
    .min(1)
    .max(format.MAX_PORTS)
    .describe("Each port's name and the bytes that it keeps for a host that is not reading"),
  panel: z
    .strictObject({
      lines: count(1, 4),
      columns: count(1, format.MAX_TEXT),
      ready: text(format.MAX_TEXT).min(1),
      offline: text(format.MAX_TEXT),
      translations: z
        .record(text(format.MAX_TEXT).min(1), z.record(word, z.string().max(format.MAX_TEXT)))
        .optional()
        .describe("For a text of the panel or of the engine: what it says instead, for each choice of LANG"),
    })
    .describe("The display's size, at most 80 characters, and its standing texts"),
  inputTrays: z.array(text(40).min(1)).max(16).describe("For INFO CONFIG"),
  outputTrays: z.array(text(40).min(1)).max(16).describe("For INFO CONFIG"),
  features: z.array(text(40).min(1)).max(16).describe("Further lines of INFO CONFIG, such as DUPLEX"),
  memory: z
    .strictObject({ installed: count(0, INT_MAX), free: count(0, INT_MAX), largest: count(0, INT_MAX) })
    .describe("Bytes, for INFO CONFIG and INFO MEMORY"),
  missingCommands: z.array(z.enum(COMMAND_NAMES)).describe("Commands that draw 20002"),
  jobDisplay: z.boolean().describe("JOB takes DISPLAY"),
  reportsCancellation: z.boolean().optional().describe("USTATUS JOB says CANCELED. True unless set to false"),
  keepsDefaults: z.boolean().optional().describe("User Default outlasts power-off. True unless set to false"),
  overflowCode: z.literal([10010, 30010]).describe("The code of the response buffer's overflow notice"),
  engine: z
    .strictObject({
      skipsPages: z.boolean().describe("It obeys START and END. A bridge cannot"),
      countsPages: z.boolean().describe("The module's page counters run"),
      forwardsResets: z.boolean().describe("An ESC E outside any document still goes to the sink"),
      endsAtCtrlD: z
        .boolean()
        .optional()
        .describe(
          "The module ends a PostScript job at Ctrl-D. Unless set, it does so but for a Device with your own engine",
        ),
      autoContinueMs: count(0, 65535).describe("How long a 30xxx fault stands under AUTOCONT=ON"),
    })
    .describe("What the print engine can do"),
  limits: z
    .strictObject({
      line: count(format.MIN_LINE, 8192).describe("Bytes in a PJL line, without its ending"),
      window: count(format.MIN_WINDOW, format.MAX_WINDOW).describe("Bytes that cross the ABI in one call"),
      jobsInFlight: count(1, 256).describe("Jobs between parser and output bin; 120 bytes each"),
      graceMs: count(0, 65535).describe("How long a full response buffer waits for its host"),
    })
    .describe("Buffer sizes and patience"),
  tolerances: z
    .partialRecord(z.enum(Object.keys(TOLERANCES) as [ToleranceName]), z.boolean())
    .describe("Each is on unless set to false"),
  volumes: z
    .array(
      z.strictObject({
        location: text(format.MAX_LABEL),
        label: text(format.MAX_LABEL),
        blocks: count(2, 65535).optional(),
      }),
    )
    .max(format.MAX_VOLUMES)
    .describe("File volumes, from 0:. The last may leave out blocks, and takes the rest of the flash"),
  fonts: z
    .record(word, z.strictObject({ count: count(0, 65535), priority: count(0, 255) }))
    .describe("Fonts in each FONTSOURCE. Of the sources with a priority above 0, the highest gives the default font"),
  paperSizes: z
    .record(word, z.tuple([z.number().min(1).max(600), z.number().min(1).max(600)]))
    .describe("Width and length in inches of each PAPER, from which FORMLINES follows"),
  variables: z.record(variableName, variable).describe("In the order of INFO VARIABLES"),
  printerLanguages: z
    .record(word, printerLanguage)
    .optional()
    .describe(
      "For a bridge: what each choice of PRINTERLANGUAGE sends. An entry for PJL makes it put every document in PJL, with those settings",
    ),
});

export type Profile = z.infer<typeof profileSchema>;
export type PrinterLanguage = z.infer<typeof printerLanguage>;
export type PrinterSetting = z.infer<typeof printerSetting>;
export type VariableSpec = z.infer<typeof variable>;

type Changes<T> = T extends unknown[] ? T : T extends object ? { [Key in keyof T]?: Changes<T[Key]> | null } : T;

/** A profile as it is written. With `extends`, any field may be left out. */
export type ProfileSource = Changes<Profile>;

/** For editors. Nothing is required and anything may be null, because a profile may extend another. */
export function profileJsonSchema(): object {
  return z.toJSONSchema(profileSchema, {
    override({ jsonSchema, path }) {
      if (path.includes("items")) return;
      delete jsonSchema.required;
      if (path.length > 0 && typeof jsonSchema.type === "string" && !path.includes("propertyNames")) {
        Object.assign(jsonSchema, { type: [jsonSchema.type, "null"] });
      }
    },
  });
}
