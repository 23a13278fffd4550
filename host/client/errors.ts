import { describeCode } from "../common/codes.js";

/** The device refused something, or did not behave. */
export class PjlError extends Error {
  override name = "PjlError";

  /** `code` is the device's five-digit code, if it gave one. */
  constructor(
    message: string,
    readonly code?: number,
    options?: ErrorOptions,
  ) {
    super(code === undefined ? message : `${message}: ${describeCode(code)} (${code})`, options);
  }
}

/** The device did not answer in time, or the connection was lost. */
export class LinkError extends PjlError {
  override name = "LinkError";
}

/** A job did not reach its end. */
export class JobError extends PjlError {
  override name = "JobError";

  /** Pages are known to be missing: the job was cancelled, or not all of it was sent. */
  readonly isIncomplete: boolean;
  /** The connection broke, so the printer may have lost what it had not printed. */
  readonly isConnectionLost: boolean;

  /** `resumeAt` is the first page that was not reported as printed: the `start` for a second try. */
  constructor(
    message: string,
    readonly resumeAt: number,
    options: ErrorOptions & { isIncomplete?: boolean; isConnectionLost?: boolean } = {},
  ) {
    super(message, undefined, options);
    this.isIncomplete = options.isIncomplete ?? false;
    this.isConnectionLost = options.isConnectionLost ?? false;
  }
}
