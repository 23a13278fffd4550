import { once } from "node:events";
import type { AddressInfo, Server } from "node:net";
import { errorCode, reasonOf, UsageError } from "./errors.js";

export const RAW_PORT = 9100;
export const LOOPBACK = "127.0.0.1";
const BACKLOG = 1024;

export function formatAddress(host: string, port: number): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Returns the port, which for 0 is any free one. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), "listening");
  } catch (error) {
    const reason = errorCode(error) === "EADDRINUSE" ? "the port is in use" : reasonOf(error);
    throw new UsageError(`cannot listen on ${formatAddress(host, port)}: ${reason}`);
  }
  return (server.address() as AddressInfo).port;
}
