import { Peripheral } from "./peripheral.js";

const [OUT, OUTSET, OUTCLR, IN, PIN_CNF] = [0x504, 0x508, 0x50c, 0x510, 0x700];
const DIR_OUTPUT = 1;

export class Gpio extends Peripheral {
  #lowInputs = 0;

  /** An input is high unless it is pulled low here. */
  pullLow(pin: number, isLow: boolean): void {
    this.#lowInputs = isLow ? this.#lowInputs | (1 << pin) : this.#lowInputs & ~(1 << pin);
  }

  drivesHigh(pin: number): boolean {
    return (this.read(PIN_CNF + 4 * pin) & DIR_OUTPUT) !== 0 && (this.read(OUT) & (1 << pin)) !== 0;
  }

  override read(offset: number): number {
    return offset === IN ? ~this.#lowInputs : super.read(offset);
  }

  override write(offset: number, value: number): void {
    if (offset === OUTSET) super.write(OUT, this.read(OUT) | value);
    else if (offset === OUTCLR) super.write(OUT, this.read(OUT) & ~value);
    else super.write(offset, value);
  }
}
