// All that the front panel shows.

import { Activity, Environment } from "../../../assembly/abi.js";
import { describeCode } from "../../common/codes.js";
import type { VariableSpec } from "../../device/profile/schema.js";
import type { SettingValue, Status } from "../../device/types.js";
import { MASK } from "../../spool/secrets.js";
import { FAULTS, type Fault } from "../faults.js";
import { narrate, type Remark } from "../narrator.js";
import type { PrintedDocument } from "../printed-document.js";
import type { Printer } from "../printer.js";

export const MAX_TRANSCRIPT = 1000;

export interface Setting extends VariableSpec {
  name: string;
  value: SettingValue;
}

export type ListedDocument = PrintedDocument & { id: number };
/** Without the fields that may be long. */
export type BriefDocument = Omit<ListedDocument, "header" | "attributes" | "settings">;

export interface PanelState {
  model: string;
  on: boolean;
  status: Status & { meaning: string; awaitingKey: boolean };
  panel: { lines: number; columns: number };
  pageCount: number;
  msPerPage: number;
  namedFaults: Record<string, Fault>;
  faults: Fault[];
  ports: { name: string; queued: number; capacity: number }[];
  /** User Default. */
  settings: Setting[];
  features: { preview: boolean; hold: boolean };
  documents: BriefDocument[];
  transcript: (Remark & { id: number })[];
}

export class PanelModel {
  readonly #transcript: PanelState["transcript"] = [];
  readonly #ids = new WeakMap<PrintedDocument, number>();
  #lastRemark = 0;
  #lastDocument = 0;

  constructor(
    private readonly printer: Printer,
    private readonly features: PanelState["features"],
  ) {
    narrate(printer, (remark) => {
      this.#transcript.push({ id: ++this.#lastRemark, ...remark });
      if (this.#transcript.length > MAX_TRANSCRIPT) this.#transcript.shift();
    });
    printer.on("document", (document) => {
      if (!this.#ids.has(document)) this.#ids.set(document, ++this.#lastDocument);
    });
  }

  documentWithId(id: number): PrintedDocument | undefined {
    return this.printer.documents.find((document) => this.#ids.get(document) === id);
  }

  /** The transcript starts after the remark with that id. */
  snapshot(after: number, isBrief: boolean): PanelState {
    const { device, documents, faults, isOn, msPerPage } = this.printer;
    const { model, panel, ports, variables } = device.profile;
    const values = device.getSettings(Environment.UserDefault);
    if (this.features.hold && values.HOLDKEY) values.HOLDKEY = MASK;
    const status = {
      ...device.status,
      meaning: describeCode(device.status.code),
      awaitingKey: device.is(Activity.AwaitingKey),
    };
    return {
      model,
      on: isOn,
      status: isOn ? status : { code: 0, display: "", online: false, meaning: "switched off", awaitingKey: false },
      panel: { lines: panel.lines, columns: panel.columns },
      pageCount: device.pageCount,
      msPerPage,
      namedFaults: FAULTS,
      faults: [...faults.values()],
      ports: ports.map(({ name, responseBuffer }) => ({
        name,
        queued: isOn ? device.queuedBytes(name) : 0,
        capacity: responseBuffer,
      })),
      settings: Object.entries(variables).map(([name, spec]) => ({ name, value: values[name] ?? "", ...spec })),
      features: this.features,
      documents: documents.map((document) => {
        const { header, attributes, settings, ...brief } = document;
        return { id: this.#ids.get(document) ?? 0, ...(isBrief ? brief : document) };
      }),
      transcript: this.#transcript.filter(({ id }) => id > after),
    };
  }
}
