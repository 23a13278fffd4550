// Debian's Linux in QEMU, with an emulated Pico on one of its ports.

import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";
import { uartOnTcp } from "../../host/emulator/cable-ends.js";
import { PicoBoard } from "../../host/emulator/pico/board.js";
import { startPico } from "../../host/emulator/pico/machine.js";
import { buildFirmware, NorFlash } from "../../host/index.js";
import { scratchFolder, start } from "../support/processes.js";
import { assembleSystem, DONE, USB_MODULES } from "./system.js";
import { UsbRedirection } from "./usbredir.js";

export const [PRINTER, SERIAL] = ["/dev/usb/lp0", "/dev/ttyACM0"];
const KERNEL_FLAGS = "console=ttyS0 quiet loglevel=0 panic=-1 mitigations=off cryptomgr.notests";

/** Returns QEMU's flags for a character device, and a promise of this end of it. */
export async function characterDevice(id) {
  const server = createServer({ noDelay: true });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return {
    flags: ["-chardev", `socket,id=${id},host=127.0.0.1,port=${server.address().port},nodelay=on`],
    port: server.address().port,
    socket: once(server, "connection").then(([socket]) => socket.on("error", () => undefined)),
  };
}

class Guest {
  constructor(qemu, pico) {
    Object.assign(this, { qemu, pico });
  }

  /** Runs a line of shell, and resolves to its output and exit status. One at a time. */
  run(line) {
    this.qemu.stdout = "";
    this.qemu.child.stdin.write(`${line}\n`);
    return this.untilDone();
  }

  async untilDone() {
    const { qemu } = this;
    const ended = qemu.done.then(() => Promise.reject(new Error(`the guest has ended: ${qemu.stdout}${qemu.stderr}`)));
    ended.catch(() => undefined);
    for (;;) {
      const [, output, status] = new RegExp(`^(.*?)${DONE} (\\d+)\\r?\\n`, "s").exec(qemu.stdout) ?? [];
      if (status) return { output, status: Number(status) };
      await Promise.race([once(qemu.child.stdout, "data"), ended]);
    }
  }

  /** Opens one of the guest's devices, and resolves to a target here that leads to it. */
  async relay(device) {
    const raw = device === SERIAL ? "stty raw -echo <&3;" : "";
    await this.run(`exec 3<>${device} 4<>/dev/ttyS1; stty raw -echo <&4; ${raw} (cat <&3 >&4 & cat <&4 >&3 &)`);
    const port = await uartOnTcp(this.secondSerialPort, 0);
    onTestFinished(() => port.close());
    return port.target;
  }
}

/** Runs an image against the wall clock until the test ends. `printed()` is what has left it for its printer. */
export async function startBoard(Image, name, options) {
  const firmware = await buildFirmware(name, options);
  const printed = [];
  let fail;
  const failure = new Promise((resolve) => {
    fail = resolve;
  });
  const flash = new NorFlash(firmware.board.flash);
  const onPrinterData = (bytes) => printed.push(bytes) && options.onPrinterData?.(bytes);
  const pico = await startPico(Image, firmware, { flash, onPrinterData, onFailure: fail });
  onTestFinished(() => pico.close());
  return Object.assign(pico, { failure, printed: () => Buffer.concat(printed) });
}

/** Resolves when the guest has loaded `modules`. The rest of `system` is as `assembleSystem` takes it. */
export async function boot(pico, { modules, flags, env = process.env, memoryMib = 256, ...system }) {
  const { kernel, initramfs } = await assembleSystem(scratchFolder(), system);
  const relay = await characterDevice("relay");
  const machine = `-accel tcg -cpu max -m ${memoryMib} -nodefaults -nic none -display none -no-reboot`.split(" ");
  const software = ["-kernel", kernel, "-initrd", initramfs, "-append", KERNEL_FLAGS];
  const serialPorts = ["-serial", "stdio", ...relay.flags, "-serial", "chardev:relay"];
  const qemu = start("qemu-system-x86_64", [...machine, ...software, ...serialPorts, ...flags], { env });
  void pico.failure.then((error) => {
    qemu.stderr += error.message;
    qemu.child.kill();
  });
  const guest = Object.assign(new Guest(qemu, pico), { printed: pico.printed });
  await guest.untilDone();
  guest.secondSerialPort = await relay.socket;
  await guest.run(`for module in ${modules.join(" ")}; do insmod /modules/$module.ko; done`);
  return guest;
}

/**
 * Resolves when usblp and cdc_acm have bound to a bridge; all ends with the test.
 * `guest.pico.board` is the emulated board, and `guest.printed()` what its printer has received.
 */
export async function startGuest({ runtime = "aot", settings = { printer: "parallel" }, ...system }) {
  const pico = await startBoard(PicoBoard, "pico", { runtime, settings });
  const usb = await characterDevice("usb");
  void usb.socket.then((socket) => new UsbRedirection(socket, pico.board.usbHost));
  const flags = ["-device", "qemu-xhci", ...usb.flags, "-device", "usb-redir,chardev=usb"];
  const guest = await boot(pico, { ...system, modules: USB_MODULES, flags });
  const bound = `[ -e ${PRINTER} -a -e ${SERIAL} ]`;
  const { status, output } = await guest.run(
    `for try in $(seq 600); do ${bound} && break; sleep 0.2; done; ${bound} || { dmesg | tail -30; false; }`,
  );
  if (status !== 0) throw new Error(`the drivers did not bind: ${output}`);
  return guest;
}
