import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { errorCode, reasonOf, UsageError } from "../../common/errors.js";
import { listen } from "../../common/listen.js";
import { packageFile } from "../../common/package-files.js";
import { Refusal, type RefusalKind } from "../refusal.js";
import { refusalOf } from "./guard.js";
import { Download, findRoute, HttpError, Picture, type Routes } from "./http.js";

const MAX_BODY_BYTES = 1024 * 1024;
const MAX_CONNECTIONS = 64;

const PAGE_FILES = new Map([
  ["/", { file: "host/simulator/panel/page/index.html", type: "text/html" }],
  ["/panel.css", { file: "host/simulator/panel/page/panel.css", type: "text/css" }],
  ...["main", "dom", "settings", "documents", "record", "pictures"].map(
    (name) => [`/${name}.js`, { file: `dist/host/simulator/panel/page/${name}.js`, type: "text/javascript" }] as const,
  ),
]);

const HEADERS = {
  "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
  "x-content-type-options": "nosniff",
  "cache-control": "no-store",
};

const REFUSAL_STATUS: Record<RefusalKind, number> = {
  forbidden: 403,
  missing: 404,
  untimely: 409,
  unsupported: 415,
  unusable: 422,
  tooOften: 429,
};

async function readBody(request: IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    length += chunk.length;
    if (length > MAX_BODY_BYTES)
      throw new HttpError(413, "a body may be at most 1 MiB; send jobs to the printer's port");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function statusOf(error: unknown): number {
  if (error instanceof HttpError) return error.status;
  if (error instanceof Refusal) return REFUSAL_STATUS[error.kind];
  if (errorCode(error) === "ENOENT") return 404;
  return error instanceof UsageError || error instanceof URIError ? 400 : 500;
}

function sendJson(response: ServerResponse, status: number, value: unknown): void {
  response.writeHead(status, { ...HEADERS, "content-type": "application/json" }).end(`${JSON.stringify(value)}\n`);
}

export class PanelServer {
  readonly #server: Server;

  constructor(
    private readonly routes: Routes,
    private readonly host: string,
  ) {
    this.#server = createServer((request, response) => {
      this.#answer(request, response).catch((error: unknown) => {
        request.resume();
        if (response.headersSent) return void response.destroy();
        if (error instanceof Refusal && error.waitMs) response.setHeader("retry-after", Math.ceil(error.waitMs / 1000));
        sendJson(response, statusOf(error), { error: reasonOf(error) });
      });
    });
    this.#server.maxConnections = MAX_CONNECTIONS;
  }

  listen(port: number): Promise<number> {
    return listen(this.#server, this.host, port);
  }

  async close(): Promise<void> {
    const closed = new Promise((done) => this.#server.close(done));
    this.#server.closeAllConnections();
    await closed;
  }

  async #answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const refusal = refusalOf(request, this.host);
    if (refusal) throw new HttpError(403, refusal);
    const [path = "", query] = (request.url ?? "").split("?");
    const page = request.method === "GET" ? PAGE_FILES.get(path) : undefined;
    if (page) {
      const content = readFileSync(packageFile(page.file));
      return void response.writeHead(200, { ...HEADERS, "content-type": `${page.type}; charset=utf-8` }).end(content);
    }

    const { route, names } = findRoute(this.routes, `${request.method} ${path}`);
    const [name = "", secondName = ""] = names;
    const result = await route({ name, secondName, query: new URLSearchParams(query), body: await readBody(request) });
    if (result instanceof Picture)
      return void response.writeHead(200, { ...HEADERS, "content-type": "image/png" }).end(result.png);
    if (!(result instanceof Download)) return sendJson(response, 200, result ?? {});

    await once(result.content, "readable");
    const disposition = `attachment; filename="${result.name}"`;
    response.writeHead(200, {
      ...HEADERS,
      "content-type": "application/octet-stream",
      "content-disposition": disposition,
    });
    await pipeline(result.content, response);
  }
}
