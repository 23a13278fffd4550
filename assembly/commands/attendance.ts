// RDYMSG, OPMSG and STMSG, and the keys that answer them.

import { Key } from "../abi";
import { Code } from "../base/codes";
import { Command } from "../base/profile-format";
import { byteAt, endOf, HT, hasBytes, Span, startOf } from "../base/span";
import { wordAt } from "../base/words";
import { isCanceled } from "../jobs/fate";
import { beginMessage, put } from "../status/message";
import { conditionAt, dismiss, Slot, Status, show, showReady } from "../status/panel";
import { Port, send } from "../status/response-buffer";
import { report, sender } from "../status/unsolicited";
import { Option } from "../syntax/grammar";
import { optionValue } from "../syntax/options";

/** The port that is owed the reply to a STMSG. It keeps the parser until then, so no new host can be on it. */
let asker: Port | null = null;

function containsTab(text: Span): bool {
  for (let cursor = startOf(text); cursor < endOf(text); cursor++) {
    if (byteAt(cursor) === HT) return true;
  }
  return false;
}

function answerAsker(text: Span, key: Key): void {
  const port = asker;
  if (port === null) return;
  beginMessage(ascii('STMSG DISPLAY="%s"\n'), text);
  put(ascii("%s\n"), wordAt(ascii("ONLINE|CONTINUE|RESET|JOBCANCEL"), key));
  send(port);
  asker = null;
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
  // Nobody should have to fetch paper for a job that is cancelled.
  if (isCanceled()) {
    answerAsker(text, Key.JobCancel);
    return;
  }
  show(Slot.Message, command === Command.StMsg ? Status.StatusMessage : Status.OperatorMessage, text, true);
}

/** Ends the message on the panel. */
export function answerPanelMessage(key: Key): void {
  answerAsker(conditionAt(Slot.Message).text, key);
  dismiss(Slot.Message);
}
