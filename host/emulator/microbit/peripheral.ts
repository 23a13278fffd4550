// What the nRF51's peripherals share: tasks from offset 0, events from 0x100, and an enable bit for each event's
// interrupt. Names are those of the nRF51 Series Reference Manual.

const [FIRST_EVENT, END_OF_EVENTS] = [0x100, 0x180];
const [INTENSET, INTENCLR] = [0x304, 0x308];

function eventBit(offset: number): number {
  return offset >= FIRST_EVENT && offset < END_OF_EVENTS ? 1 << ((offset - FIRST_EVENT) / 4) : 0;
}

export class Peripheral {
  readonly #registers = new Map<number, number>();
  #events = 0;
  #enabled = 0;

  constructor(private readonly setInterrupt: (isRaised: boolean) => void = () => undefined) {}

  read(offset: number): number {
    if (eventBit(offset)) return Number((this.#events & eventBit(offset)) !== 0);
    return offset === INTENSET || offset === INTENCLR ? this.#enabled : (this.#registers.get(offset) ?? 0);
  }

  write(offset: number, value: number): void {
    const bit = eventBit(offset);
    if (bit) this.#events = value ? this.#events | bit : this.#events & ~bit;
    else if (offset === INTENSET) this.#enabled |= value;
    else if (offset === INTENCLR) this.#enabled &= ~value;
    else this.#registers.set(offset, value);
    this.setInterrupt((this.#events & this.#enabled) !== 0);
  }

  protected signal(event: number): void {
    this.write(event, 1);
  }
}
