// Opens what a caller can give to be read.
import { NO_BYTES, utf8 } from "../../base/bytes.ts";
import { findEncoding } from "../../encoding/decoders.ts";
import { yieldIfDue } from "../../os/event_loop.ts";
import { asTheSystemReads } from "../../os/paths.ts";
import { compressionOfFile, Decompressed } from "./decompressed.ts";
import { lineEndsOf, type NextChunk, textOfLines, textOfLinesSync } from "./own_lines.ts";
import { type Reader, type ReaderSync, whenReady } from "./readers.ts";

/**
 * What can be read: a path or file URL, bytes, `{ text }`, an open file or stdin, a byte reader, or the lines of
 * `readLinesSync`. A path is opened and closed by the reader; an open file stays yours to close.
 */
export type SourceSync =
  | string
  | URL
  | Uint8Array
  | { text: string }
  | ReaderSync
  | IteratorObject<string | Uint8Array>;

/**
 * What can be read asynchronously: also a `Response`, a `Blob`, and any stream or async iterable of bytes or strings.
 * Strings are joined as they are, except for the lines of `readLines` and `LineStream`. A stream is cancelled if reading stops before its end.
 */
export type Source =
  | SourceSync
  | Reader
  | Response
  | Blob
  | ReadableStream<Uint8Array | string>
  | AsyncIterable<Uint8Array | string>;

/** What a source shows of itself. The switches are known after the first read. */
export interface SourceFacts {
  /** The file, where the source is one. */
  readonly file?: Deno.FsFile;
  /** It was given as strings, so its bytes are UTF-8. */
  readonly isText?: boolean;
  readonly isCompressed?: boolean;
  /** The encoding that a response's Content-Type names. */
  readonly charset?: string;
}

/** Servers often claim UTF-8 for Latin-1, or the reverse, and the text tells those apart better where it may. */
export function declaredEncoding({ charset }: SourceFacts, mayFallBack = true): string | undefined {
  return charset === "utf-8" || (charset === "windows-1252" && mayFallBack) ? undefined : charset;
}

export interface OpenSourceSync extends ReaderSync, SourceFacts {
  close(): void;
}

export interface OpenSource extends Reader, SourceFacts {
  close(): Promise<void> | void;
  /** Waits for the first chunk of a stream, which shows whether it `isText`. */
  peek?(): Promise<void>;
  /** Ends a read that is waiting, where `close` does not. */
  interrupt?(): void;
}

const NO_SOURCE =
  "A source is a path, a URL, a Uint8Array, { text }, an open file or, for readLines, a stream, a Response or a Blob";

function truePath(path: string | URL): string | URL {
  return typeof path === "string" ? asTheSystemReads(path) : path;
}

/** A compressed file can no longer be read backwards. */
function decompressing<S extends OpenSourceSync | OpenSource>(source: S): S {
  if (source.file?.statSync().isFile && !compressionOfFile(source.file)) return source;
  const content = new Decompressed(source);
  return {
    readSync: (buffer: Uint8Array) => content.readSync(buffer),
    read: (buffer: Uint8Array) => content.read(buffer),
    close: () => source.close(),
    charset: source.charset,
    get isText() {
      return source.isText;
    },
    get isCompressed() {
      return content.isCompressed;
    },
  } as unknown as S;
}

export function openSourceSync(source: SourceSync, { decompress = false } = {}): OpenSourceSync {
  if (decompress) return decompressing(openSourceSync(source));
  if (isStdinPath(source)) return openSourceSync(Deno.stdin);
  if (typeof source === "string" || source instanceof URL) {
    const file = Deno.openSync(truePath(source));
    return { file, readSync: (buffer) => file.readSync(buffer), close: () => file.close() };
  }
  if (source instanceof Uint8Array) return memorySource(source);
  if (typeof source !== "object" || source === null) throw new TypeError(NO_SOURCE);
  if ("readSync" in source) {
    return { file: asFile(source), readSync: (buffer) => readSome(source, buffer), close() {} };
  }
  if ("next" in source) return linesSource(source);
  if (typeof source.text === "string") return { ...memorySource(utf8(source.text)), isText: true };
  throw new TypeError(NO_SOURCE);
}

function linesSource(lines: IteratorObject<unknown>): OpenSourceSync {
  const ends = lineEndsOf(lines);
  if (!ends) {
    throw new TypeError(
      "An iterator is a source only if it is readLinesSync's, or its map, filter, take or drop",
    );
  }
  const chunks = textOfLinesSync(lines, ends);
  const encoder = new ChunkEncoder();
  let chunk = memorySource(NO_BYTES);
  return {
    get isText() {
      return encoder.isText;
    },
    readSync(buffer: Uint8Array): number | null {
      while (true) {
        const count = chunk.readSync(buffer);
        if (count !== null) return count;
        const { done, value } = chunks.next();
        if (done) return null;
        chunk = memorySource(encoder.encode(value));
      }
    },
    close: () => void lines.return?.(),
  };
}

/** With a signal, an abort rejects the read that is waiting, and all later ones. */
export async function openSource(
  source: Source,
  { decompress, signal }: { decompress?: boolean; signal?: AbortSignal },
): Promise<OpenSource> {
  if (decompress) return decompressing(await openSource(source, { signal }));
  signal?.throwIfAborted();
  const opening = openAnySource(source);
  if (!signal) return opening;
  const opened = await untilAborted(opening, signal, () => opening.then((late) => late.close(), () => {}));
  const { read } = opened;
  opened.read = (buffer) =>
    signal.aborted ? Promise.reject(signal.reason) : untilAborted(read(buffer), signal, opened.interrupt);
  return opened;
}

/** Settles as `promise` does, unless the signal comes first. */
export function untilAborted<T>(promise: Promise<T>, signal?: AbortSignal, onAbort?: () => void): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = () => {
      reject(signal.reason);
      onAbort?.();
    };
    if (signal.aborted) abort();
    else signal.addEventListener("abort", abort);
    promise.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
  });
}

// Sources are told by their methods, since the first mention of a class such as Response makes Deno load it.
async function openAnySource(source: Source): Promise<OpenSource> {
  if (isStdinPath(source)) return openAnySource(Deno.stdin);
  if (typeof source === "string" || source instanceof URL) {
    const file = await Deno.open(truePath(source));
    // A follower may have closed it already.
    return { file, read: (buffer) => file.read(buffer), close: () => file[Symbol.dispose]() };
  }
  if (typeof source !== "object" || source === null) throw new TypeError(NO_SOURCE);
  if ("getReader" in source) return streamSource(source);
  // Node's streams have a `read` too, which gives null whenever nothing has arrived yet.
  if (Symbol.asyncIterator in source) return iterableSource(source);
  if ("bodyUsed" in source) return responseSource(source);
  if ("stream" in source && typeof source.stream === "function") return streamSource(source.stream());
  if ("read" in source) return readerSource(source);
  const ends = lineEndsOf(source);
  if (ends) {
    const lines = source as IteratorObject<unknown>;
    const chunks = textOfLinesSync(lines, ends);
    return chunkSource(() => yieldIfDue().then(() => chunks.next()), () => void lines.return?.());
  }
  const { readSync, close, isText } = openSourceSync(source as SourceSync);
  return { read: (buffer) => Promise.resolve(readSync(buffer)), close, isText };
}

function readerSource(source: Reader): OpenSource {
  const file = asFile(source);
  return {
    file,
    read: async (buffer) => checkedCount(await source.read(buffer), buffer),
    close() {},
    // Nothing else ends a read of a pipe or a terminal, and the process would wait for it.
    interrupt() {
      if (file && !file.statSync().isFile) file.close();
      else if (typeof Deno === "object" && source === Deno.stdin) Deno.stdin.close();
    },
  };
}

async function responseSource(response: Response): Promise<OpenSource> {
  if (response.ok === false) {
    await response.body?.cancel();
    throw new Error(`The response has the status ${response.status}; to read it anyway, pass its body`);
  }
  if (response.bodyUsed) throw new TypeError("The response's body has been read already");
  const label = /;\s*charset="?([^\s";]+)/i.exec(response.headers.get("content-type") ?? "")?.[1];
  // ASCII is the default of `data:` URLs, and says nothing of the other bytes.
  const charset = label && !/^(us-)?ascii$/i.test(label) ? findEncoding(label) : undefined;
  return Object.assign(response.body ? streamSource(response.body) : await openAnySource(NO_BYTES), {
    charset,
  });
}

/** What a caller's reader gave, since no types are checked at run time. */
function checkedCount(count: number | null, buffer: Uint8Array): number | null {
  if (count === null || (Number.isInteger(count) && count >= 0 && count <= buffer.length)) return count;
  throw new TypeError(
    `A read gives the number of bytes that it has put in the buffer, or null, not ${count}`,
  );
}

/** A reader that gives 0 this often in a row means the end by it, as Node's do, and would be asked for ever. */
const MOST_EMPTY_READS = 1000;

function readSome(source: ReaderSync, buffer: Uint8Array): number | null {
  for (let tries = 0; tries < MOST_EMPTY_READS; tries++) {
    const count = checkedCount(whenReady(() => source.readSync(buffer)), buffer);
    if (count !== 0 || buffer.length === 0) return count;
  }
  throw new TypeError("A read gives null at the end, not 0");
}

/** Deno lets a program open `/dev/stdin` only with every permission, so it stands for the stream itself. */
export function isStdinPath(source: unknown): boolean {
  return source === "/dev/stdin";
}

function asFile(source: object): Deno.FsFile | undefined {
  return typeof Deno === "object" && source instanceof Deno.FsFile ? source : undefined;
}

function memorySource(bytes: Uint8Array): OpenSourceSync {
  return {
    readSync(buffer: Uint8Array): number | null {
      const count = Math.min(buffer.length, bytes.length);
      buffer.set(bytes.subarray(0, count));
      bytes = bytes.subarray(count);
      return count || null;
    },
    close() {},
  };
}

/** Turns chunks into bytes. A character that two strings share stays whole. */
export class ChunkEncoder {
  isText = false;
  #highSurrogate = "";
  readonly #toBytes: (text: string) => Uint8Array;

  constructor(toBytes: (text: string) => Uint8Array = utf8) {
    this.#toBytes = toBytes;
  }

  encode(chunk: unknown): Uint8Array {
    if (chunk instanceof Uint8Array && !this.#highSurrogate) return chunk;
    if (typeof chunk !== "string") throw new TypeError("A stream's chunks must be Uint8Arrays or strings");
    this.isText = true;
    const text = this.#highSurrogate + chunk;
    this.#highSurrogate = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
    return this.#toBytes(text.slice(0, text.length - this.#highSurrogate.length));
  }

  /** What is left at the end. */
  flush(): Uint8Array {
    const rest = utf8(this.#highSurrogate);
    this.#highSurrogate = "";
    return rest;
  }
}

/** What gives the text of `values`, which may be our own lines. */
function chunksOf(values: object, next: NextChunk): NextChunk {
  const ends = lineEndsOf(values);
  return ends ? textOfLines(next, ends) : next;
}

function chunkSource(next: NextChunk, close: OpenSource["close"]): OpenSource {
  const encoder = new ChunkEncoder();
  let chunk = memorySource(NO_BYTES);
  let hasEnded = false;
  async function takeChunk(): Promise<void> {
    const { done = false, value } = await next();
    hasEnded = done;
    chunk = memorySource(done ? encoder.flush() : encoder.encode(value));
  }
  return {
    peek: takeChunk,
    get isText() {
      return encoder.isText;
    },
    async read(buffer: Uint8Array): Promise<number | null> {
      while (true) {
        const count = chunk.readSync(buffer);
        if (count !== null || hasEnded) return count;
        await takeChunk();
      }
    },
    close,
  };
}

function streamSource(stream: ReadableStream<unknown>): OpenSource {
  const reader = stream.getReader();
  return chunkSource(chunksOf(stream, () => reader.read()), async () => {
    // A stream that failed rejects again here, and its reader has already been told.
    await reader.cancel().catch(() => {});
    reader.releaseLock();
  });
}

function iterableSource(iterable: AsyncIterable<unknown> & { destroy?(): void; fd?: number }): OpenSource {
  const iterator = iterable[Symbol.asyncIterator]();
  let isWaiting = false;
  async function next(): Promise<IteratorResult<unknown>> {
    isWaiting = true;
    try {
      return await iterator.next();
    } finally {
      isWaiting = false;
    }
  }
  async function close(): Promise<void> {
    const ended = Promise.resolve(iterator.return?.()).catch(() => {});
    // A generator ends only once its present step has, which a Node stream has to be told to do.
    if (isWaiting) iterable.destroy?.();
    else await ended;
  }
  // Node's stdin goes on waiting for Deno's when it is destroyed.
  return Object.assign(chunkSource(chunksOf(iterable, next), close), {
    interrupt: () => iterable.fd === 0 && Deno.stdin.close(),
  });
}
