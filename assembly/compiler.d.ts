/** A string literal as static bytes, one for each character. Returns its span. See host/build/transform.ts. */
declare function ascii(literal: string): i32;

/** The code of a one-character string literal, as a constant. */
declare function char(literal: string): i32;

/** A string literal as one constant: for each character, rotate left by 7 and XOR. Up to four are kept whole. */
declare function packed(literal: string): i32;

/** Build settings, from asconfig.json. */
declare const WITH_VOLUME: bool;
declare const WITH_PAGE_COUNTERS: bool;
declare const WITH_PRINTER_LANGUAGES: bool;
/** POWERSAVE, and the panel in the language of LANG. */
declare const WITH_PANEL_EXTRAS: bool;
/** Shortcuts that spend code on speed, and change no result. */
declare const WITH_FAST_PATHS: bool;
