// What a connection and the event relay need of a device. It lies below all three, so that they import in no circle.

import type { EventEmitter } from "node:events";
import type { Environment } from "../../assembly/abi.js";
import type { Clock } from "../common/clock.js";
import type { Profile } from "./profile/schema.js";
import type { DeviceEvents, Settings, SettingValue, Status } from "./types.js";

export interface DeviceCore extends EventEmitter<DeviceEvents> {
  readonly profile: Profile;
  readonly clock: Clock;
  readonly work: { begun: number; finished: number };
  readonly isClosed: boolean;
  status: Status;
  feed(bytes: Uint8Array, port: number): number;
  endStream(port: number): boolean;
  read(port: number): Buffer;
  resetPort(port: number): void;
  getSetting(name: string, environment: Environment): SettingValue | undefined;
  getSettings(environment: Environment): Settings;
}
