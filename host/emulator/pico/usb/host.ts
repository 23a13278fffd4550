// What an operating system does with a USB device: notices it, resets it, gives it an address and configures it.

import type { Rp2040 } from "../rp2040.js";
import { UsbBus } from "./bus.js";
import { IN } from "./controller.js";
import { type Setup, Transfer } from "./transfer.js";

export const [CLEAR_FEATURE, SET_ADDRESS, GET_DESCRIPTOR, SET_CONFIGURATION, SET_INTERFACE] = [1, 5, 6, 9, 11];
const [DEVICE, CONFIGURATION, INTERFACE, ENDPOINT] = [1, 2, 4, 5];
/** USB 2.0, sections 7.1.7.5 and 9.2.6. */
const [RESET_MS, RECOVERY_MS, ADDRESS_MS] = [10, 10, 2];
/** A device that was busy with its flash may miss the first try. */
const TRIES = 20;

export interface UsbInterface {
  number: number;
  class: number;
  subclass: number;
  protocol: number;
  endpoints: { address: number; type: number; packetSize: number; interval: number }[];
}

function interfacesOf(configuration: Buffer): UsbInterface[] {
  const interfaces: UsbInterface[] = [];
  for (let rest = configuration; rest.length > 0; rest = rest.subarray(rest[0] || rest.length)) {
    const [, kind, number = 0, type = 0, size = 0, ownClass = 0, subclass = 0, protocol = 0] = rest;
    if (kind === INTERFACE) interfaces.push({ number, class: ownClass, subclass, protocol, endpoints: [] });
    if (kind === ENDPOINT)
      interfaces.at(-1)?.endpoints.push({ address: number, type: type & 3, packetSize: size, interval: subclass });
  }
  return interfaces;
}

/** It yields a number of milliseconds to wait, or a transfer to wait for. */
type Script = Generator<number | Transfer, void>;

export class UsbHost {
  readonly bus = new UsbBus();
  state: "unplugged" | "waiting" | "enumerating" | "ready" | "suspended" | "failed" = "unplugged";
  /** Whether it chooses the configuration itself. A host that lends the device to another leaves that to the other. */
  configures = true;
  deviceDescriptor: Buffer = Buffer.alloc(0);
  interfaces: UsbInterface[] = [];
  #script: Script | undefined;
  #awaited: number | Transfer = 0;
  #lastAddress = 0;

  constructor() {
    this.bus.onTick = () => this.#tick();
    this.bus.onEnd = (transfer) => this.#resetToggles(transfer);
    this.bus.admits = (transfer) => this.state === "ready" || transfer === this.#awaited;
  }

  /** Call it for each boot. */
  attach(rp2040: Rp2040): void {
    this.bus.attach(rp2040);
    if (this.state !== "unplugged") this.#leaveFor("waiting");
  }

  plug(): void {
    this.state = "waiting";
  }

  /** The board is taken to have other power. */
  unplug(): void {
    this.bus.stop("suspend");
    this.#leaveFor("unplugged");
  }

  reset(): void {
    this.#leaveFor("enumerating");
    this.#script = this.#enumerate();
    this.#tick();
  }

  suspend(): void {
    this.bus.stop("suspend");
    this.#leaveFor("suspended");
  }

  resume(): void {
    this.state = "ready";
    this.bus.controller.signal("resume");
    this.bus.start();
  }

  control(setup: Setup, data: Uint8Array = Buffer.alloc(0)): Transfer {
    const isIn = (setup.type & IN) !== 0;
    const length = setup.length ?? data.length;
    return this.bus.submit(new Transfer(0, isIn ? length : data, { ...setup, length }));
  }

  write(endpoint: number, data: Uint8Array): Transfer {
    return this.bus.submit(new Transfer(endpoint, data));
  }

  read(endpoint: number, length: number): Transfer {
    return this.bus.submit(new Transfer(endpoint, length));
  }

  #leaveFor(state: UsbHost["state"]): void {
    this.state = state;
    this.#script = undefined;
    this.#awaited = 0;
    this.bus.cancelAll();
  }

  #tick(): void {
    if (this.state === "waiting" && this.bus.controller.isPulledUp) this.reset();
    else if (typeof this.#awaited === "number" ? --this.#awaited <= 0 : this.#awaited.outcome)
      this.#awaited = this.#script?.next().value ?? 0;
  }

  /** The device's toggles go back to DATA0 with each of these requests, so the host's must too. */
  #resetToggles({ setup, outcome }: Transfer): void {
    if (!setup || outcome !== "done") return;
    const { type, request, index = 0 } = setup;
    const { toggles } = this.bus;
    if (type === 0 && request === SET_CONFIGURATION) toggles.clear();
    if (type === 2 && request === CLEAR_FEATURE) toggles.delete(index);
    if (type !== 1 || request !== SET_INTERFACE) return;
    for (const { address } of this.interfaces[index]?.endpoints ?? []) toggles.delete(address);
  }

  *#ask(setup: Setup): Generator<Transfer, Buffer | undefined> {
    const transfer = this.control(setup);
    yield transfer;
    return transfer.outcome === "done" ? transfer.data : undefined;
  }

  *#tryEnumerating(): Generator<number | Transfer, boolean> {
    const descriptor = (kind: number, length: number): Generator<Transfer, Buffer | undefined> =>
      this.#ask({ type: IN, request: GET_DESCRIPTOR, value: kind << 8, length });
    this.bus.stop("reset");
    yield RESET_MS;
    this.bus.start();
    yield RECOVERY_MS;
    this.#lastAddress = (this.#lastAddress % 127) + 1;
    if (!(yield* descriptor(DEVICE, 64))) return false;
    if (!(yield* this.#ask({ type: 0, request: SET_ADDRESS, value: this.#lastAddress }))) return false;
    this.bus.address = this.#lastAddress;
    yield ADDRESS_MS;
    const device = yield* descriptor(DEVICE, 18);
    const head = yield* descriptor(CONFIGURATION, 9);
    const configuration = head && (yield* descriptor(CONFIGURATION, head.readUInt16LE(2)));
    if (!device || !configuration) return false;
    this.deviceDescriptor = device;
    this.interfaces = interfacesOf(configuration);
    return !this.configures || (yield* this.#ask({ type: 0, request: SET_CONFIGURATION, value: 1 })) !== undefined;
  }

  *#enumerate(): Script {
    for (let tries = 0; tries < TRIES; tries++) {
      if (!(yield* this.#tryEnumerating())) continue;
      this.state = "ready";
      return;
    }
    this.state = "failed";
    this.bus.complain("the device did not enumerate");
  }
}
