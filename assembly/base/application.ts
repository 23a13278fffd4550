import { Answer, Event } from "../abi";
import { onEvent } from "../env";
import { EMPTY, lengthOf, Span, startOf } from "./span";

/** The application has asked the parser to wait. */
export let isHeld: bool = false;

export function notify(event: Event, value: i32 = 0, text: Span = EMPTY): Answer {
  const answer = onEvent(event, value, startOf(text), lengthOf(text));
  if (answer === Answer.Hold) isHeld = true;
  return answer;
}

export function releaseHold(): void {
  isHeld = false;
}
