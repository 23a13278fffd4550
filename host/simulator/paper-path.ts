// Sheets between the formatter and the output bin.

import type { CancelTimer } from "../common/clock.js";
import type { Device } from "../device/device.js";
import type { Sheet } from "./sheets.js";

/** Like sheets of one document. */
interface Stack<Owner> {
  owner: Owner;
  pages: number;
  sheets: number;
}

export class PaperPath<Owner> {
  readonly #stacks: Stack<Owner>[] = [];
  #cancelTimer: CancelTimer | undefined;
  #isSheetReady = false;

  constructor(
    private readonly device: Device,
    private readonly msPerPage: () => number,
    private readonly onLanded: (owner: Owner, pages: number) => void,
  ) {}

  get isEmpty(): boolean {
    return this.#stacks.length === 0;
  }

  holds(owner: Owner): boolean {
    return this.#stacks.some((stack) => stack.owner === owner);
  }

  add(owner: Owner, { sides, copies }: Sheet): void {
    const last = this.#stacks.at(-1);
    if (last?.owner === owner && last.pages === sides * copies) last.sheets++;
    else this.#stacks.push({ owner, pages: sides * copies, sheets: 1 });
  }

  /** Moves the paper on, as far as the time and the device allow. */
  move(): void {
    if (!this.device.status.online) {
      this.#restartSheet();
      return;
    }
    for (let stack = this.#stacks[0]; stack && this.device.status.online; stack = this.#stacks[0]) {
      if (!this.#isSheetReady && this.msPerPage() > 0) {
        this.#cancelTimer ??= this.device.clock.after(Math.min(this.msPerPage() * stack.pages, 2 ** 31 - 1), () => {
          this.#isSheetReady = true;
          this.device.wake();
        });
        return;
      }
      if (!this.device.deliverSheet()) return;
      this.#restartSheet();
      if (--stack.sheets === 0) this.#stacks.shift();
      this.onLanded(stack.owner, stack.pages);
    }
  }

  /** Takes sheets out from one end, and returns whose they were. */
  drop(sheets: number, end: "oldest" | "newest"): Owner[] {
    const owners: Owner[] = [];
    while (sheets > 0 && !this.isEmpty) {
      const index = end === "oldest" ? 0 : this.#stacks.length - 1;
      const stack = this.#stacks[index] as Stack<Owner>;
      const dropped = Math.min(sheets, stack.sheets);
      sheets -= dropped;
      stack.sheets -= dropped;
      if (stack.sheets === 0) this.#stacks.splice(index, 1);
      owners.push(stack.owner);
    }
    if (end === "oldest" || this.isEmpty) this.#restartSheet();
    return owners;
  }

  #restartSheet(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = undefined;
    this.#isSheetReady = false;
  }
}
