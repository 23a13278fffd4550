import { Duplex } from "node:stream";
import { onTestFinished } from "vitest";
import { PjlClient, Printer } from "../../host/index.js";

/** A simulated printer behind two filters, each of which may change or drop what passes. */
export function altered({ toDevice = (text) => text, toHost = (text) => text, ...options }) {
  const printer = new Printer(options);
  onTestFinished(() => printer.close());
  const connection = printer.connect();
  const stream = new Duplex({
    write: (bytes, _encoding, done) => connection.write(toDevice(bytes.toString("latin1")), "latin1", done),
    final: (done) => connection.end(done),
    read: () => undefined,
  });
  connection
    .on("data", (bytes) => stream.push(toHost(bytes.toString("latin1")), "latin1"))
    .on("end", () => stream.push(null));
  return Object.assign(stream, { printer });
}

/** A device that answers each write as it is told. */
export function scripted(answer) {
  const stream = new Duplex({
    write(bytes, _encoding, done) {
      stream.push(answer(bytes.toString("latin1")), "latin1");
      done();
    },
    final: (done) => done(void stream.push(null)),
    read: () => undefined,
  });
  return stream;
}

export async function clientOf(target, options) {
  const client = await PjlClient.connect(target, options);
  onTestFinished(() => client.close());
  return client;
}
