// Scanners and web pages send HTTP to port 9100, which a printer would put on paper.

const METHODS = [
  "GET ",
  "HEAD ",
  "POST ",
  "PUT ",
  "DELETE ",
  "OPTIONS ",
  "CONNECT ",
  "TRACE ",
  "PATCH ",
  "PROPFIND ",
  "PRI ",
];
const TLS_HANDSHAKE = "\x16\x03";
const MAX_REQUEST_LINE = 8192;

export type Opening = "job" | "stray" | "undecided";

/** What a connection's first bytes are. `isAll` says that no more will come. */
export function classifyOpening(bytes: Buffer, isAll: boolean): Opening {
  const text = bytes.toString("latin1", 0, MAX_REQUEST_LINE);
  if (text.startsWith(TLS_HANDSHAKE) || /^\w+ \S+ (HTTP|RTSP|SIP)\/\d\.\d\r?(\n|$)/.test(text)) return "stray";
  const isRequestSoFar = METHODS.some((method) => text.startsWith(method)) && /^\w+ \S*( \S*)?\r?$/.test(text);
  if (isRequestSoFar && text.length === MAX_REQUEST_LINE) return "stray";
  const mayBecomeOne = isRequestSoFar || [...METHODS, TLS_HANDSHAKE].some((start) => start.startsWith(text));
  return mayBecomeOne && !isAll ? "undecided" : "job";
}
