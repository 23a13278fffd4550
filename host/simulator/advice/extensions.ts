// What healthy drivers do with the manual's own names, beyond what the manual allows.

/** Each maker has its own list of these, in any spelling. */
export const OPEN_LISTS = ["MEDIATYPE", "MEDIASOURCE", "OUTBIN"];

/** Further values of known variables. */
export const VENDOR_VALUES: Record<string, RegExp> = {
  RESOLUTION: /^(75|100|150|180|200|203|240|300|360|400|600|720|1200|1440|2400|4800|\d+X\d+)$/,
  BITSPERPIXEL: /^(4|8|24|32)$/,
  TIMEOUT: /^(0|3\d\d|[4-9]\d\d|\d{4,5})$/,
  DENSITY: /^(-?\d|10|[A-Z]+)$/,
  POWERSAVETIME: /^\d{1,3}$/,
  // Ricoh's is the title.
  JOBID: /^".*"$/,
};

/** The manual has them in one language only; foo2zjs, SpliX and Samsung's PPDs leave out LPARM. */
export const SENT_WITHOUT_MODIFIER = ["JAMRECOVERY"];

/** The manual has them take DEFAULT only. */
export const SENT_WITH_SET = ["AUTOCONT", "LOWTONER", "MPTRAY", "POWERSAVE", "POWERSAVETIME", "RESOURCESAVE"];

/** HPLIP's drivers start a job with this line, which is no command, and end it with EOJ. */
export const STAND_IN_FOR_JOB = /^@PJL[ \t]+JOBNAME[ \t]*=/i;
