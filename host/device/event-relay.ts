import { isAscii } from "node:buffer";
import { Environment, Event, PAGES_UNKNOWN, PageFlag, Side, STATUS_OFFLINE } from "../../assembly/abi.js";
import { describeCode } from "../common/codes.js";
import { decodeText } from "../common/text.js";
import type { DeviceCore } from "./core.js";
import type { QueuedEvent } from "./instance.js";
import { decodePanelText } from "./profile/translations.js";
import type { DocumentInfo, Engine } from "./types.js";

/** Turns the module's events into a device's typed ones, and into calls of its engine. */
export class EventRelay {
  readonly #device: DeviceCore;
  readonly #engine: Engine | undefined;
  readonly #resume: () => void;
  /** For each depth, the name of the innermost named JOB. */
  #jobNames: (string | null)[] = [];

  /** The module waits at each end of a document until `resume` is called. */
  constructor(device: DeviceCore, engine: Engine | undefined, resume: () => void) {
    this.#device = device;
    this.#engine = engine;
    this.#resume = resume;
  }

  #startDocument(language: string, explicit: boolean): void {
    const settings = this.#device.getSettings(Environment.ModifiedPrint);
    const isUserNamed = settings.USERNAME && settings.USERNAME !== this.#device.profile.variables.USERNAME?.default;
    const user = isUserNamed ? String(settings.USERNAME) : null;
    const document: DocumentInfo = { language, explicit, jobName: this.#jobNames.at(-1) ?? null, user, settings };
    try {
      this.#engine?.startDocument?.(document);
      this.#device.emit("documentStart", document);
    } finally {
      this.#resume();
    }
  }

  #endDocument(pages: number | null): void {
    let finishing: Promise<void> | undefined;
    try {
      this.#device.emit("documentEnd", pages);
      finishing = this.#engine?.endDocument?.(pages) ?? undefined;
      finishing?.finally(() => this.#resume()).catch((error: unknown) => this.#device.emit("error", error));
    } finally {
      if (!finishing) this.#resume();
    }
  }

  #changeStatus(value: number, text: Buffer): void {
    const language = isAscii(text) ? "" : String(this.#device.getSetting("LANG", Environment.UserDefault));
    const display = decodePanelText(text, language);
    this.#device.status = { code: value & ~STATUS_OFFLINE, display, online: (value & STATUS_OFFLINE) === 0 };
    this.#device.emit("status", this.#device.status);
  }

  handle({ event, value, text }: QueuedEvent): unknown {
    if (event === Event.Line) return this.#device.emit("line", text);
    const words = decodeText(text);
    const name = words || null;
    switch (event) {
      case Event.Uel:
        return this.#device.emit("uel");
      case Event.Comment:
        return this.#device.emit("comment", words);
      case Event.Diagnostic:
        return this.#device.emit("diagnostic", { code: value, explanation: describeCode(value), line: text });
      case Event.JobStart:
        this.#jobNames[value - 1] = name ?? this.#jobNames[value - 2] ?? null;
        return this.#device.emit("jobStart", { name, depth: value }, text);
      case Event.JobEnd:
        this.#device.work.begun++;
        this.#jobNames.length = value;
        return this.#device.emit("jobEnd", { name, depth: value });
      case Event.JobBoundary:
        this.#jobNames = [];
        return this.#device.emit("jobBoundary");
      case Event.JobPrinted:
        this.#device.work.finished++;
        return this.#device.emit("jobPrinted", { name, pages: value });
      case Event.JobCanceled:
      case Event.InputCanceled:
        this.#device.work.finished += value;
        return this.#device.emit("jobCanceled", { name, sheets: value, arriving: event === Event.InputCanceled });
      case Event.JobAttribute:
        return this.#device.emit("jobAttribute", words);
      case Event.DocumentStart:
        return this.#startDocument(words, value !== 0);
      case Event.PageCounted: {
        const duplex = value >= PageFlag.Simplex ? (value & PageFlag.Duplex) !== 0 : undefined;
        return this.#device.emit("pageCounted", { copies: value % PageFlag.Simplex || undefined, duplex });
      }
      case Event.SideSelected:
        return this.#device.emit("sideSelected", value === Side.Back ? "back" : "front");
      case Event.DocumentEnd:
        return this.#endDocument(value === PAGES_UNKNOWN ? null : value);
      case Event.StatusChanged:
        return this.#changeStatus(value, text);
      case Event.DownloadsErased:
        return this.#device.emit("downloadsErased");
      case Event.StatusCleared:
        return this.#device.emit("statusCleared", value);
      case Event.StorageNotice:
        return this.#device.emit("storageNotice", value);
      default:
        return undefined;
    }
  }
}
