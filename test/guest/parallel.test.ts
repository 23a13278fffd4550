// Linux's parport_pc and lp as the host of an emulated capture board, and `serve` at its other end.

import { execFileSync } from "node:child_process";
import { createWriteStream } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { CaptureBoard } from "../../host/emulator/pico-capture/board.js";
import { UEL } from "../../host/index.js";
import { bytesOf, pjl } from "../support/device.js";
import { render, sampleDocument } from "../support/ghostscript.js";
import { cable, readSpool, scratchFolder, startListening, until } from "../support/processes.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";
import { boot, characterDevice, startBoard } from "./guest.js";
import { PARALLEL_MODULES } from "./system.js";

/** An ISA bus cycle takes a microsecond. After a control line has changed, the board gets time for its interrupt. */
const [ACCESS_MS, ANSWER_MS] = [0.001, 0.02];

/** Plays the PC's port registers, in which /STROBE, /AUTOFEED, /SELECTIN and BUSY are inverted. */
function playPort(socket, board) {
  const { lines } = board.cables.parallel;
  let rest = Buffer.alloc(0);
  let control = 0;
  socket.on("data", (bytes) => {
    for (rest = Buffer.concat([rest, bytes]); rest.length >= 2; rest = rest.subarray(2)) {
      const [letter, value] = [String.fromCharCode(rest[0]), rest[1]];
      const isHandshake = letter === "C" && (value ^ control) > 1;
      if (letter === "D") lines.setData(value);
      if (letter === "C") {
        control = value;
        lines.setControl({ strobe: !(value & 1), autoFeed: !(value & 2), init: !!(value & 4), selectIn: !(value & 8) });
      }
      board.run(isHandshake ? ANSWER_MS : ACCESS_MS);
      const levels = ["error", "select", "paperEnd", "ack", "busy"].map((name) => Number(lines.level(name)));
      if (letter === "S") socket.write(Buffer.of(levels.reduce((byte, bit, at) => byte | (bit << (at + 3)), 0) ^ 0x80));
    }
  });
}

function driverJobs() {
  const real = realJobs.filter(({ file }) => ["gs-ljet4.prn", "ricoh-pxl.prn"].includes(file));
  const generated = render("ljet4", sampleDocument(1), ["-r75"]);
  return real.length > 0 ? real : [{ bytes: generated, payloads: [generated], languages: ["PCL"] }];
}

describeWith(["pico", "c", "guest", "ghostscript", "pty"], "a Linux guest on the capture board's parallel port", () => {
  test("reads the device ID, prints jobs that reach the spool byte for byte, and reads a job's END", async () => {
    const [folder, spool, usb] = [scratchFolder(), scratchFolder(), await cable()];
    const shim = join(folder, "ppdev.so");
    execFileSync("cc", ["-shared", "-fPIC", "-Wall", "-Werror", "-o", shim, join(import.meta.dirname, "ppdev.c")]);
    await startListening(["serve", "--serial", usb.device, "--spool", spool, "--ms-per-page", "0"]);
    const toServe = createWriteStream(usb.host).on("error", () => undefined);
    onTestFinished(() => void toServe.destroy());
    const pico = await startBoard(CaptureBoard, "pico-capture", { onPrinterData: (bytes) => toServe.write(bytes) });
    pico.board.cables.parallel.isHostReading = false;
    const port = await characterDevice("unused");
    void port.socket.then((socket) => playPort(socket, pico.board));

    const jobs = driverJobs();
    const all = Buffer.concat([
      bytesOf(UEL + pjl("USTATUS JOB=ON", 'JOB NAME="from lp"') + UEL),
      ...jobs.flatMap(({ bytes }) => [bytes, bytesOf(UEL)]),
      bytesOf(pjl('EOJ NAME="from lp"') + UEL),
    ]);
    const guest = await boot(pico, {
      modules: PARALLEL_MODULES,
      flags: ["-chardev", "parallel,id=lpt,path=/dev/null", "-device", "isa-parallel,chardev=lpt"],
      env: { ...process.env, LD_PRELOAD: shim, PARALLEL_PORT: String(port.port) },
      files: { "/job": all },
    });
    const probed = await guest.run("cat /proc/sys/dev/parport/parport0/autoprobe");
    expect(probed.output).toMatch(/CLASS:PRINTER;\s+MODEL:micropjl capture;\s+MANUFACTURER:micropjl;/);
    expect(await guest.run("cat /job > /dev/lp0")).toEqual({ output: "", status: 0 });
    await until(() => readSpool(spool).length === jobs.length);
    expect(readSpool(spool).map(({ data, language, jobName }) => [data, language, jobName])).toEqual(
      jobs.map(({ payloads, languages, jobName }) => [payloads[0], languages[0], jobName ?? "from lp"]),
    );
    const read = "dd if=/dev/lp0 bs=1024 count=1 2>/dev/null >> /replies";
    const { output } = await guest.run(
      `until ${read}; grep -A1 END /replies | grep -q 'from lp'; do :; done; cat /replies`,
    );
    expect(output).toMatch(/^@PJL USTATUS JOB\r\nSTART\r\nNAME="from lp"\r\n\f.*END\r\nNAME="from lp"\r\n/s);
    expect(pico.board.violations).toEqual([]);
  });
});
