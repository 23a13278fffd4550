// Linux's own drivers, and CUPS, as the hosts of an emulated Pico.

import { expect, test } from "vitest";
import { FLASH_UNIQUE_ID } from "../../host/emulator/pico/rp2040.js";
import { runSuite, UEL } from "../../host/index.js";
import { bytesOf, pjl } from "../support/device.js";
import { render, sampleDocument } from "../support/ghostscript.js";
import { CUPS_USB_BACKEND } from "../support/needs.js";
import { until } from "../support/processes.js";
import { realJobs } from "../support/real-jobs.js";
import { describeWith } from "../support/system.js";
import { PRINTER, SERIAL, startGuest } from "./guest.js";

/** HPLIP's output if it is at hand, and otherwise Ghostscript's. */
function driverJob() {
  const real = realJobs.find(({ file }) => file === "hpcups-lj4250-duplex.prn");
  if (real)
    return { bytes: real.bytes, printed: Buffer.concat([bytesOf("\x1bE"), ...real.payloads]), pages: real.pages };
  const bytes = render("ljet4", sampleDocument(3), ["-r150"]);
  return { bytes, printed: bytes, pages: 3 };
}

describeWith(["pico", "guest", "ghostscript"], "a Linux guest", () => {
  test.each(["wasm3", "aot"])("prints with CUPS through a paper-out, and with cat, under %s", async (runtime) => {
    const { bytes, printed, pages } = driverJob();
    const job = Buffer.concat([
      bytesOf(UEL + pjl("USTATUS JOB=ON", "USTATUS DEVICE=ON", 'JOB NAME="spooled"') + UEL),
      bytes,
      bytesOf(UEL + pjl('EOJ NAME="spooled"') + UEL),
    ]);
    const guest = await startGuest({ runtime, programs: [CUPS_USB_BACKEND], files: { "/job": job } });
    const { board } = guest.pico;
    const { output: interfaces } = await guest.run("cat /sys/bus/usb/devices/1-*:1.*/uevent");
    expect(interfaces.match(/(?<=DRIVER=)\w+/g)?.filter((name) => name !== "hub")).toEqual([
      "usblp",
      "cdc_acm",
      "cdc_acm",
    ]);

    const [, uri] = /^direct (\S+)/m.exec((await guest.run(`${CUPS_USB_BACKEND} 2>/dev/null`)).output);
    expect(uri).toBe(`usb://micropjl/pico?serial=${FLASH_UNIQUE_ID}`);
    const printing = guest.run(`DEVICE_URI='${uri}' ${CUPS_USB_BACKEND} 1 user title 1 '' /job 3>/back 4</dev/null`);
    await until(() => guest.printed().length > 0);
    board.printer.change({ paperOut: true });
    await until(() => !board.isOnline);
    const stoppedAt = board.rp2040.clock.nanos;
    await until(() => board.rp2040.clock.nanos > stoppedAt + 1e9);
    expect(guest.printed().length).toBeLessThan(printed.length);
    board.printer.change({ paperOut: false });
    expect(await printing).toMatchObject({ status: 0 });
    expect((await guest.run("cat /back")).output).toMatch(
      new RegExp(`CODE=41000.*CODE=10001.*END\\r\\nNAME="spooled"\\r\\nPAGES=${pages}\\r\\n\\f`, "s"),
    );
    expect([guest.printed().equals(printed), board.printedOn]).toEqual([true, "parallel"]);

    await guest.run(`until [ -e ${PRINTER} ]; do sleep 0.1; done; stty -F ${SERIAL} raw -echo`);
    for (const [index, device] of [PRINTER, SERIAL].entries()) {
      expect(await guest.run(`cat /job > ${device}`)).toEqual({ output: "", status: 0 });
      await until(() => guest.printed().length >= (index + 2) * printed.length);
    }
    expect([guest.printed().equals(Buffer.concat([printed, printed, printed])), board.violations]).toEqual([true, []]);
  });

  test.for([
    ["usblp", PRINTER],
    ["cdc_acm", SERIAL],
  ])("passes the conformance suite through %s", async ([driver, device]) => {
    const guest = await startGuest({});
    const allow = ["print", "nvram", "files"];
    const report = await runSuite(await guest.relay(device), { timeoutMs: 120_000, allow });
    process.stdout.write(`emulated pico through ${driver}: ${report.counts.passed} cases passed\n`);
    expect(report.cases.filter(({ status }) => status === "failed")).toEqual([]);
    expect([report.ok, report.counts.passed > 100, guest.pico.board.violations]).toEqual([true, true, []]);
  });
});
