import { describeCode } from "../common/codes.js";
import { UsageError } from "../common/errors.js";

export interface Fault {
  code: number;
  display: string;
}

export const FAULTS = {
  "paper-out": { code: 41202, display: "PC LOAD LETTER" },
  jam: { code: 40022, display: "13 PAPER JAM" },
  "door-open": { code: 40021, display: "12 PRINTER OPEN" },
  "toner-low": { code: 10006, display: "16 TONER LOW" },
} as const satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

/** Takes one of `FAULTS`, or any five-digit status code. */
export function faultOf(nameOrCode: string | number, display?: string): Fault {
  const named = Object.entries(FAULTS).find(
    ([name, { code }]) => name === nameOrCode || code === Number(nameOrCode),
  )?.[1];
  if (!named && !/^[1-9]\d{4}$/.test(String(nameOrCode))) {
    throw new UsageError(`a fault is a five-digit code or one of ${Object.keys(FAULTS).join(", ")}`);
  }
  const code = named?.code ?? Number(nameOrCode);
  return { code, display: display ?? named?.display ?? describeCode(code).toUpperCase() };
}
