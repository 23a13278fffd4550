// One transfer, as the tokens that make it up (USB 2.0, section 8.5).

import { IN } from "./controller.js";

export const PACKET_SIZE = 64;

export interface Setup {
  type: number;
  request: number;
  value?: number;
  index?: number;
  length?: number;
}

export type Outcome = "done" | "stall" | "timeout" | "babble" | "cancelled";

/** The next thing to put on the bus. A toggle is given only where it does not follow the endpoint's own. */
export type Token =
  | { kind: "setup"; endpoint: 0; packet: Uint8Array }
  | { kind: "out"; endpoint: number; packet: Uint8Array; isData1?: boolean }
  | { kind: "in"; endpoint: number; isData1?: boolean };

/** It is resumed with the packet of each IN token. */
type Steps = Generator<Token, Outcome, Buffer>;

export class Transfer {
  outcome: Outcome | undefined;
  /** The packets that came from the device. */
  readonly packets: Buffer[] = [];
  /** Bytes that the device has taken. */
  sent = 0;
  onEnd: (() => void) | undefined;
  token!: Token;
  readonly #steps: Steps;

  /** A control transfer has endpoint 0 and a `setup`. `content` is the bytes to send, or how many to ask for. */
  constructor(
    readonly endpoint: number,
    content: Uint8Array | number,
    readonly setup?: Setup,
  ) {
    this.#steps = setup ? this.#control(setup, content) : this.#data(endpoint, content);
    this.advance();
  }

  get data(): Buffer {
    return Buffer.concat(this.packets);
  }

  /** The token has been answered. Returns the outcome if that was the last. */
  advance(packet: Buffer = Buffer.alloc(0)): Outcome | undefined {
    const step = this.#steps.next(packet);
    if (step.done) return step.value;
    this.token = step.value;
    return undefined;
  }

  *#data(endpoint: number, content: Uint8Array | number): Steps {
    if (typeof content !== "number") {
      do {
        const packet = content.subarray(this.sent, this.sent + PACKET_SIZE);
        yield { kind: "out", endpoint, packet };
        this.sent += packet.length;
      } while (this.sent < content.length);
      return "done";
    }
    for (let left = content; ; ) {
      const packet = yield { kind: "in", endpoint: endpoint | IN };
      if (packet.length > Math.min(left, PACKET_SIZE)) return "babble";
      this.packets.push(packet);
      left -= packet.length;
      if (left === 0 || packet.length < PACKET_SIZE) return "done";
    }
  }

  *#control({ type, request, value = 0, index = 0, length = 0 }: Setup, content: Uint8Array | number): Steps {
    const words = [value, index, length].flatMap((word) => [word & 0xff, word >> 8]);
    yield { kind: "setup", endpoint: 0, packet: Uint8Array.of(type, request, ...words) };
    const outcome = length > 0 ? yield* this.#data(0, content) : "done";
    if (outcome !== "done") return outcome;
    if (length > 0 && type & IN) {
      yield { kind: "out", endpoint: 0, packet: Buffer.alloc(0), isData1: true };
      return "done";
    }
    return (yield { kind: "in", endpoint: IN, isData1: true }).length === 0 ? "done" : "babble";
  }
}
