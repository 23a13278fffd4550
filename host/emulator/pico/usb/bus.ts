// A host controller at full speed: frames, a queue for each endpoint, and the host's side of addresses and toggles.

import type { Rp2040 } from "../rp2040.js";
import { FRAME_NANOS, IN, type Refusal, UsbController } from "./controller.js";
import { type Outcome, PACKET_SIZE, type Token, type Transfer } from "./transfer.js";

/** A transaction's tokens, gaps and checksums, as USB 2.0's table 5-9 counts them. */
const OVERHEAD_BYTES = 13;
const NANOS_PER_BYTE = 8e3 / 12;
const TRIES = 3;
const SUSPEND_NANOS = 3e6;
const MAX_VIOLATIONS = 10;

type Alarm = ReturnType<Rp2040["clock"]["createAlarm"]>;

export class UsbBus {
  /** What the device did against the specification or the datasheet. */
  readonly violations: string[] = [];
  address = 0;
  /** For each endpoint, whether its next packet is DATA1. */
  readonly toggles = new Map<number, boolean>();
  /** Called at each millisecond, whether or not frames are being sent. */
  onTick: () => void = () => undefined;
  /** Hears of a transfer's end before its owner does. */
  onEnd: (transfer: Transfer) => void = () => undefined;
  /** Whether a transfer may use the bus at present. */
  admits: (transfer: Transfer) => boolean = () => true;
  controller!: UsbController;
  #clock!: Rp2040["clock"];
  #transactionOver!: Alarm;
  #idleTooLong!: Alarm;
  #queue: Transfer[] = [];
  #current: Transfer | undefined;
  #lastEndpoint = -1;
  #silences = 0;
  #isActive = false;

  /** Call it for each boot. */
  attach(rp2040: Rp2040): void {
    this.#clock = rp2040.clock;
    this.controller = new UsbController(rp2040, this.complain, () => this.#schedule());
    this.#transactionOver = this.#clock.createAlarm(() => this.#transact());
    this.#idleTooLong = this.#clock.createAlarm(() => this.controller.signal("suspend"));
    this.#current = undefined;
    this.#isActive = false;
    const frame = this.#clock.createAlarm(() => {
      frame.schedule(FRAME_NANOS);
      if (this.#isActive) this.controller.startOfFrame();
      this.onTick();
      this.#schedule();
    });
    frame.schedule(FRAME_NANOS);
  }

  readonly complain = (violation: string): void => {
    if (this.violations.length < MAX_VIOLATIONS) this.violations.push(`${violation} at ${this.#clock.nanos} ns`);
  };

  start(): void {
    this.#isActive = true;
    this.#idleTooLong.cancel();
  }

  /** No more frames or tokens. */
  stop(reason: "reset" | "suspend"): void {
    this.#isActive = false;
    if (reason === "suspend") {
      this.#idleTooLong.schedule(SUSPEND_NANOS);
      return;
    }
    this.#idleTooLong.cancel();
    this.address = 0;
    this.controller.signal("reset");
  }

  submit(transfer: Transfer): Transfer {
    this.#queue.push(transfer);
    this.#schedule();
    return transfer;
  }

  cancel(transfer: Transfer): void {
    if (transfer.outcome === undefined) this.#end(transfer, "cancelled");
  }

  cancelAll(): void {
    for (const transfer of [...this.#queue]) this.cancel(transfer);
  }

  #end(transfer: Transfer, outcome: Outcome): void {
    transfer.outcome = outcome;
    this.#queue = this.#queue.filter((other) => other !== transfer);
    this.onEnd(transfer);
    transfer.onEnd?.();
  }

  /** A real host repeats a token that gets NAK. That changes nothing in the device, so this one waits for a change. */
  #schedule(): void {
    if (this.#current || !this.#isActive) return;
    const admitted = this.#queue.filter(this.admits);
    const heads = admitted.filter((own) => admitted.find(({ endpoint }) => endpoint === own.endpoint) === own);
    const ready = heads
      .filter(({ token }) => token.kind === "setup" || this.controller.hasAnswer(this.address, token.endpoint))
      .sort((left, right) => left.endpoint - right.endpoint);
    this.#current = ready.find(({ endpoint }) => endpoint > this.#lastEndpoint) ?? ready[0];
    if (!this.#current) return;
    const { token, endpoint } = this.#current;
    this.#lastEndpoint = endpoint;
    const bytes = token.kind === "in" ? PACKET_SIZE : token.packet.length;
    this.#transactionOver.schedule((OVERHEAD_BYTES + bytes) * NANOS_PER_BYTE);
  }

  #play(token: Token): Refusal | Buffer | undefined {
    const { address, controller, toggles } = this;
    if (token.kind === "setup") {
      toggles.set(0, true).set(IN, true);
      return controller.setup(address, token.packet);
    }
    const isData1 = token.isData1 ?? toggles.get(token.endpoint) ?? false;
    const answer =
      token.kind === "in"
        ? controller.transmit(address, token.endpoint, isData1)
        : controller.receive(address, token.endpoint, isData1, token.packet);
    if (typeof answer !== "string") toggles.set(token.endpoint, !isData1);
    return answer;
  }

  #transact(): void {
    const transfer = this.#current;
    if (transfer && transfer.outcome === undefined && this.#isActive) {
      const answer = this.#play(transfer.token);
      this.#silences = answer === "silence" ? this.#silences + 1 : 0;
      const refusal = answer === "stall" ? answer : this.#silences >= TRIES ? "timeout" : undefined;
      const outcome = typeof answer === "string" ? refusal : transfer.advance(answer);
      if (outcome) this.#end(transfer, outcome);
    }
    this.#current = undefined;
    this.#schedule();
  }
}
