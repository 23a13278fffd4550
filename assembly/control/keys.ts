// What the panel's keys do.

import { CancelTarget, JobResult, Key } from "../abi";
import { profile } from "../base/profile";
import { Field } from "../base/profile-format";
import { EMPTY } from "../base/span";
import { answerPanelMessage } from "../commands/attendance";
import { panelMayCancel } from "../environment/security";
import { cancel } from "../jobs/arriving";
import { acknowledgeConditions, isAwaitingKey, isOffline, Slot, Status, show, showReady } from "../status/panel";
import { advance, requestPanelReset } from "../stream/arbitration";

export function actOnKey(key: Key): void {
  if (key < Key.Online || key > Key.JobCancel || (key === Key.JobCancel && !panelMayCancel())) return;
  const answersMessage = isAwaitingKey;
  if (answersMessage) answerPanelMessage(key);
  if (key === Key.JobCancel) cancel(CancelTarget.Oldest, JobResult.UserCanceled);
  if (answersMessage || key === Key.JobCancel) return;

  if (key === Key.Online && !isOffline) {
    show(Slot.Offline, Status.Offline, profile(Field.OfflineText), true);
    return;
  }
  acknowledgeConditions();
  if (key === Key.Reset) {
    while (cancel(CancelTarget.Oldest, JobResult.UserCanceled));
    showReady(EMPTY);
    requestPanelReset();
    advance();
  }
}
