// The text that RDYMSG replaces. Text here has one character for each byte, so that it goes back as it came.

import type { PjlClient } from "../client/client.js";
import { OPENING } from "../client/lines.js";
import type { Link } from "../client/link.js";
import { undecodedLines } from "../client/replies.js";
import { UEL } from "../common/text.js";

const READY = 10001;

/** Nothing if the panel shows something else, such as "Sleep", or a text that RDYMSG could not carry. */
export async function readReadyText(client: PjlClient): Promise<string | undefined> {
  const reply = await client.info("STATUS");
  if (reply.type !== "status" || reply.status.code !== READY) return undefined;
  const texts = undecodedLines(reply).map((line) => /^\s*DISPLAY\s*=\s*"?([^"]*?) *"? *$/i.exec(line)?.[1]);
  return texts.find((text) => text !== undefined);
}

/** Sends it as it is. The client's next call shows that it has been read, or connects again. */
export async function writeCommands(link: Link, commands: string[]): Promise<void> {
  const lines = commands.map((command) => `@PJL ${command}\r\n`).join("");
  await link.write(Buffer.from(OPENING + lines + UEL, "latin1")).catch((error: unknown) => {
    if (!link.isEnded) throw error;
  });
}

/** The device's own text is not set as a host's would be, since it may follow the panel's language. */
export async function restoreReadyText(client: PjlClient, link: Link, text: string): Promise<void> {
  await client.send(['RDYMSG DISPLAY=""']);
  const own = await readReadyText(client);
  if (own === undefined || own === text) return;
  await writeCommands(link, [`RDYMSG DISPLAY="${text}"`]);
  await client.send([""]);
}
