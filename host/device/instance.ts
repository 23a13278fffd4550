// One instance of the module, and the rules for crossing its boundary: no callback may enter it again, so its events
// are queued, and an exception waits until the module has returned.

import { Answer, Event, NOT_HANDLED } from "../../assembly/abi.js";
import { decodeText } from "../common/text.js";
import type { Flash } from "./flash/flash.js";
import { instantiateModule, type ModuleExports, type ModuleImports, startModule } from "./module.js";
import type { DeviceOptions, UnknownLine } from "./types.js";

export interface QueuedEvent {
  event: Event;
  value: number;
  text: Buffer;
}

const UNKNOWN_KINDS: UnknownLine["kind"][] = ["command", "infoCategory", "inquiry", "setting"];
const NO_TEXT = Buffer.alloc(0);

export class Instance {
  readonly events: QueuedEvent[] = [];
  readonly memoryInUse: number;
  readonly window: Buffer;
  readonly #wasm: ModuleExports;
  readonly #memory: Buffer;
  readonly #options: DeviceOptions;
  /** The caller's own bytes, of which the window holds a copy. */
  #fed: Uint8Array | undefined;
  /** The next write offers bytes that a bridge adds. */
  #isAdding = false;
  #isInside = false;
  #failure: { error: unknown } | undefined;

  constructor(table: Uint8Array, flash: Flash | null, options: DeviceOptions) {
    this.#options = options;
    const imports = this.#imports(flash);
    this.#wasm = options.instantiate?.(imports) ?? instantiateModule(imports, options.build);
    this.#memory = Buffer.from(this.#wasm.memory.buffer);
    this.memoryInUse = this.call((wasm) => startModule(wasm, table, flash?.geometry));
    const address = this.#wasm.windowAddress();
    this.window = this.#memory.subarray(address, address + this.#wasm.windowSize());
  }

  call<T>(operation: (wasm: ModuleExports) => T): T {
    if (this.#isInside) throw new Error("The device cannot be called from write, onUnknown or acceptLanguage");
    this.#isInside = true;
    let result: T;
    try {
      result = operation(this.#wasm);
    } finally {
      this.#isInside = false;
      this.#fed = undefined;
    }
    const failure = this.#failure;
    this.#failure = undefined;
    if (failure) throw failure.error;
    return result;
  }

  /** Takes the events of one kind out of the queue. */
  takeEvents(kind: Event): QueuedEvent[] {
    const all = this.events.splice(0);
    this.events.push(...all.filter(({ event }) => event !== kind));
    return all.filter(({ event }) => event === kind);
  }

  /** `bytes` must fit in the window. */
  feed(port: number, bytes: Uint8Array): number {
    return this.call((wasm) => {
      this.window.set(bytes);
      this.#fed = bytes;
      return wasm.feed(port, bytes.length);
    });
  }

  /** Puts text in the window, and returns its length. */
  put(text: string | Uint8Array): number {
    return Buffer.from(text).copy(this.window);
  }

  take(length: number): Buffer {
    return Buffer.from(this.window.subarray(0, length));
  }

  #guard(fallback: number, callback: () => number): number {
    try {
      return callback();
    } catch (error) {
      this.#failure ??= { error };
      return fallback;
    }
  }

  #view(address: number, length: number): Buffer {
    return this.#memory.subarray(address, address + length);
  }

  #printData(address: number, length: number): Uint8Array {
    const start = address - this.window.byteOffset;
    const isFed = this.#fed && start >= 0 && start < this.#fed.length;
    return isFed ? (this.#fed as Uint8Array).subarray(start, start + length) : Buffer.from(this.#view(address, length));
  }

  #queueEvent(event: Event, value: number, text: Buffer): Answer {
    if (event === Event.EnterLanguage) {
      return this.#options.acceptLanguage?.(text.toString("latin1")) === false ? Answer.Refuse : Answer.Continue;
    }
    if (event === Event.AddedData) {
      this.#isAdding = true;
      return Answer.Continue;
    }
    this.events.push({ event, value, text: text.length > 0 ? Buffer.from(text) : NO_TEXT });
    return event === Event.DocumentStart || event === Event.DocumentEnd ? Answer.Hold : Answer.Continue;
  }

  #answerUnknown(kind: number, line: Buffer, reply: Buffer): number {
    const answer = this.#options.onUnknown?.({ kind: UNKNOWN_KINDS[kind] ?? "command", line: decodeText(line) });
    if (typeof answer === "string") return reply.write(answer.replace(/\r?\n/g, "\r\n"));
    return answer ? 0 : NOT_HANDLED;
  }

  #imports(flash: Flash | null): ModuleImports {
    const { engine } = this.#options;
    const onFlash = (operation: () => boolean | undefined): number => this.#guard(1, () => (operation() ? 0 : 1));
    return {
      writePrintData: (address, length) => {
        const isAdded = this.#isAdding;
        this.#isAdding = false;
        return engine ? this.#guard(0, () => engine.write(this.#printData(address, length), isAdded)) : length;
      },
      onEvent: (event, value, address, length) =>
        this.#guard(Answer.Continue, () => this.#queueEvent(event, value, this.#view(address, length))),
      onUnknown: (kind, address, length, replyAddress, capacity) =>
        this.#guard(NOT_HANDLED, () =>
          this.#answerUnknown(kind, this.#view(address, length), this.#view(replyAddress, capacity)),
        ),
      flashRead: (offset, address, length) => onFlash(() => flash?.read(offset, this.#view(address, length))),
      flashProgram: (offset, address, length) => onFlash(() => flash?.program(offset, this.#view(address, length))),
      flashErase: (offset) => onFlash(() => flash?.erase(offset)),
    };
  }
}
