// What a host reads: queued messages, long replies as room appears, and the overflow notice.

import { profile } from "../base/profile";
import { Field } from "../base/profile-format";
import { beginMessage, clearMessage } from "../status/message";
import { composeDeviceStatus, putCodeAndDisplay } from "../status/panel";
import {
  addPiece,
  dequeue,
  Flow,
  isWaiting,
  LongReply,
  Port,
  recoverFromOverflow,
  send,
  sendStatus,
  wantsPiece,
} from "../status/response-buffer";
import { composeFilePiece } from "./filesystem/queries";
import { composeInfoPiece } from "./info";

export function continueLongReply(port: Port): void {
  while (wantsPiece(port)) {
    clearMessage();
    const isOfVolume = WITH_VOLUME && port.longReply >= LongReply.Directory;
    addPiece(port, isOfVolume ? composeFilePiece(port) : composeInfoPiece(port));
  }
}

/** Moves up to `capacity` bytes to `address`, and returns how many. */
export function readReplies(port: Port, address: i32, capacity: i32): i32 {
  let total = 0;
  while (true) {
    continueLongReply(port);
    if (recoverFromOverflow(port)) {
      beginMessage(ascii("USTATUS DEVICE\n"));
      putCodeAndDisplay(profile(Field.OverflowCode));
      send(port);
    }
    if (port.owesStatus && port.flow === Flow.Keeping && !isWaiting(port)) {
      composeDeviceStatus();
      sendStatus(port);
    }
    const count = dequeue(port, address + total, capacity - total);
    if (count === 0) return total;
    total += count;
  }
}
