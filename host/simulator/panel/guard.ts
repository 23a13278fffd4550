// A page on another site must not be able to work the printer, neither directly nor by pointing its own name here.

import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";

function isOwnName(hostHeader: string, boundHost: string): boolean {
  const name = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(hostHeader.toLowerCase());
  const host = name?.[1] ?? name?.[2] ?? "";
  if (["localhost", "127.0.0.1", "::1", boundHost.toLowerCase()].includes(host)) return true;
  return (boundHost === "0.0.0.0" || boundHost === "::") && isIP(host) !== 0;
}

/** Why the request is refused, if it is. */
export function refusalOf(request: IncomingMessage, boundHost: string): string | undefined {
  const { host = "", origin, "sec-fetch-site": site = "none" } = request.headers;
  if (!isOwnName(host, boundHost)) return "the Host header does not name this printer";
  const isLinkToPage = request.method === "GET" && request.url === "/" && origin === undefined;
  const isForeign =
    (origin !== undefined && origin !== `http://${host}`) || (site !== "none" && site !== "same-origin");
  return isForeign && !isLinkToPage ? "requests from other origins are refused" : undefined;
}
