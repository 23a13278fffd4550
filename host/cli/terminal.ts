// Results go to standard output, and all else to standard error.

import { once } from "node:events";
import { styleText } from "node:util";
import { toJson, visible } from "../common/text.js";
import type { Remark } from "../simulator/narrator.js";

export const EXIT_REFUSED = 1;
export const EXIT_USAGE = 2;

type Style = Parameters<typeof styleText>[0];

const REMARKS: Record<Remark["kind"], [marker: string, style: Style]> = {
  sent: [">", "cyan"],
  reply: ["<", "green"],
  note: ["·", "dim"],
  fault: ["!", "red"],
};

export function styled(style: Style, text: string): string {
  return process.stdout.isTTY && process.stdout.hasColors() ? styleText(style, text) : text;
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}

export function printJson(value: unknown): void {
  print(toJson(value));
}

export function printRemark({ kind, text }: Remark): void {
  const [marker, style] = REMARKS[kind];
  print(styled(style, `${marker} ${text}`));
}

export async function printBytes(bytes: Uint8Array): Promise<void> {
  if (!process.stdout.write(bytes)) await once(process.stdout, "drain");
}

export function tell(message: string): void {
  process.stderr.write(`micropjl: ${visible(message)}\n`);
}

/** Aborts at the first Ctrl-C, SIGTERM or hang-up. A second of the first two ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => controller.abort(new DOMException("interrupted", "AbortError"));
  const interrupt = (): void => (controller.signal.aborted ? process.exit(130) : abort());
  // A terminal that closes sends its hang-up more than once.
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt).on("SIGHUP", abort);
  return controller.signal;
}
