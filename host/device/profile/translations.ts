// The panel's texts in the language of LANG, and the character set that each language brings with it.

import { isUtf8 } from "node:buffer";
import { decodeText } from "../../common/text.js";
import { integers, type TextSection } from "./encoding.js";
import type { Profile } from "./schema.js";

/** Any other language has Roman-8. The single bytes of Shift JIS are JIS X 0201. */
const CHARACTER_SETS: Record<string, string> = {
  CZECH: "iso-8859-2",
  HUNGARIAN: "iso-8859-2",
  POLISH: "iso-8859-2",
  RUSSIAN: "iso-8859-5",
  TURKISH: "iso-8859-9",
  JAPANESE: "shift_jis",
};

/** Today's hosts send UTF-8, whatever the panel's language. */
export function decodePanelText(bytes: Uint8Array, language: string): string {
  const characterSet = CHARACTER_SETS[language];
  return characterSet && !isUtf8(bytes) ? new TextDecoder(characterSet).decode(bytes) : decodeText(bytes);
}

const alphabets = new Map<string, Map<string, string>>();

/** Each character that a panel can show in the language, and its byte. */
function alphabetOf(language: string): Map<string, string> {
  const known = alphabets.get(language);
  if (known) return known;
  const bytes = Array.from({ length: 224 }, (_, index) => index + 32).filter((byte) => byte < 127 || byte >= 160);
  const alphabet = new Map(
    bytes.map((byte) => [decodePanelText(Uint8Array.of(byte), language), String.fromCharCode(byte)]),
  );
  for (const reserved of ['"', "|", "\ufffd"]) alphabet.delete(reserved);
  alphabets.set(language, alphabet);
  return alphabet;
}

export function firstUnshowable(text: string, language: string): string | undefined {
  const alphabet = alphabetOf(language);
  return [...text].find((character) => !alphabet.has(character));
}

function encode(text: string, language: string): string {
  const alphabet = alphabetOf(language);
  return [...text].map((character) => alphabet.get(character)).join("");
}

/** Must come first in the section. Returns whether the profile has any translation that its LANG can choose. */
export function addTranslations({ panel, variables }: Profile, texts: TextSection): boolean {
  const languages = variables.LANG?.choices ?? [];
  const rows = Object.entries(panel.translations ?? {})
    .filter(([, translations]) => languages.some((language) => translations[language]))
    .map(([english, translations]) => [english, ...languages.map((name) => encode(translations[name] ?? "", name))]);
  if (rows.length === 0) return false;
  const list = rows.flat().join("|");
  const field = integers([(list.length << 16) | Int32Array.BYTES_PER_ELEMENT]);
  texts.content = field.toString("latin1") + list;
  return true;
}
