// Hosts, an operator, an engine, time and flash, which act on the module in a random order. It keeps the history that
// promises.js judges.

import { Activity, CancelTarget, Event, JobResult, Key, StorageNotice, Writer } from "../../../assembly/abi.js";
import { NorFlash } from "../../../host/device/flash/nor-flash.js";
import { Bench } from "./bench.js";
import { pick, printJob, randomErrand } from "./errands.js";

const GEOMETRY = { blockSize: 1024, blockCount: 20, unitSize: 4 };
const FAULTS = [41202, 40022, 10006, 35029, 30016];
const TICK_MS = 500;
/** What a host may dawdle in one errand, well within TIMEOUT. */
const MAX_PAUSE_MS = 6000;
const SILENCE_AFTER_LOSS_MS = 3000;
/** The extended timeout, and a little more. */
const RECOVERY_MS = 320_000;
const MAX_ROUNDS = 20_000;

export class World {
  /** All that there have been. */
  hosts = [];
  errands = [];
  /** The name and pages of each END. */
  ends = [];
  hasFlashFailed = false;
  #present;
  /** The errand that had the parser last. */
  #current;
  /** For each path, what it may hold; undefined for no file. */
  #files = new Map();
  #change;
  #isReading = false;
  /** A host has stopped in the middle of a cancelled job, and the module has not ended that yet. */
  #isJobDangling = false;
  #isDropping = false;

  constructor(random, setup) {
    this.random = random;
    this.setup = setup;
    this.flash = new NorFlash(GEOMETRY);
    this.bench = new Bench({ ...setup, flash: this.flash, listen: (...event) => this.#listen(...event) });
    this.wasm = this.bench.wasm;
    this.#present = Array.from({ length: setup.ports }, (_, port) => this.#newHost(port));
    for (const [name, value] of Object.entries(setup.settings ?? {})) {
      const index = this.wasm.findSetting(this.bench.put(name));
      this.wasm.writeSetting(Writer.Panel, index, this.bench.put(value));
    }
  }

  step() {
    const { random, wasm, bench } = this;
    const host = pick(random, this.#present);
    const actions = [
      [30, () => this.#send(host, 1 + random(pick(random, [4, 40, 256])), true)],
      [10, () => this.#read(host, random(200))],
      [10, () => bench.runEngine()],
      [5, () => wasm.deliverSheet()],
      [4, () => Object.assign(bench, { sinkRoom: pick(random, [0, 1, 7, 100, 9999, 9999]) })],
      [4, () => this.#pass(pick(random, [100, 100, 1000, 4000, 20_000]))],
      [1, () => wasm.raiseStatus(pick(random, FAULTS), 0, bench.put(`FAULT ${random(9)}`))],
      [2, () => this.#mendPrinter()],
      [1, () => wasm.pressKey(random(4))],
      [1, () => wasm.cancelJob(random(2), JobResult.HostCanceled)],
      [1, () => this.#hangUp(host)],
      [2, () => this.#giveUp()],
      [1, () => this.#loseBytes()],
      [1, () => this.#spoilFlash()],
    ];
    let lot = random(actions.reduce((sum, [weight]) => sum + weight, 0));
    for (const [weight, act] of actions) {
      lot -= weight;
      if (lot < 0) return act();
    }
  }

  /** Ends all trouble, lets every host finish and the time pass, and then has each port print a job. */
  recover() {
    this.flash.faults = undefined;
    this.#settle();
    this.#pass(RECOVERY_MS);
    const lastJobs = this.#present.map((host) => {
      this.#begin(host, printJob(`last${host.port}`, this.random, this.setup));
      return host.errand;
    });
    this.#settle();
    return lastJobs;
  }

  #newHost(port) {
    const host = { port, isSteady: this.random(3) !== 0, errands: [], received: "", mutedMs: 0 };
    this.hosts.push(host);
    return host;
  }

  #begin(host, errand) {
    host.errand = Object.assign(errand, { sent: 0, pausedMs: 0, host });
    host.errands.push(errand);
    this.errands.push(errand);
  }

  #send(host, count, mayBegin) {
    if (host.isLeaving) return this.#leave(host);
    if (!host.errand && mayBegin && host.mutedMs <= 0) {
      this.#begin(host, randomErrand(`e${this.errands.length}`, this.random, this.setup));
    }
    const { errand } = host;
    if (!errand) return;
    const before = this.#current;
    // What the last errand left is done first, so that its events are not taken for this one's.
    if (before !== errand) this.wasm.tick(0);
    this.#current = errand;
    const text = errand.text.slice(errand.sent, errand.sent + count);
    errand.followsDanglingJob ||= this.#isJobDangling;
    const isParserFree = !(this.wasm.activity() & Activity.Receiving);
    const taken = this.bench.feed(host.port, text);
    host.isRefused = taken < text.length;
    if (taken === 0 && !isParserFree) this.#current = before;
    errand.sent += taken;
    if (errand.sent < errand.text.length) return;
    host.errand = undefined;
    if (errand.hasHole) host.mutedMs = SILENCE_AFTER_LOSS_MS;
  }

  #read(host, capacity) {
    this.#isReading = true;
    host.received += this.bench.read(host.port, capacity);
    this.#isReading = false;
  }

  #pass(ms) {
    for (let left = ms; left > 0; left -= TICK_MS) {
      const elapsed = Math.min(left, TICK_MS);
      for (const host of this.#present) {
        if (host.isSteady) this.#read(host, 1 + this.random(60));
        if (host.errand && !host.isRefused) host.errand.pausedMs += elapsed;
        // One that is refused goes on offering, as the ABI asks. Bytes lost on the wire are followed by the rest.
        const isDue = (errand) => errand && (host.isRefused || errand.hasHole || errand.pausedMs >= MAX_PAUSE_MS);
        for (let sent; isDue(host.errand) && sent !== host.errand.sent; this.#send(host, 256)) sent = host.errand.sent;
        if (host.isLeaving) this.#leave(host);
        if (!(this.wasm.activity() & (Activity.AwaitingRead | Activity.Offline))) host.mutedMs -= elapsed;
      }
      this.wasm.tick(elapsed);
    }
  }

  #mendPrinter() {
    for (const code of FAULTS) this.wasm.clearStatus(code);
    if (this.wasm.activity() & Activity.Offline) this.wasm.pressKey(Key.Continue);
  }

  #cut(host) {
    if (host.errand) host.errand.isCut = true;
    host.errand = undefined;
  }

  /** Some hosts' transports wait for the end of the stream, and others only say that a new host has come. */
  #hangUp(host) {
    this.#cut(host);
    Object.assign(host, { hasLeft: true, isLeaving: true, endsStream: this.random(2) === 0 });
    this.#leave(host);
  }

  #leave(host) {
    if (host.endsStream && !this.wasm.endStream(host.port)) return;
    this.wasm.resetPort(host.port);
    this.#present[host.port] = this.#newHost(host.port);
  }

  /** The host of a cancelled job stops, on a line that has no hang-up. */
  #giveUp() {
    const errand = this.#current;
    if (!this.#isDropping || errand.host.errand !== errand || errand.documents.length === 0) return;
    this.#cut(errand.host);
    this.#isJobDangling = true;
  }

  #loseBytes() {
    const errand = this.#current;
    if (!errand?.data || errand.host.errand !== errand || errand.sent <= errand.dataStart) return;
    const left = errand.dataStart + errand.data.length - errand.sent;
    if (left <= 0) return;
    this.wasm.cancelJob(CancelTarget.Arriving, JobResult.ResourceCanceled);
    errand.sent += 1 + this.random(left);
    errand.hasHole = true;
  }

  #spoilFlash() {
    const { random } = this;
    const bad = random(GEOMETRY.blockCount);
    const kinds = pick(random, [["read"], ["program"], ["erase"], ["program", "erase"], ["read", "program", "erase"]]);
    const isHit = pick(random, [
      undefined,
      undefined,
      () => random(8) === 0,
      () => true,
      (offset) => Math.floor(offset / GEOMETRY.blockSize) === bad,
    ]);
    const tear = pick(random, [undefined, () => random(256), () => 0xff]);
    this.hasFlashFailed ||= isHit !== undefined;
    this.flash.faults = ({ kind, offset }) =>
      kinds.includes(kind) && isHit?.(offset) ? { kind: "failure", tear } : undefined;
  }

  #settle() {
    const isBusy = () =>
      this.#present.some((host) => host.errand || host.isLeaving || this.wasm.queuedBytes(host.port));
    for (let round = 0, calm = 0; calm < 3; round++) {
      if (round === MAX_ROUNDS) throw new Error(`the device hangs, with activity ${this.wasm.activity()}`);
      this.bench.sinkRoom = Number.POSITIVE_INFINITY;
      this.#mendPrinter();
      this.bench.runEngine();
      this.wasm.deliverSheet();
      for (const host of this.#present) {
        this.#send(host, 256);
        this.#read(host, 256);
      }
      this.#pass(100);
      calm = isBusy() || this.wasm.activity() & (Activity.Printing | Activity.Offline) ? 0 : calm + 1;
    }
  }

  #listen(event, value, text) {
    if (event === Event.Line) this.#noteLine(text);
    if (event === Event.JobPrinted) this.ends.push({ name: text, pages: value });
    if (event === Event.JobCanceled) this.hasDroppedSheets = true;
    if (event === Event.Diagnostic && value >= 32000 && !this.#isReading) {
      // A dead mark may have been made, though it could not be read back.
      if (this.#change?.kind === "FSDELETE") this.#contentsOf(this.#change.path).add(undefined);
      this.#change = undefined;
    }
    if (event === Event.JobBoundary) {
      this.#isDropping = false;
      this.#isJobDangling = false;
    }
    if (event === Event.InputCanceled) {
      this.#isDropping = true;
      const errand = this.errands.find(({ jobs }) => jobs.includes(text)) ?? this.#current;
      for (const canceled of [errand, this.#current]) canceled.canceledAt ??= this.bench.time;
    }
    if (event === Event.StorageNotice && value === StorageNotice.FileDamaged) {
      for (const contents of this.#files.values()) contents.add(undefined);
    }
  }

  #contentsOf(path) {
    if (!this.#files.has(path)) this.#files.set(path, new Set([undefined]));
    return this.#files.get(path);
  }

  /** A change of a file has worked if the next line comes with no error before it. */
  #noteLine(line) {
    if (this.#change) {
      const { kind, path, data } = this.#change;
      const appended = () => [...this.#contentsOf(path)].map((old = "") => old + data);
      this.#files.set(path, new Set(kind === "FSAPPEND" ? appended() : [data]));
    }
    const errand = this.#current;
    const isWhole = errand.kind && errand.text.includes(`${line}\r\n`) && line.startsWith("@PJL FS");
    this.#change = isWhole && errand.kind !== "FSUPLOAD" ? errand : undefined;
    if (isWhole && errand.kind === "FSUPLOAD") errand.contents = new Set(this.#contentsOf(errand.path));
  }
}
