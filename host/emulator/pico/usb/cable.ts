// A host's driver for one of the board's USB functions: the printer, or the serial port.

import type { Cable } from "../../cable.js";
import { IN } from "./controller.js";
import type { UsbHost } from "./host.js";
import type { Transfer } from "./transfer.js";

const CLASSES = { printer: 0x07, serial: 0x0a };
/** As Linux's usblp has them. */
const [WRITE_SIZE, READ_SIZE] = [8192, 1024];
const SET_CONTROL_LINE_STATE = { type: 0x21, request: 0x22 };
const DTR_AND_RTS = 3;

export class UsbCable implements Cable {
  readonly replies: number[] = [];
  isHostReading = true;
  /** Otherwise the port is opened by the first bytes sent. */
  staysOpen = false;
  #unsent: Buffer = Buffer.alloc(0);
  #writing: Transfer | undefined;
  #reading: Transfer | undefined;
  #isOpen = false;

  constructor(
    private readonly host: UsbHost,
    private readonly kind: keyof typeof CLASSES,
  ) {}

  get unsentBytes(): number {
    return this.#unsent.length - (this.#writing?.sent ?? 0);
  }

  send(bytes: Uint8Array): void {
    this.#unsent = Buffer.concat([this.#unsent, bytes]);
    this.poll();
  }

  /** As a program that closes the serial port. The next bytes sent open it again. */
  close(): void {
    this.staysOpen = false;
    if (this.#reading) this.host.bus.cancel(this.#reading);
    this.#setOpen(false);
  }

  poll(): void {
    if (this.host.state !== "ready") this.#isOpen = false;
    if (this.host.state !== "ready" || (!this.#isOpen && !this.staysOpen && this.#unsent.length === 0)) return;
    if (!this.#isOpen) this.#setOpen(true);
    if (!this.#writing && this.#unsent.length > 0) this.#write();
    if (!this.#reading && this.isHostReading) this.#read();
  }

  get #interface(): UsbHost["interfaces"][number] | undefined {
    return this.host.interfaces.find((found) => found.class === CLASSES[this.kind]);
  }

  #endpoint(direction: number): number {
    return this.#interface?.endpoints.find(({ address }) => (address & IN) === direction)?.address ?? 0;
  }

  #setOpen(isOpen: boolean): void {
    this.#isOpen = isOpen;
    // The control interface comes just before its data interface.
    const index = (this.#interface?.number ?? 0) - 1;
    if (this.kind === "serial")
      this.host.control({ ...SET_CONTROL_LINE_STATE, index, value: isOpen ? DTR_AND_RTS : 0 });
  }

  /** A write that fails takes the rest of the data with it, as it would end the program that was writing. */
  #write(): void {
    const transfer = this.host.write(this.#endpoint(0), this.#unsent.subarray(0, WRITE_SIZE));
    this.#writing = transfer;
    transfer.onEnd = () => {
      this.#unsent = this.#unsent.subarray(transfer.outcome === "done" ? transfer.sent : this.#unsent.length);
      this.#writing = undefined;
      if (transfer.outcome === "done") this.poll();
    };
  }

  #read(): void {
    const transfer = this.host.read(this.#endpoint(IN), READ_SIZE);
    this.#reading = transfer;
    transfer.onEnd = () => {
      this.#reading = undefined;
      // The bytes of a read that is cancelled are not lost, since the board will not send them again.
      if (transfer.outcome === "cancelled" && this.kind === "serial") this.replies.push(...transfer.data);
      if (transfer.outcome !== "done") return;
      if (transfer.packets.at(-1)?.length === 0) this.host.bus.complain("a reply ended with an empty packet");
      this.replies.push(...transfer.data);
      this.poll();
    };
  }
}
