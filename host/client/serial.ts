// Serial ports, through the serialport library.

import { readdirSync } from "node:fs";
import type { Duplex } from "node:stream";
import { errorCode, reasonOf, UsageError } from "../common/errors.js";
import { SerialLine } from "./serial-line.js";

export const DEFAULT_BAUD = 115200;
export const FLOW_CONTROLS = ["none", "rtscts", "xonxoff"] as const;
export type FlowControl = (typeof FLOW_CONTROLS)[number];

export interface SerialOptions {
  baud?: number;
  /**
   * With `xonxoff` the device pauses the host. The host's driver then takes the bytes 17 and 19 out of all that it
   * receives, so binary replies cannot be trusted.
   */
  flow?: FlowControl;
}

export interface SerialPortInfo {
  path: string;
  description: string;
}

function explainOpenFailure(path: string, error: unknown): string {
  const message = reasonOf(error);
  if (/lock|busy|Access denied/i.test(message)) return "it is busy; another program has it open";
  if (/Permission denied|not permitted/i.test(message)) return "permission denied; on Linux, join the dialout group";
  if (/No such (file|device)|not found/i.test(message)) return "no such device; is it plugged in? See micropjl ports";
  if (/Inappropriate ioctl|Is a directory/i.test(message)) return "it is not a serial port";
  return message.replace(/^Error:? /, "").replace(path, "it");
}

/** The stream closes when the cable is pulled, and destroying it closes the port. */
export async function openSerial(
  path: string,
  { baud = DEFAULT_BAUD, flow = "none" }: SerialOptions = {},
): Promise<Duplex> {
  const { SerialPort } = await import("serialport");
  const binding = SerialPort.binding;
  try {
    const port = await binding.open({ path, baudRate: baud, rtscts: flow === "rtscts", xon: flow === "xonxoff" });
    return new SerialLine(port);
  } catch (error) {
    throw new UsageError(`cannot open ${path}: ${explainOpenFailure(path, error)}`, { cause: error });
  }
}

export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  const { SerialPort } = await import("serialport");
  try {
    const ports = await SerialPort.list();
    return ports.map(({ path, manufacturer, vendorId, productId, serialNumber }) => {
      const usbId = vendorId && `${vendorId}:${productId}`;
      return { path, description: [manufacturer, usbId, serialNumber].filter(Boolean).join(" ") };
    });
  } catch (error) {
    if (errorCode(error) !== "ENOENT") throw error;
    // On Linux the library needs udevadm, which containers lack.
    const names = readdirSync("/dev").filter((name) => /^(tty(S|USB|ACM|AMA)|rfcomm)\d+$/.test(name));
    return names.map((name) => ({ path: `/dev/${name}`, description: "" }));
  }
}
