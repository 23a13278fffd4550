/** What a serial line or a printer port knows beyond being a stream. */
export interface Cable {
  /** Why the device takes no data, or can give none, if that is known. */
  readonly obstacle: string | undefined;
  /** Resolves once all that was written has left this computer. */
  drain(): Promise<void>;
}

const OPEN_FAILURES: Record<string, string> = {
  EBUSY: "it is busy; another program has it open",
  ENOENT: "no such device; is it plugged in? See micropjl ports",
  EISDIR: "it is not a serial port",
};

/** `group` is the one that may use such a device on Linux. */
export function explainOpenFailure(code: string | undefined, group: string): string | undefined {
  if (code === "EACCES" || code === "EPERM") return `permission denied; on Linux, join the ${group} group`;
  return OPEN_FAILURES[code === "ENODEV" || code === "ENXIO" ? "ENOENT" : (code ?? "")];
}
