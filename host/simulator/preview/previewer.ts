// Pictures of documents' pages, drawn when they are asked for.

import { createReadStream } from "node:fs";
import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import type { PrintedDocument } from "../printed-document.js";
import type { Printer } from "../printer.js";
import { Refusal } from "../refusal.js";
import { textPageAsPostScript } from "./plain-text.js";
import {
  COMMON_FLAGS,
  FIT_FLAGS,
  GHOSTPCL,
  GHOSTSCRIPT,
  type PageRequest,
  programOf,
  RENDERERS,
  type Renderer,
} from "./renderers.js";
import { MAX_PIXELS, type Outcome, runRenderer } from "./sandbox.js";

const MAX_RUNNING = 2;
const MAX_PENDING = 32;
const MAX_CACHED = 16;
/** Longer text is drawn only this far. */
const MAX_TEXT_BYTES = 16 * 1024 * 1024;
const ESC = 0x1b;
const LETTER: [number, number] = [8.5, 11];
const POINTS_PER_INCH = 72;
const FACTORY_FORMLINES = 60;

/** What to install, for each renderer that is missing. */
export function missingRenderers(): string[] {
  return [GHOSTSCRIPT, GHOSTPCL].filter((renderer) => !programOf(renderer)).map(({ advice }) => advice);
}

export class Previewer {
  /** Failures too, so that a page that hangs is waited for once. */
  readonly #cache = new Map<string, Promise<Outcome>>();
  readonly #pending = new Set<Promise<Outcome>>();
  readonly #waiting: (() => void)[] = [];
  readonly #closing = new AbortController();
  #running = 0;

  constructor(
    private readonly printer: Printer,
    private readonly folder: string,
  ) {}

  /** A PNG. Pages count from 1. */
  async picture(document: PrintedDocument, page: number): Promise<Buffer> {
    const { file, state, pages } = document;
    if (state === "receiving") throw new Refusal("untimely", "the document is still arriving");
    if (!file || page > (pages ?? page)) throw new Refusal("missing", "no such page");
    const key = `${file} ${page}`;
    const drawing = this.#cache.get(key) ?? this.#enqueue(() => this.#draw(document, resolve(this.folder, file), page));
    this.#cache.delete(key);
    this.#cache.set(key, drawing);
    for (const oldest of [...this.#cache.keys()].slice(0, -MAX_CACHED)) this.#cache.delete(oldest);

    const outcome = await drawing.catch((error: unknown) => {
      // A renderer may be installed before the next try.
      this.#cache.delete(key);
      throw error;
    });
    if (outcome.kind === "picture") return outcome.png;
    if (outcome.kind === "noPage") throw new Refusal("missing", "no such page");
    const reason = outcome.kind === "failed" ? outcome.reason : `it has more than ${MAX_PIXELS} pixels`;
    throw new Refusal("unusable", `the page could not be drawn: ${reason}`);
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#pending);
  }

  #enqueue(draw: () => Promise<Outcome>): Promise<Outcome> {
    if (this.#pending.size >= MAX_PENDING) throw new Refusal("tooOften", "too many pages are waiting to be drawn");
    const turn = this.#running++ < MAX_RUNNING ? Promise.resolve() : new Promise<void>((go) => this.#waiting.push(go));
    const drawing = turn.then(draw).finally(() => {
      this.#pending.delete(drawing);
      this.#running--;
      this.#waiting.shift()?.();
    });
    this.#pending.add(drawing);
    return drawing;
  }

  /** Width and height in points. */
  #paperOf({ settings }: PrintedDocument): [number, number] {
    const [width, height] = this.printer.device.profile.paperSizes[String(settings.PAPER)] ?? LETTER;
    return [Math.round(width * POINTS_PER_INCH), Math.round(height * POINTS_PER_INCH)];
  }

  async #draw(document: PrintedDocument, path: string, page: number): Promise<Outcome> {
    const { language, settings } = document;
    const request = { page, paper: this.#paperOf(document), settings };
    const data = ["PCL", "TEXT"].includes(language) && (await buffer(createReadStream(path, { end: MAX_TEXT_BYTES })));
    if (data && !data.includes(ESC)) {
      const [width = 0, height = 0] = settings.ORIENTATION === "LANDSCAPE" ? request.paper.toReversed() : request.paper;
      const lines = Number(settings.FORMLINES ?? FACTORY_FORMLINES);
      const program = textPageAsPostScript(data, page, { width, height, lines });
      return program ? this.#drawToFit(GHOSTSCRIPT, { ...request, page: 1 }, "-", program) : { kind: "noPage" };
    }
    const renderer = RENDERERS.get(language);
    if (!renderer) throw new Refusal("unsupported", `there is no preview of ${language}`);
    return this.#drawToFit(renderer, request, path);
  }

  async #drawToFit(renderer: Renderer, request: PageRequest, path: string, input?: string): Promise<Outcome> {
    const program = programOf(renderer);
    if (!program) throw new Refusal("unsupported", renderer.advice);
    const run = (flags: string[]): Promise<Outcome> => {
      this.#closing.signal.throwIfAborted();
      const command = [resolve(program), ...COMMON_FLAGS, ...flags, ...renderer.flags(request), path];
      const skipped = renderer.drawsEarlierPages ? request.page - 1 : 0;
      return runRenderer({ command, input, skipped }, this.printer.clock, this.#closing.signal);
    };
    const outcome = await run([]);
    return outcome.kind === "tooLarge" ? run(FIT_FLAGS) : outcome;
  }
}
