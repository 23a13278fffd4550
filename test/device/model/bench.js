// The module on its bare ABI, as firmware holds it, with an engine that records what it is given.

import { Answer, Event, NOT_HANDLED, STATUS_OFFLINE, Verdict } from "../../../assembly/abi.js";
import { instantiateModule, startModule } from "../../../host/device/module.js";

export class Bench {
  /** Each has its `text`, and the `time` of its last byte. */
  documents = [];
  sinkRoom = Number.POSITIVE_INFINITY;
  status = 0;
  /** Counts events and writes, to tell which came first. */
  time = 0;
  /** Sheets that the engine has yet to format. */
  #unformatted = 0;
  #isHolding = false;
  #isAdding = false;
  #open;

  /** `listen` gets every event. An engine that `holds` does so at each end of a document. */
  constructor({ table, flash, build, holds, listen }) {
    const view = (address, length) => this.memory.subarray(address, address + length);
    this.wasm = instantiateModule(
      {
        writePrintData: (address, length) => this.#write(view(address, length)),
        onEvent: (event, value, address, length) => {
          this.#note(event, value);
          listen(event, value, view(address, length).toString("latin1"));
          const isHeld = holds && (event === Event.DocumentStart || event === Event.DocumentEnd);
          this.#isHolding ||= isHeld;
          return isHeld ? Answer.Hold : Answer.Continue;
        },
        onUnknown: () => NOT_HANDLED,
        flashRead: (offset, address, length) => Number(!flash.read(offset, view(address, length))),
        flashProgram: (offset, address, length) => Number(!flash.program(offset, view(address, length))),
        flashErase: (offset) => Number(!flash.erase(offset)),
      },
      build,
    );
    this.memory = Buffer.from(this.wasm.memory.buffer);
    startModule(this.wasm, table, flash.geometry);
    this.window = view(this.wasm.windowAddress(), this.wasm.windowSize());
  }

  put(text) {
    return this.window.write(text, "latin1");
  }

  feed(port, text) {
    return this.wasm.feed(port, this.put(text));
  }

  read(port, capacity) {
    return this.window.toString("latin1", 0, this.wasm.read(port, capacity));
  }

  /** Each document that was not cancelled is one sheet. */
  runEngine() {
    while (this.#unformatted > 0 && this.wasm.formatSheet(1, 1) !== Verdict.Busy) this.#unformatted--;
    if (!this.#isHolding || this.#unformatted > 0) return;
    this.#isHolding = false;
    this.wasm.resume();
  }

  #write(bytes) {
    const count = Math.min(bytes.length, this.sinkRoom);
    this.sinkRoom -= count;
    // What a bridge adds, and the resets that it passes on between documents, are no part of one.
    if (this.#open && !this.#isAdding && count > 0) {
      this.#open.text += bytes.toString("latin1", 0, count);
      this.#open.time = ++this.time;
    }
    this.#isAdding = false;
    return count;
  }

  #note(event, value) {
    this.time++;
    if (event === Event.AddedData) this.#isAdding = true;
    if (event === Event.StatusChanged) this.status = value & ~STATUS_OFFLINE;
    if (event === Event.DocumentStart) {
      this.#open = { text: "", time: 0 };
      this.documents.push(this.#open);
    } else if (event === Event.InputCanceled && this.#open) {
      this.#open.isCanceled = true;
    } else if (event === Event.DocumentEnd) {
      if (!this.#open.isCanceled) this.#unformatted++;
      this.#open = undefined;
    }
  }
}
