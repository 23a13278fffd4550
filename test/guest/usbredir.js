// Lends an emulated board's USB device to QEMU, by the usbredir protocol 0.7. Each request becomes a transfer of the
// token-level host, so that model's checks hold for all that Linux does.

import { setTimeout as sleep } from "node:timers/promises";
import { IN } from "../../host/emulator/pico/usb/controller.js";
import { SET_CONFIGURATION, SET_INTERFACE } from "../../host/emulator/pico/usb/host.js";

const Type = {
  hello: 0,
  deviceConnect: 1,
  reset: 3,
  interfaceInfo: 4,
  endpointInfo: 5,
  setConfiguration: 6,
  getConfiguration: 7,
  configurationStatus: 8,
  setAlternate: 9,
  alternateStatus: 11,
  startInterrupts: 15,
  stopInterrupts: 16,
  interruptStatus: 17,
  cancel: 21,
  control: 100,
  bulk: 101,
  interrupt: 103,
};
const STATUSES = { done: 0, cancelled: 1, stall: 4, timeout: 5, babble: 6 };
/** The device's version, packet sizes, 64-bit IDs and 32-bit lengths. */
const CAPABILITIES = 0x72;
const [FULL_SPEED, GET_CONFIGURATION] = [1, 8];

export class UsbRedirection {
  #transfers = new Map();
  #interruptReads = new Map();
  #hasGreeted = false;
  #input = Buffer.alloc(0);

  constructor(socket, host) {
    Object.assign(this, { socket, host });
    const hello = Buffer.alloc(12 + 68);
    hello.writeUInt32LE(68, 4);
    hello.write("micropjl", 12);
    hello.writeUInt32LE(CAPABILITIES, 12 + 64);
    socket.on("data", (bytes) => this.#take(bytes)).on("error", () => undefined);
    socket.write(hello);
  }

  #send(type, id, ...parts) {
    const [header, body] = [Buffer.alloc(16), Buffer.concat(parts.map((part) => Buffer.from(part)))];
    header.writeUInt32LE(type);
    header.writeUInt32LE(body.length, 4);
    header.writeBigUInt64LE(id, 8);
    this.socket.write(Buffer.concat([header, body]));
  }

  /** Only the hello has a 32-bit ID. */
  #take(bytes) {
    this.#input = Buffer.concat([this.#input, bytes]);
    for (;;) {
      const [input, headerLength] = [this.#input, this.#hasGreeted ? 16 : 12];
      if (input.length < headerLength || input.length < headerLength + input.readUInt32LE(4)) return;
      const end = headerLength + input.readUInt32LE(4);
      this.#input = input.subarray(end);
      if (this.#hasGreeted) this.#handle(input.readUInt32LE(0), input.readBigUInt64LE(8), input.subarray(16, end));
      else void this.#connect();
      this.#hasGreeted = true;
    }
  }

  async #connect() {
    const { host } = this;
    host.configures = false;
    host.plug();
    while (host.state !== "ready" && !this.socket.destroyed) await sleep(10);
    const interfaces = Buffer.alloc(4 + 4 * 32);
    const endpoints = Buffer.alloc(3 * 32 + 2 * 32).fill(0xff, 0, 32);
    interfaces.writeUInt32LE(host.interfaces.length);
    const describe = ({ address, type, interval, packetSize }, owner) => {
      const slot = (address & 0x0f) + (address & IN ? 16 : 0);
      for (const [table, value] of [type, interval, owner].entries()) endpoints[table * 32 + slot] = value;
      endpoints.writeUInt16LE(packetSize, 96 + slot * 2);
    };
    for (const address of [0, IN]) describe({ address, type: 0, interval: 0, packetSize: 64 }, 0);
    for (const [index, own] of host.interfaces.entries()) {
      for (const [table, value] of [own.number, own.class, own.subclass, own.protocol].entries())
        interfaces[4 + table * 32 + index] = value;
      for (const endpoint of own.endpoints) describe(endpoint, own.number);
    }
    const device = host.deviceDescriptor;
    this.#send(Type.interfaceInfo, 0n, interfaces);
    this.#send(Type.endpointInfo, 0n, endpoints);
    this.#send(Type.deviceConnect, 0n, [FULL_SPEED], device.subarray(4, 7), device.subarray(8, 14));
  }

  #follow(id, transfer, answer) {
    this.#transfers.set(id, transfer);
    transfer.onEnd = () => {
      this.#transfers.delete(id);
      answer(STATUSES[transfer.outcome], transfer);
    };
  }

  #readInterrupts(endpoint) {
    const transfer = this.host.read(endpoint, 16);
    this.#interruptReads.set(endpoint, transfer);
    transfer.onEnd = () => {
      if (transfer.outcome !== "done") return;
      this.#send(Type.interrupt, 0n, [endpoint, 0, transfer.data.length, 0], transfer.data);
      this.#readInterrupts(endpoint);
    };
  }

  /** The answer is the request's own header, with the status and the length filled in. */
  #control(id, body) {
    const header = Buffer.from(body.subarray(0, 10));
    const [value, index, length] = [4, 6, 8].map((at) => header.readUInt16LE(at));
    const setup = { type: header[2], request: header[1], value, index, length };
    this.#follow(id, this.host.control(setup, body.subarray(10)), (status, { data, sent }) => {
      header[3] = status;
      header.writeUInt16LE(data.length + sent, 8);
      this.#send(Type.control, id, header, data);
    });
  }

  #bulk(id, body) {
    const header = Buffer.from(body.subarray(0, 10));
    const [endpoint, length] = [header[0], header.readUInt16LE(2) + (header.readUInt16LE(8) << 16)];
    const transfer = endpoint & IN ? this.host.read(endpoint, length) : this.host.write(endpoint, body.subarray(10));
    this.#follow(id, transfer, (status, { data, sent }) => {
      header[1] = status;
      header.writeUInt16LE((data.length + sent) & 0xffff, 2);
      header.writeUInt16LE((data.length + sent) >> 16, 8);
      this.#send(Type.bulk, id, header, data);
    });
  }

  #handle(type, id, body) {
    const { host } = this;
    const [first, second] = body;
    const ask = (setup, answerType, fields) =>
      this.#follow(id, host.control(setup), (status, { data }) => this.#send(answerType, id, [status], fields ?? data));
    if (type === Type.control) this.#control(id, body);
    else if (type === Type.bulk) this.#bulk(id, body);
    // QEMU keeps SET_ADDRESS to itself, so the host's model gives one after each reset.
    else if (type === Type.reset) host.reset();
    else if (type === Type.setConfiguration)
      ask({ type: 0, request: SET_CONFIGURATION, value: first }, Type.configurationStatus, [first]);
    else if (type === Type.getConfiguration)
      ask({ type: IN, request: GET_CONFIGURATION, length: 1 }, Type.configurationStatus);
    else if (type === Type.setAlternate)
      ask({ type: 1, request: SET_INTERFACE, index: first, value: second }, Type.alternateStatus, [first, second]);
    else if (type === Type.cancel && this.#transfers.has(id)) host.bus.cancel(this.#transfers.get(id));
    else if (type === Type.startInterrupts || type === Type.stopInterrupts) {
      if (this.#interruptReads.has(first)) host.bus.cancel(this.#interruptReads.get(first));
      if (type === Type.startInterrupts) this.#readInterrupts(first);
      this.#send(Type.interruptStatus, id, [0, first]);
    }
  }
}
