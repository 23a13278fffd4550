// Runs PIO0's first state machine in emulated time. rp2040js steps it from the wall clock, with no divider or delays.

import { NANOS_PER_CYCLE, type Rp2040 } from "../pico/rp2040.js";

/** An input takes two system cycles to pass its synchroniser. */
const INPUT_NANOS = 2 * NANOS_PER_CYCLE;

export function timePio({ chip, clock }: Rp2040): void {
  const pio = chip.pio[0] as Rp2040["chip"]["pio"][number];
  const machine = pio.machines[0] as (typeof pio.machines)[number];
  const checkWait = machine.checkWait.bind(machine);
  let isStepping = false;

  /** Does it, and has the next step follow after the cycles that it took, unless the machine then waits. */
  const spend = (action: () => void, cycles: number, nanos: number): void => {
    const before = machine.cycles;
    action();
    const taken = cycles + machine.cycles - before;
    if (!machine.waiting) step.schedule(nanos + taken * machine.clockDivInt * NANOS_PER_CYCLE);
  };
  const step = clock.createAlarm(() => {
    if (!machine.enabled) return;
    isStepping = true;
    spend(() => machine.step(), 0, 0);
    isStepping = false;
    pio.checkChangedPins();
    pio.checkInterrupts();
  });
  machine.checkWait = () => (machine.waiting && !isStepping ? spend(checkWait, 1, INPUT_NANOS) : checkWait());
  pio.run = () => step.schedule(0);
}
