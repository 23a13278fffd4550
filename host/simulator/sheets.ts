// From a document's pages to the sheets that the engine prints.

import type { CountedPage, Settings } from "../device/types.js";

export interface Sheet {
  sides: 1 | 2;
  copies: number;
}

interface Run extends CountedPage {
  count: number;
}

/** Beyond this many changes of copies or sides in one document, later pages are like the last. */
const MAX_RUNS = 10_000;

export class PageList {
  readonly #runs: Run[] = [];

  add(page: CountedPage, count = 1): void {
    const last = this.#runs.at(-1);
    const isAlike = last?.copies === page.copies && last?.duplex === page.duplex;
    if (last && (isAlike || this.#runs.length === MAX_RUNS)) last.count += count;
    else this.#runs.push({ ...page, count });
  }

  /**
   * The data overrides COPIES and DUPLEX. QTY overrides both counts, since drivers say the same thing twice, and its
   * copies are collated. A bridge makes only the copies that it has asked its printer for.
   */
  *sheets(settings: Settings, copiesOfBridge?: (copiesInData?: number) => number): Generator<Sheet> {
    const sets = copiesOfBridge ? 1 : Math.max(1, Number(settings.QTY) || 1);
    const copiesOf = (inData?: number): number => (sets > 1 ? 1 : (inData ?? Number(settings.COPIES ?? 1)));
    for (let set = 0; set < sets; set++) yield* this.#oneSet(settings.DUPLEX === "ON", copiesOfBridge ?? copiesOf);
  }

  *#oneSet(isDuplexByDefault: boolean, copiesOf: (copiesInData?: number) => number): Generator<Sheet> {
    let hasFreeBack = false;
    for (const run of this.#runs) {
      const copies = copiesOf(run.copies);
      const isDuplex = run.duplex ?? isDuplexByDefault;
      for (let page = 0; page < run.count; page++) {
        if (!isDuplex || !hasFreeBack) yield { sides: isDuplex ? 2 : 1, copies };
        hasFreeBack = isDuplex && !hasFreeBack;
      }
    }
  }
}
