// JOB and EOJ.

import { Code } from "../base/codes";
import { tolerates } from "../base/profile";
import { Tolerance } from "../base/profile-format";
import { offerPassword } from "../environment/security";
import { closeJob, jobDepth, openJob } from "../jobs/arriving";
import { cancelIfDoomed, cancelInnerJob } from "../jobs/cancel";
import { isCanceled } from "../jobs/fate";
import { keepDisplayForArrivingJob } from "../jobs/flight";
import { dismiss, Slot, Status, show } from "../status/panel";
import { report } from "../status/unsolicited";
import { Option } from "../syntax/grammar";
import { hasOption, optionValue } from "../syntax/options";

export function runJob(): void {
  openJob(optionValue(Option.Name), optionValue(Option.Start), optionValue(Option.End));
  offerPassword(optionValue(Option.Password));
  if (isCanceled()) cancelInnerJob();
  else cancelIfDoomed();
  if (hasOption(Option.Display)) {
    keepDisplayForArrivingJob();
    show(Slot.JobDisplay, Status.JobDisplay, optionValue(Option.Display), false);
  } else if (jobDepth > 1) {
    dismiss(Slot.JobDisplay);
  }
}

export function runEoj(): void {
  if (jobDepth === 0) report(Code.EojWithoutJob);
  if (jobDepth !== 0 || tolerates(Tolerance.UnmatchedEoj)) closeJob(optionValue(Option.Name));
}
