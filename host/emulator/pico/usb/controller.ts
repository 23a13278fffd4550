// The bus side of the RP2040's USB controller (datasheet, section 4.1): what it answers to each token. rp2040js has the
// registers, but hands data to and fro without a look at addresses, toggles or stalls.

import type { Rp2040 } from "../rp2040.js";

const [SOF_RD, SIE_STATUS, USB_MUXING] = [0x48, 0x50, 0x74];
const [ENDPOINT_CONTROLS, BUFFER_CONTROLS, EP0_BUFFER] = [0, 0x80, 0x100];
const [LENGTH, AVAILABLE, STALL, DATA1, FULL] = [0x3ff, 1 << 10, 1 << 11, 1 << 13, 1 << 15];
const [CONTROLLER_EN, PULLUP_EN, TO_PHY] = [1, 1 << 16, 1];
/** Bits of SIE_STATUS. */
const CONDITIONS = { suspend: 1 << 4, resume: 1 << 11, reset: 1 << 19 };
const DEV_SOF = 1 << 17;
const BULK = 2;
export const IN = 0x80;
export const FRAME_NANOS = 1e6;
/** Erratum RP2040-E15. */
const CRITICAL_NANOS = 200e3;
/** A cycle of the controller's 48 MHz clock. */
const SETTLE_NANOS = 21;

/** `silence` is what a wrong address or a disabled endpoint gets. */
export type Refusal = "nak" | "stall" | "silence";

/** What rp2040js keeps to itself. */
interface Registers {
  addrEndp: number;
  mainCtrl: number;
  sieCtrl: number;
  sieStatus: number;
  intRaw: number;
  epStallArm: number;
  rawWriteValue: number;
  DPRAMUpdated(offset: number, value: number): void;
  readUint32(offset: number): number;
  writeUint32(offset: number, value: number): void;
  sendSetupPacket(packet: Uint8Array): void;
  indicateBufferReady(endpoint: number, isOut: boolean): void;
  sieStatusUpdated(): void;
}

/** The controller's tables and bits go 0 IN, 0 OUT, 1 IN and so on. */
function slotOf(endpoint: number): number {
  return (endpoint & 0x0f) * 2 + (endpoint & IN ? 0 : 1);
}

export class UsbController {
  readonly #registers: Registers;
  readonly #memory: Buffer;
  /** The last write to each buffer's control word. */
  readonly #writes = new Map<number, { value: number; at: number }>();
  #frameBeganAt = Number.NEGATIVE_INFINITY;
  #isOnPhy = false;

  constructor(
    private readonly rp2040: Rp2040,
    private readonly complain: (violation: string) => void,
    onBufferChanged: () => void,
  ) {
    const { usbCtrl, usbDPRAM } = rp2040.chip;
    const registers = usbCtrl as unknown as Registers;
    const [read, write] = [registers.readUint32.bind(registers), registers.writeUint32.bind(registers)];
    this.#registers = registers;
    this.#memory = Buffer.from(usbDPRAM.buffer, usbDPRAM.byteOffset, usbDPRAM.length);
    registers.DPRAMUpdated = (offset, value) => {
      if (offset < BUFFER_CONTROLS || offset >= EP0_BUFFER) return;
      this.#checkArming((offset - BUFFER_CONTROLS) / 4, value);
      onBufferChanged();
    };
    registers.readUint32 = (offset) => {
      if (offset === SOF_RD) this.#setFrameInterrupt(false);
      return read(offset);
    };
    registers.writeUint32 = (offset, value) => {
      if (offset === SIE_STATUS) registers.sieStatus &= ~(registers.rawWriteValue & CONDITIONS.suspend);
      if (offset === USB_MUXING) this.#isOnPhy = (value & TO_PHY) !== 0;
      write(offset, value);
    };
  }

  get isPulledUp(): boolean {
    return (this.#registers.mainCtrl & CONTROLLER_EN) !== 0 && (this.#registers.sieCtrl & PULLUP_EN) !== 0;
  }

  signal(condition: keyof typeof CONDITIONS): void {
    this.#registers.sieStatus |= CONDITIONS[condition];
    this.#registers.sieStatusUpdated();
  }

  startOfFrame(): void {
    this.#frameBeganAt = this.rp2040.clock.nanos;
    this.#setFrameInterrupt(true);
  }

  setup(address: number, packet: Uint8Array): Refusal | undefined {
    if (!this.#isAddressed(address)) return "silence";
    this.#registers.epStallArm = 0;
    this.#registers.sendSetupPacket(packet);
    return undefined;
  }

  /** Whether a token would get more than a NAK. */
  hasAnswer(address: number, endpoint: number): boolean {
    return this.#refusal(address, endpoint) !== "nak";
  }

  /** A packet with the wrong toggle is acknowledged and thrown away, as a repeat would be. */
  receive(address: number, endpoint: number, isData1: boolean, packet: Uint8Array): Refusal | undefined {
    const refusal = this.#refusal(address, endpoint);
    if (refusal) return refusal;
    const control = this.#control(slotOf(endpoint));
    if (packet.length > (control & LENGTH) || control & FULL) this.complain(`endpoint ${endpoint} has no room`);
    if (!this.#hasToggle(endpoint, isData1)) return undefined;
    this.#memory.set(packet, this.#bufferOf(slotOf(endpoint)));
    this.#complete(endpoint, (control & ~LENGTH) | FULL | packet.length);
    return undefined;
  }

  /** The host acknowledges a packet with the wrong toggle and throws it away, which comes to a NAK. */
  transmit(address: number, endpoint: number, isData1: boolean): Refusal | Buffer {
    const refusal = this.#refusal(address, endpoint);
    if (refusal) return refusal;
    const control = this.#control(slotOf(endpoint));
    if (!(control & FULL)) this.complain(`endpoint ${endpoint} is armed but not full`);
    const start = this.#bufferOf(slotOf(endpoint));
    const packet = Buffer.from(this.#memory.subarray(start, start + (control & LENGTH)));
    const isExpected = this.#hasToggle(endpoint, isData1);
    this.#complete(endpoint, control & ~FULL);
    return isExpected ? packet : "nak";
  }

  #control(slot: number): number {
    return this.#memory.readUInt32LE(BUFFER_CONTROLS + slot * 4);
  }

  #endpointControl(slot: number): number {
    return this.#memory.readInt32LE(ENDPOINT_CONTROLS + slot * 4);
  }

  #bufferOf(slot: number): number {
    return slot < 2 ? EP0_BUFFER : this.#endpointControl(slot) & 0xffc0;
  }

  #isAddressed(address: number): boolean {
    return this.isPulledUp && this.#isOnPhy && (this.#registers.addrEndp & 0x7f) === address;
  }

  #refusal(address: number, endpoint: number): Refusal | undefined {
    const slot = slotOf(endpoint);
    const isEnabled = slot < 2 || this.#endpointControl(slot) < 0;
    if (!this.#isAddressed(address) || !isEnabled) return "silence";
    if (this.#control(slot) & STALL && (slot >= 2 || this.#registers.epStallArm & (1 << slot))) return "stall";
    return this.#control(slot) & AVAILABLE ? undefined : "nak";
  }

  #hasToggle(endpoint: number, isData1: boolean): boolean {
    const agrees = ((this.#control(slotOf(endpoint)) & DATA1) !== 0) === isData1;
    if (!agrees) this.complain(`endpoint ${endpoint} has the wrong data toggle`);
    return agrees;
  }

  #complete(endpoint: number, control: number): void {
    this.#memory.writeUInt32LE((control & ~AVAILABLE) >>> 0, BUFFER_CONTROLS + slotOf(endpoint) * 4);
    this.#registers.indicateBufferReady(endpoint & 0x0f, !(endpoint & IN));
  }

  #checkArming(slot: number, value: number): void {
    const now = this.rp2040.clock.nanos;
    const last = this.#writes.get(slot);
    this.#writes.set(slot, { value, at: now });
    if (!(value & AVAILABLE)) return;
    if (last?.value !== (value & ~AVAILABLE) || now - last.at < SETTLE_NANOS)
      this.complain("AVAILABLE was set together with the rest of its word");
    const isBulkIn = slot >= 2 && slot % 2 === 0 && ((this.#endpointControl(slot) >> 26) & 3) === BULK;
    const left = this.#frameBeganAt + FRAME_NANOS - now;
    if (isBulkIn && left > 0 && left < CRITICAL_NANOS) this.complain("bulk IN was armed at the end of a frame");
  }

  #setFrameInterrupt(isRaised: boolean): void {
    this.#registers.intRaw = (this.#registers.intRaw & ~DEV_SOF) | (isRaised ? DEV_SOF : 0);
    this.#registers.sieStatusUpdated();
  }
}
