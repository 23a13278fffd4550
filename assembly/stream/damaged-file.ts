// File data that was cancelled, because some was lost on the wire or so that its host may stop short. SIZE may now
// reach beyond the file's UEL, and the file may hold UELs of its own. So what follows the latest UEL is held, in the
// line buffer, until the count or the host's silence shows that this UEL was the last.

import { profile } from "../base/profile";
import { Field } from "../base/profile-format";
import { byteAt } from "../base/span";
import { appendToLine, clearLine, lineLength } from "./line";
import { matchUel } from "./uel";

enum Sighting {
  NoUel,
  /** The last byte ended a UEL. What is held is what led up to it. */
  AtUel,
  AfterUel,
}

let sighting: Sighting = Sighting.NoUel;

export function beginDamagedFile(): void {
  sighting = Sighting.NoUel;
}

/** Takes one byte. Returns whether it ends a UEL. */
export function watchDamagedFile(address: i32): bool {
  if (sighting === Sighting.AtUel) {
    clearLine();
    sighting = Sighting.AfterUel;
  }
  if (sighting === Sighting.AfterUel) appendToLine(address, 1);
  if (lineLength > profile(Field.LineLimit)) {
    clearLine();
    sighting = Sighting.NoUel;
  }
  const endsUel = matchUel(byteAt(address));
  if (endsUel) sighting = Sighting.AtUel;
  return endsUel;
}

/** Whether the line buffer has all that came after some UEL. */
export function holdsSequel(): bool {
  return sighting !== Sighting.NoUel;
}
