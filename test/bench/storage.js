// Flash operations, counted by the NOR model.

import { loadBoard } from "../../dist/host/firmware/board.js";
import { Device, ManualClock, NorFlash, UEL } from "../../dist/host/index.js";

const MIB = 1 << 20;

function bench(geometry) {
  const flash = new NorFlash(geometry);
  const boot = () => new Device({ profile: "small", flash, clock: new ManualClock() });
  const device = boot();
  const send = (text) => {
    for (let rest = Buffer.from(text, "latin1"); rest.length > 0; rest = rest.subarray(device.feed(rest)))
      while (device.read().length > 0);
    while (device.read().length > 0);
  };
  const write = (name, size, command = "FSDOWNLOAD") =>
    send(`@PJL ${command} FORMAT:BINARY SIZE=${size} NAME="0:\\${name}"\n${"x".repeat(size)}${UEL}`);
  /** The average of each count over that many calls. */
  const cost = (times, work) => {
    const before = { ...flash.counts };
    for (let index = 0; index < times; index++) work(index);
    return Object.fromEntries(
      Object.entries(flash.counts).map(([kind, count]) => [kind, (count - before[kind]) / times]),
    );
  };
  return { flash, boot, device, send, write, cost };
}

const figure = (value) => Number(value.toPrecision(4)).toLocaleString("en");
const writes = ({ program, erase }) => `${figure(program)} programs, ${figure(erase)} erases`;
const range = (wear) => `${Math.min(...wear)} to ${Math.max(...wear)}`;

function* boardRows(name) {
  const geometry = loadBoard(name).flash;
  const { flash, device, send, write, cost } = bench(geometry);
  yield [`${name}: a DEFAULT`, writes(cost(800, (index) => send(`@PJL DEFAULT COPIES=${index + 2}\n`)))];
  yield [`${name}: a page`, writes(cost(20_000, () => [device.formatSheet(), device.deliverSheet()]))];
  const nvramBlocks = flash.wear.findLastIndex(Boolean) + 1;
  yield [
    `${name}: erases of the most worn block, scaled to a million pages`,
    figure(Math.max(...flash.wear.subarray(2, nvramBlocks)) * 50),
  ];
  const perFile = cost(200, () => write("font", MIB / 32));
  yield [
    `${name}: a MiB downloaded, in files of 32 KiB`,
    writes({ program: perFile.program * 32, erase: perFile.erase * 32 }),
  ];
  yield [`${name}: erases of each volume block after 200 such files`, range(flash.wear.subarray(nvramBlocks))];
}

function* growthRows() {
  const measure = (files) => {
    const { boot, send, write, cost } = bench({ blockSize: 4096, blockCount: 1024, unitSize: 256 });
    for (let index = 0; index < files; index++) write(`f${index}`, 100);
    const lookUp = cost(files, (index) => send(`@PJL FSQUERY NAME="0:\\f${index}"\n`));
    return [cost(1, boot), lookUp, cost(1, () => send('@PJL FSDIRLIST NAME="0:" ENTRY=1 COUNT=999\n'))].map(
      ({ read }) => figure(read),
    );
  };
  const [few, many] = [measure(50), measure(500)];
  for (const [index, what] of ["a mount", "an average lookup", "a listing"].entries()) {
    yield [`4 MiB flash: reads for ${what}, with 50 files and with 500`, `${few[index]} and ${many[index]}`];
  }

  const move = (appends) => {
    const { send, write, cost } = bench({ blockSize: 4096, blockCount: 1024, unitSize: 256 });
    const appending = cost(1, () => Array.from({ length: appends }, () => write("log", 1000, "FSAPPEND")));
    return [appending, cost(1, () => send(`@PJL FSUPLOAD NAME="0:\\log" OFFSET=0 SIZE=${appends * 1000}\n`))].map(
      ({ bytesRead, bytesProgrammed }) => bytesRead + bytesProgrammed,
    );
  };
  const [short, long] = [move(300), move(3000)];
  yield ["4 MiB flash: bytes moved for 3,000 appends of 1 kB, over that for 300", figure(long[0] / short[0])];
  yield ["4 MiB flash: bytes moved to read that file, likewise", figure(long[1] / short[1])];
}

export function* storageRows() {
  yield* boardRows("pico");
  yield* boardRows("microbit");
  yield* growthRows();
}
