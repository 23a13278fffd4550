// SNMP versions 1 and 2c, read-only. net-snmp reads and writes the messages, and checks the community. The look-up is
// done here, because the library's own lets one GetBulk ask for 2^31 objects, and gives version 1 exceptions that
// only version 2 has.

import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import snmp, { type Agent, type Pdu, type RequestHandler, type Varbind } from "net-snmp";
import { errorCode, reasonOf, UsageError } from "../../common/errors.js";
import { formatAddress } from "../../common/listen.js";
import type { Printer } from "../printer.js";
import { objectsOf } from "./mib.js";

const COMMUNITY = "public";
const MAX_VARBINDS = 64;
const { EndOfMibView, NoSuchObject, Null } = snmp.ObjectType;
const { NoError, NoSuchName, NotWritable, TooBig } = snmp.ErrorStatus;

type Lookup = (objects: Varbind[], request: Pdu) => Varbind[];
type Response = Pick<Pdu, "varbinds" | "errorStatus" | "errorIndex">;

function isAfter(oid: string, other: string): boolean {
  const otherArcs = other.split(".").map(Number);
  const differences = oid.split(".").map((arc, index) => Number(arc) - (otherArcs[index] ?? -1));
  return (differences.find((difference) => difference !== 0) ?? 0) > 0;
}

function successor(objects: Varbind[], { oid }: Varbind): Varbind {
  return objects.find((object) => isAfter(object.oid, oid)) ?? { oid, type: EndOfMibView, value: null };
}

const get: Lookup = (objects, { varbinds }) =>
  varbinds.map(({ oid }) => objects.find((object) => object.oid === oid) ?? { oid, type: NoSuchObject, value: null });

const getNext: Lookup = (objects, { varbinds }) => varbinds.map((varbind) => successor(objects, varbind));

const getBulk: Lookup = (objects, request) => {
  const found = getNext(objects, request);
  let row = found.slice(Math.max(0, request.nonRepeaters));
  if (request.maxRepetitions < 1) return found.slice(0, found.length - row.length);
  for (let rows = 1; rows < request.maxRepetitions && found.length + row.length <= MAX_VARBINDS; rows++) {
    if (row.every(({ type }) => type === EndOfMibView)) break;
    row = row.map((varbind) => successor(objects, varbind));
    found.push(...row);
  }
  return found;
};

function refusal({ varbinds }: Pdu, errorStatus: number, errorIndex: number): Response {
  return { varbinds: varbinds.map(({ oid }) => ({ oid, type: Null, value: null })), errorStatus, errorIndex };
}

export class SnmpAgent {
  readonly #agent: Agent = snmp.createAgent({ sockets: [] }, () => undefined);
  #socket: Socket | undefined;
  #poweredOnAt: number;

  constructor(private readonly printer: Printer) {
    this.#poweredOnAt = printer.clock.now();
    printer.on("powerOn", () => {
      this.#poweredOnAt = printer.clock.now();
    });
    this.#agent.getAuthorizer().addCommunity(COMMUNITY);
    this.#agent.getRequest = this.#handler((request, version) => this.#read(get, request, version));
    this.#agent.getNextRequest = this.#handler((request, version) => this.#read(getNext, request, version));
    this.#agent.getBulkRequest = this.#handler((request, version) => this.#read(getBulk, request, version));
    this.#agent.setRequest = this.#handler((request) => refusal(request, NotWritable, 1));
  }

  /** Returns the port, which for 0 is any free one. */
  async listen(host: string, port: number): Promise<number> {
    const socket = createSocket(isIPv6(host) ? "udp6" : "udp4");
    this.#socket = socket;
    try {
      await once(socket.bind(port, host), "listening");
    } catch (error) {
      const reason = errorCode(error) === "EADDRINUSE" ? "the port is in use" : reasonOf(error);
      throw new UsageError(`cannot serve SNMP on ${formatAddress(host, port)}: ${reason}`);
    }
    socket.on("error", (error) => this.printer.emit("problem", `SNMP: ${reasonOf(error)}`));
    socket.on("message", (datagram, sender) => {
      try {
        if (this.printer.isOn) this.#agent.onMsg(socket, datagram, sender);
      } catch {
        // A request that cannot be read, or whose answer cannot be written, gets none.
      }
    });
    return socket.address().port;
  }

  async close(): Promise<void> {
    const socket = this.#socket;
    if (socket) await new Promise<void>((done) => socket.close(done));
  }

  #handler(respond: (request: Pdu, version: number) => Response): RequestHandler {
    return (socket, message, sender) => {
      if (message.version === snmp.Version3) return;
      const response = Object.assign(message.pdu.getResponsePduForRequest(), respond(message.pdu, message.version));
      this.#agent.sendResponse(socket, sender, message, response);
    };
  }

  #read(lookUp: Lookup, request: Pdu, version: number): Response {
    if (request.varbinds.length > MAX_VARBINDS) return refusal(request, TooBig, 0);
    const varbinds = lookUp(objectsOf(this.printer, this.printer.clock.now() - this.#poweredOnAt), request);
    const missing = varbinds.findIndex(({ type }) => type === NoSuchObject || type === EndOfMibView);
    if (version === snmp.Version1 && missing >= 0) return refusal(request, NoSuchName, missing + 1);
    return { varbinds, errorStatus: NoError, errorIndex: 0 };
  }
}
