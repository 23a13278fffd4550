import type { Link } from "./link.js";

export type ByteSource = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

async function* eachChunk(source: ByteSource): AsyncGenerator<Uint8Array> {
  if (typeof source === "string") yield Buffer.from(source);
  else if (source instanceof Uint8Array) yield source;
  else for await (const chunk of source) yield typeof chunk === "string" ? Buffer.from(chunk) : chunk;
}

/** An abort, or a link that breaks, ends it at once, even while the source has nothing to give. */
export async function* chunksOf(source: ByteSource, link: Link, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const chunks = eachChunk(source);
  try {
    while (true) {
      const { done, value } = await link.unlessBroken(chunks.next(), signal);
      if (done) return;
      yield value;
    }
  } finally {
    // Not awaited: it waits behind a read that may never end.
    chunks.return(undefined).catch(() => undefined);
  }
}
