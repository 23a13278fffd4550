// The part of net-snmp that the agent uses. The package ships no types.

declare module "net-snmp" {
  export interface Varbind {
    oid: string;
    type: number;
    value: string | number | Buffer | null;
  }

  export interface Pdu {
    varbinds: Varbind[];
    nonRepeaters: number;
    maxRepetitions: number;
    errorStatus: number;
    errorIndex: number;
    getResponsePduForRequest(): Pdu;
  }

  export interface Message {
    version: number;
    pdu: Pdu;
  }

  export type RequestHandler = (socket: unknown, message: Message, sender: unknown) => void;

  export interface Agent extends Record<`${"get" | "getNext" | "getBulk" | "set"}Request`, RequestHandler> {
    getAuthorizer(): { addCommunity(name: string): void };
    onMsg(socket: unknown, datagram: Buffer, sender: unknown): void;
    sendResponse(socket: unknown, sender: unknown, request: Message, response: Pdu): void;
  }

  const snmp: {
    createAgent(options: { sockets: [] }, callback: () => void): Agent;
    Version1: number;
    Version3: number;
    ErrorStatus: Record<"NoError" | "NoSuchName" | "NotWritable" | "TooBig", number>;
    ObjectType: Record<
      "Integer" | "OctetString" | "Null" | "OID" | "Counter" | "TimeTicks" | "NoSuchObject" | "EndOfMibView",
      number
    >;
  };
  export default snmp;
}
