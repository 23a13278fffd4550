// What the unsolicited messages have said about one job. Jobs of other hosts, and those inside it, are reported too.

import { isOverflow } from "./inbox.js";
import type { DeviceStatus, JobStatus, Reply } from "./replies.js";

const MAX_NAMES = 64;

export class JobWatch {
  lastPage: number;
  /** Set once every page is known to be out. It has no count if the job's own END cannot be told. */
  end: JobStatus | undefined;
  cancellation: JobStatus | undefined;
  status: DeviceStatus | undefined;
  overflows = 0;
  /** Counts the signs of life. */
  progress = 0;
  /** From the job's own START on. */
  starts = 0;
  ends = 0;
  #latestEnd: JobStatus | undefined;
  /** The START count that the newest empty job behind this one brings. */
  #startsWithFollower: number | undefined;
  readonly #followers = new Set<string | undefined>();
  /** Its own name and those of the jobs inside it. */
  readonly #names = new Set<string | undefined>();

  constructor(
    readonly endName: string,
    firstPage: number,
    private readonly onPage?: (page: number) => void,
  ) {
    this.lastPage = firstPage - 1;
    this.#names.add(undefined).add(endName);
  }

  /** Whether the printer reports on jobs at all. */
  get hasReports(): boolean {
    return this.starts + this.ends > 0 || this.end !== undefined;
  }

  /** An empty job has been sent behind this one. Its END comes after the same pages, whatever the printer calls it. */
  expectFollower(name: string): void {
    this.#followers.add(name);
    this.#startsWithFollower = this.starts === 0 ? 0 : this.starts + 1;
  }

  /** The printer has hung up, so no better END will come than one that balances the STARTs. */
  settleForBalance(): void {
    const starts = this.starts - Number(this.starts > 0 && this.starts === this.#startsWithFollower);
    if (starts > 0 && this.ends === starts && this.#names.has(this.#latestEnd?.name)) this.end ??= this.#latestEnd;
  }

  readonly listen = (reply: Reply): void => {
    if (isOverflow(reply)) {
      this.overflows++;
    } else if (reply.type === "deviceStatus") {
      this.status = reply.status;
    } else if (reply.type === "pageStatus") {
      this.progress += Number(reply.page !== this.lastPage);
      this.lastPage = reply.page;
      this.onPage?.(reply.page);
    } else if (reply.type === "jobStatus" && !this.end) {
      this.#noteJob(reply.job);
    }
  };

  #noteJob(job: JobStatus): void {
    if (job.state === "CANCELED") {
      if (this.#names.has(job.name)) this.cancellation = job;
    } else if (job.state === "START") {
      // An END before the first START was another job's.
      if (this.starts++ === 0) this.ends = 0;
      if (this.#names.size < MAX_NAMES) this.#names.add(job.name);
    } else {
      this.ends++;
      if (job.name === this.endName) this.end = job;
      else if (this.#isFollowers(job)) this.end = this.#ownEnd();
      this.#latestEnd = job;
    }
  }

  #isFollowers({ name, pages = 0 }: JobStatus): boolean {
    if (this.#followers.has(name)) return true;
    return (
      this.starts >= (this.#startsWithFollower ?? Number.POSITIVE_INFINITY) && this.ends >= this.starts && pages === 0
    );
  }

  #ownEnd(): JobStatus {
    const isCertain = this.overflows === 0 && this.ends === this.starts;
    return (isCertain ? this.#latestEnd : undefined) ?? { state: "END" };
  }
}
