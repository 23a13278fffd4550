export type RefusalKind = "missing" | "forbidden" | "untimely" | "unsupported" | "unusable" | "tooOften";

/** The simulator will not release, show or serve a document. The message is one line, meant for the user. */
export class Refusal extends Error {
  override name = "Refusal";

  constructor(
    readonly kind: RefusalKind,
    message: string,
    /** With `tooOften`: how long until another try may be made. */
    readonly waitMs?: number,
  ) {
    super(message);
  }
}
