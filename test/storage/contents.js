import { Environment, UEL } from "../../host/index.js";
import { Desk, pjl } from "../support/device.js";

export const GEOMETRIES = {
  pico: { blockSize: 4096, blockCount: 22, unitSize: 256 },
  microbit: { blockSize: 1024, blockCount: 16, unitSize: 4 },
  "byte-wide": { blockSize: 2048, blockCount: 16, unitSize: 1 },
  "16-byte": { blockSize: 8192, blockCount: 14, unitSize: 16 },
};

export const boot = (flash, profile = "small") => new Desk({ flash, profile });

export function list(printer, directory) {
  const lines = printer
    .send(pjl(`FSDIRLIST NAME="${directory}" ENTRY=3 COUNT=9999`))
    .split("\r\n")
    .slice(1, -1);
  return lines.map((line) => /^(?<name>.*) TYPE=(?<type>\w+)/.exec(line)?.groups ?? { name: line, type: "ERROR" });
}

/** Each path with its content: text, "DIR", or the error that reading it gives. */
export function filesOf(printer, directory = "0:") {
  const entries = list(printer, directory).flatMap(({ name, type }) => {
    const path = `${directory}\\${name}`;
    if (type === "DIR") return [[path, "DIR"], ...Object.entries(filesOf(printer, path))];
    try {
      return [[path, printer.device.readFile(path).toString("latin1")]];
    } catch (error) {
      return [[path, error.code]];
    }
  });
  return Object.fromEntries(entries);
}

export const freeSpace = (printer) => Number(/\t0:\t\d+\t(\d+)/.exec(printer.send(UEL + pjl("INFO FILESYS")))[1]);

/** All that is meant to outlast a power cut. */
export function contentsOf(printer) {
  const { device } = printer;
  return {
    settings: device.getSettings(Environment.UserDefault),
    pages: device.pageCount,
    files: filesOf(printer),
    free: freeSpace(printer),
  };
}

export function printPages(printer, count) {
  for (let page = 0; page < count; page++) {
    printer.device.formatSheet();
    printer.device.deliverSheet();
  }
}
