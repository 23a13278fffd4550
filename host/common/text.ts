// Bytes from a job or a device, as text that is safe to show.

import { isUtf8 } from "node:buffer";

export const UEL = "\x1b%-12345X";

/** HP Roman-8 from byte 160 up. */
const ROMAN8 = "\u00a0ÀÂÈÊËÎÏ´ˋˆ¨˜ÙÛ₤¯Ýý°ÇçÑñ¡¿¤£¥§ƒ¢âêôûáéóúàèòùäëöüÅîØÆåíøæÄìÖÜÉïßÔÁÃãÐðÍÌÓÒÕõŠšÚŸÿÞþ·µ¶¾—¼½ªº«■»±";

const CONTROL_NAMES: Record<string, string> = { NUL: "\0", HT: "\t", LF: "\n", FF: "\f", CR: "\r", ESC: "\x1b" };
const NAME_OF_CONTROL = new Map(Object.entries(CONTROL_NAMES).map(([name, control]) => [control, `<${name}>`]));
const NOTATION: Record<string, string> = { ...CONTROL_NAMES, SP: " ", UEL };

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** PJL text is Roman-8, but today's drivers send UTF-8. Real Roman-8 text is hardly ever valid UTF-8. */
export function decodeText(bytes: Uint8Array): string {
  if (isUtf8(bytes)) return asBuffer(bytes).toString("utf8");
  return Array.from(bytes, (byte) => (byte < 160 ? String.fromCharCode(byte) : (ROMAN8[byte - 160] ?? "\ufffd"))).join(
    "",
  );
}

function nameOf(character: string): string {
  return NAME_OF_CONTROL.get(character) ?? `<${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0")}>`;
}

/** Spells out, as `<ESC>` or `<9B>`, whatever a terminal would act on or that would reorder a line. */
export function visible(text: string): string {
  return text.replace(/[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, nameOf);
}

/** Every byte that is not printable ASCII spelled out, so that no two byte strings look alike. */
export function toNotation(bytes: Uint8Array): string {
  return asBuffer(bytes)
    .toString("latin1")
    .replace(/[^ -~]/g, nameOf);
}

/** Expands the manual's notation: `<ESC>`, `<CR>`, `<LF>`, `<FF>`, `<HT>`, `<SP>`, and also `<NUL>` and `<UEL>`. */
export function expandNotation(text: string): string {
  return text.replace(/<([A-Z]{2,3})>/g, (whole, name: string) => NOTATION[name] ?? whole);
}

/** JSON that is also safe to print on a terminal. */
export function toJson(value: unknown, indent = 2): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value, null, indent).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escaped);
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
