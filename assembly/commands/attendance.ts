// RDYMSG, OPMSG and STMSG, and the keys that answer them.

import { Key } from "../abi";
import { Code } from "../base/codes";
import { Command } from "../base/profile-format";
import { byteAt, endOf, HT, hasBytes, Span, startOf } from "../base/span";
import { wordAt } from "../base/words";
import { beginMessage, put } from "../status/message";
import { conditionAt, dismiss, Slot, Status, show, showReady } from "../status/panel";
import { Port, send } from "../status/response-buffer";
import { report, sender } from "../status/unsolicited";
import { Option } from "../syntax/grammar";
import { optionValue } from "../syntax/options";

/** The port that is owed the reply to a STMSG. */
let asker: Port | null = null;

function containsTab(text: Span): bool {
  for (let cursor = startOf(text); cursor < endOf(text); cursor++) {
    if (byteAt(cursor) === HT) return true;
  }
  return false;
}

export function runPanelMessage(command: Command): void {
  const text = optionValue(Option.Display);
  if (command === Command.RdyMsg) {
    if (containsTab(text)) report(Code.ForbiddenByte);
    else showReady(text);
    return;
  }
  if (!hasBytes(text)) report(Code.TextRequired);
  asker = command === Command.StMsg ? sender : null;
  show(Slot.Message, command === Command.StMsg ? Status.StatusMessage : Status.OperatorMessage, text, true);
}

export function forgetAsker(port: Port): void {
  if (asker === port) asker = null;
}

/** Ends the message on the panel, if `key` is one that does. */
export function answerPanelMessage(key: Key): void {
  const condition = conditionAt(Slot.Message);
  if (key === Key.JobCancel && condition.code === Status.OperatorMessage) return;
  const port = asker;
  if (port !== null) {
    beginMessage(ascii('STMSG DISPLAY="%s"\n'), condition.text);
    put(ascii("%s\n"), wordAt(ascii("ONLINE|CONTINUE|RESET|JOBCANCEL"), key));
    send(port);
    asker = null;
  }
  dismiss(Slot.Message);
}
