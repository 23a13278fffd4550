// From a document's pages to the sheets that the engine prints.

import type { CountedPage, Settings } from "../device/types.js";

export interface Sheet {
  sides: 1 | 2;
  copies: number;
}

type Side = "front" | "back";

interface Run extends CountedPage {
  count: number;
  /** Where its first page goes, if the data says. */
  side?: Side;
}

/** Beyond this many changes of copies or sides in one document, later pages are like the last. */
const MAX_RUNS = 100_000;

type CopyRule = (copiesInData?: number) => number;

/**
 * The data overrides COPIES. QTY overrides both counts, since drivers say the same thing twice, and its copies are
 * collated. A bridge makes only the copies that it has asked its printer for.
 */
function copiesIn(settings: Settings, copiesOfBridge?: CopyRule): { sets: number; copiesOf: CopyRule } {
  if (copiesOfBridge) return { sets: 1, copiesOf: copiesOfBridge };
  const sets = Math.max(1, Number(settings.QTY) || 1);
  return { sets, copiesOf: (inData) => (sets > 1 ? 1 : (inData ?? Number(settings.COPIES ?? 1))) };
}

export class PageList {
  readonly #runs: Run[] = [];
  #side: Side | undefined;

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  selectSide(side: Side): void {
    this.#side = side;
  }

  add(page: CountedPage, count = 1): void {
    const last = this.#runs.at(-1);
    const isAlike = last?.copies === page.copies && last?.duplex === page.duplex && this.#side === undefined;
    if (last && (isAlike || this.#runs.length === MAX_RUNS)) last.count += count;
    else this.#runs.push({ ...page, count, side: this.#side });
    this.#side = undefined;
  }

  /** The data overrides DUPLEX. */
  *sheets(settings: Settings, copiesOfBridge?: CopyRule): Generator<Sheet> {
    const { sets, copiesOf } = copiesIn(settings, copiesOfBridge);
    for (let set = 0; set < sets; set++) yield* this.#oneSet(settings.DUPLEX === "ON", copiesOf);
  }

  /** The sides of all the `sheets`. */
  total(settings: Settings, copiesOfBridge?: CopyRule): number {
    const { sets, copiesOf } = copiesIn(settings, copiesOfBridge);
    let sidesInSet = 0;
    for (const { sides, copies } of this.#oneSet(settings.DUPLEX === "ON", copiesOf)) sidesInSet += sides * copies;
    return sets * sidesInSet;
  }

  *#oneSet(isDuplexByDefault: boolean, copiesOf: CopyRule): Generator<Sheet> {
    let hasFreeBack = false;
    for (const run of this.#runs) {
      const copies = copiesOf(run.copies);
      const isDuplex = run.duplex ?? isDuplexByDefault;
      if (isDuplex && run.side === "back" && !hasFreeBack) yield { sides: 2, copies };
      if (run.side) hasFreeBack = run.side === "back";
      for (let page = 0; page < run.count; page++) {
        if (!isDuplex || !hasFreeBack) yield { sides: isDuplex ? 2 : 1, copies };
        hasFreeBack = isDuplex && !hasFreeBack;
      }
    }
  }
}
