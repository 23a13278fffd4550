// What a route is given, and what it may answer.

import type { Readable } from "node:stream";
import type { z } from "zod";

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export class Download {
  constructor(
    readonly name: string,
    readonly content: Readable,
  ) {}
}

export class Picture {
  constructor(readonly png: Buffer) {}
}

export interface ApiRequest {
  /** What stands for the route's first `*`, and for its second. */
  name: string;
  secondName: string;
  query: URLSearchParams;
  body: Buffer;
}

type Route = (request: ApiRequest) => unknown;
export type Routes = Record<string, Route>;

/** `target` is the method, a blank and the path. */
export function findRoute(routes: Routes, target: string): { route: Route; names: string[] } {
  for (const [pattern, route] of Object.entries(routes)) {
    const names = new RegExp(`^${pattern.replaceAll("*", "([^/]*)")}$`).exec(target)?.slice(1);
    if (names) return { route, names: names.map(decodeURIComponent) };
  }
  throw new HttpError(404, "no such route");
}

export function parseBody<T>(body: Buffer, schema: z.ZodType<T>): T {
  let json: unknown;
  try {
    json = JSON.parse(body.toString("utf8") || "{}");
  } catch {
    throw new HttpError(400, "the body is not JSON");
  }
  const { data, error } = schema.safeParse(json);
  if (error) throw new HttpError(400, `${error.issues[0]?.path.join(".") || "body"}: ${error.issues[0]?.message}`);
  return data;
}
