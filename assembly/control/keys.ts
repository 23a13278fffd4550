// What the panel's keys do.

import { JobResult, Key } from "../abi";
import { profile } from "../base/profile";
import { Field } from "../base/profile-format";
import { EMPTY } from "../base/span";
import { answerPanelMessage } from "../commands/attendance";
import { panelMayCancel } from "../environment/security";
import { JobStage, jobStage } from "../jobs/arriving";
import { cancelInFlight } from "../jobs/cancel";
import { isCanceled } from "../jobs/fate";
import {
  acknowledgeConditions,
  conditionAt,
  dismiss,
  isAwaitingKey,
  isOffline,
  Slot,
  Status,
  show,
  showMenusLocked,
  showReady,
  wakeUp,
} from "../status/panel";
import { advance } from "../stream/arbitration";
import { cancelInput, resetInput } from "../stream/canceling";

/** The job nearest the bin, or else the one that is arriving. Returns false if there is none. */
export function cancelOldest(result: JobResult): bool {
  return cancelInFlight(result) || cancelInput(result);
}

function pressJobCancel(): void {
  if (conditionAt(Slot.Message).code === Status.StatusMessage) answerPanelMessage(Key.JobCancel);
  cancelOldest(JobResult.UserCanceled);
  // An OPMSG does not answer to this key, but it goes with its job.
  if (isCanceled()) dismiss(Slot.Message);
}

function pressReset(): void {
  while (cancelInFlight(JobResult.UserCanceled));
  cancelInput(JobResult.UserCanceled);
  showReady(EMPTY);
  resetInput();
}

export function actOnKey(key: Key): void {
  if (key < Key.Online || key > Key.JobCancel) return;
  if (WITH_PANEL_EXTRAS) wakeUp();
  const isRefused = key >= Key.Reset && !panelMayCancel();
  if (isRefused) showMenusLocked();

  if (key === Key.JobCancel) {
    if (!isRefused) pressJobCancel();
  } else if (isAwaitingKey) {
    answerPanelMessage(key);
    if (key === Key.Reset && !isRefused && jobStage === JobStage.Begun) pressReset();
  } else if (key === Key.Online && !isOffline) {
    show(Slot.Offline, Status.Offline, profile(Field.OfflineText), true);
  } else {
    // The jobs go first, since one that waits at the door is known only while the device is offline.
    if (key === Key.Reset && !isRefused) pressReset();
    acknowledgeConditions();
  }
  advance();
}
