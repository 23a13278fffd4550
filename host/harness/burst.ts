// Many queries at once. A device may drop replies, but only whole, and never without the overflow notice.

const NOTICE = /^@PJL USTATUS DEVICE\r\nCODE=[13]0010\r\n/;

export const BURST_EXPECTATION = "every ECHO reply in order, or the 10010 notice in place of those that were dropped";

export function burstOf(count: number): string {
  return Array.from({ length: count }, (_, index) => `@PJL ECHO burst ${index + 1} of ${count}\r\n`).join("");
}

/** Whether `received` accounts for the whole burst. */
export function accountsForBurst(received: string, count: number): boolean {
  const messages = received.split("\f");
  let last = 0;
  let isExcused = false;
  if (messages.pop() !== "") return false;
  for (const message of messages) {
    const number = Number(/^@PJL ECHO burst (\d+) of \d+ ?\r\n$/.exec(message)?.[1]);
    if (NOTICE.test(message)) isExcused = true;
    else if (number === last + 1 || (isExcused && number > last)) [last, isExcused] = [number, false];
    else return false;
  }
  return last === count || isExcused;
}
