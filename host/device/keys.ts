import { Key } from "../../assembly/abi.js";

export const KEYS = { online: Key.Online, continue: Key.Continue, reset: Key.Reset, cancel: Key.JobCancel } as const;
export type KeyName = keyof typeof KEYS;
