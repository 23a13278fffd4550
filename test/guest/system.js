// What a Linux guest boots: Debian's kernel and busybox, unpacked but never installed, and an initramfs.

import { execFile } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { cached } from "../../host/firmware/cache.js";

/** In the order of loading. */
export const USB_MODULES = ["usb-common", "usbcore", "usblp", "cdc-acm", "xhci-hcd", "xhci-pci"];
export const PARALLEL_MODULES = ["parport", "parport_pc", "lp"];
const MODULES = [...USB_MODULES, ...PARALLEL_MODULES];
const XZ_MAGIC = "fd377a585a00";
/** The guest runs each line that it reads, and then prints this and the exit status. */
export const DONE = "--done--";

const INIT = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
exec </dev/ttyS0 >/dev/ttyS0 2>&1
stty raw -echo
echo "${DONE} 0"
while read -r line; do eval "$line" </dev/null; echo "${DONE} $?"; done
`;

async function shell(script, cwd) {
  return (await promisify(execFile)("sh", ["-ec", script], { cwd, maxBuffer: 1 << 26 })).stdout;
}

/** An uncompressed kernel boots twice as fast. The offsets are those of the x86 boot protocol. */
async function unpackKernel(packed, folder) {
  const image = readFileSync(packed);
  const start = (image[0x1f1] + 1) * 512 + image.readUInt32LE(0x248);
  const payload = image.subarray(start, start + image.readUInt32LE(0x24c) - 4);
  const isXz = payload.toString("hex", 0, 6) === XZ_MAGIC;
  writeFileSync(join(folder, isXz ? "kernel.xz" : "kernel"), isXz ? payload : image);
  if (isXz) await shell("xz -d kernel.xz", folder);
}

/** The kernel's version moves with Debian's updates, so whichever was current at first use is kept. */
function debianParts() {
  return cached(`linux-guest-${MODULES.length}`, async (scratch) => {
    const download = `apt-get download busybox-static $(apt-cache depends linux-image-amd64 | awk '/Depends: linux-(image|binary|modules)/ { print $2 }')`;
    await shell(`${download} || { apt-get update -qq; ${download}; }`, scratch);
    const wanted = new RegExp(`/(vmlinuz-.*|bin/busybox|(${MODULES.join("|")})\\.ko(\\.xz)?)$`);
    await shell('for package in *.deb; do dpkg-deb -x "$package" unpacked; done', scratch);
    const parts = join(scratch, "parts");
    mkdirSync(join(parts, "root/bin"), { recursive: true });
    mkdirSync(join(parts, "root/modules"));
    const files = readdirSync(join(scratch, "unpacked"), { recursive: true }).filter((path) => wanted.test(`/${path}`));
    for (const file of files.map((path) => join(scratch, "unpacked", path))) {
      const name = basename(file);
      if (name.startsWith("vmlinuz")) await unpackKernel(file, parts);
      else copyFileSync(file, join(parts, "root", name === "busybox" ? "bin" : "modules", name));
    }
    await shell("find . -name '*.ko.xz' -exec xz -d {} +", parts);
    return parts;
  });
}

/**
 * Returns the paths of a kernel and an initramfs, the second in `folder`. `programs` are this machine's, and come with
 * their libraries, at the same paths. `files` gives, for a path in the guest, its bytes or a path to copy.
 */
export async function assembleSystem(folder, { programs = [], files = {} }) {
  const parts = await debianParts();
  const root = join(folder, "root");
  cpSync(join(parts, "root"), root, { recursive: true });
  for (const name of ["dev", "proc", "sys", "tmp"]) mkdirSync(join(root, name));
  writeFileSync(join(root, "init"), INIT, { mode: 0o755 });
  const libraries = programs.length > 0 ? (await shell(`ldd ${programs.join(" ")}`)).match(/\/\S+(?= \(0x)/g) : [];
  const copies = [...programs, ...libraries].map((path) => [path, path]);
  for (const [path, source] of [...copies, ...Object.entries(files)]) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    if (typeof source === "string") cpSync(source, join(root, path), { recursive: true, dereference: true });
    else writeFileSync(join(root, path), source);
  }
  await shell("find . | cpio --quiet -o -H newc > ../initramfs", root);
  return { kernel: join(parts, "kernel"), initramfs: join(folder, "initramfs") };
}
