import { once } from "node:events";
import type { SerialOptions } from "../client/serial.js";
import { UsageError } from "../common/errors.js";
import { formatAddress, RAW_PORT } from "../common/listen.js";
import { toJson } from "../common/text.js";
import { describeDocument, narrate } from "../simulator/narrator.js";
import { missingRenderers } from "../simulator/preview/previewer.js";
import { Simulator } from "../simulator/simulator.js";
import type { DeviceFlags } from "./options.js";
import { interruption, print, printRemark, tell } from "./terminal.js";

export interface ServeFlags extends DeviceFlags, SerialOptions {
  host: string;
  port?: number;
  serial?: string;
  printer?: string;
  panel?: number;
  msPerPage: number;
  idleTimeout?: number;
  spoolLimit?: number;
  transcript?: boolean;
  preview?: boolean;
  snmp?: number;
  hold?: boolean;
}

export async function serve(flags: ServeFlags): Promise<void> {
  if (flags.hold && flags.panel === undefined)
    throw new UsageError("held jobs are released at the front panel: add --panel");
  const stop = interruption();
  const simulator = await Simulator.start({
    ...flags,
    port: flags.port ?? (flags.serial === undefined ? RAW_PORT : null),
    idleTimeoutMs: flags.idleTimeout,
    spoolLimit: flags.spoolLimit && flags.spoolLimit * 1024 ** 2,
  });
  simulator.on("problem", tell);
  if (flags.transcript && !flags.json) narrate(simulator, printRemark);
  simulator.on("document", (document) => {
    if (document.state === "receiving" || document.state === "printing") return;
    if (flags.json) print(toJson({ event: "document", ...document }, 0));
    else if (!flags.transcript) print(describeDocument(document));
  });

  const { host, port, panelUrl, snmpPort } = simulator;
  const places = [port > 0 && simulator.url, flags.serial].filter(Boolean).join(" and ");
  tell(`${simulator.device.profile.model} is listening on ${places}`);
  if (panelUrl) tell(`front panel at ${panelUrl}`);
  if (snmpPort !== undefined) tell(`SNMP at udp://${formatAddress(host, snmpPort)}, community public`);
  if (flags.preview) for (const advice of missingRenderers()) tell(`previews of ${advice}`);
  if (flags.json)
    print(toJson({ event: "listening", host, port, serial: flags.serial, panel: panelUrl, snmp: snmpPort }, 0));
  if (!stop.aborted) await once(stop, "abort");
  await simulator.close();
}
