// What can be read, and small jobs on readers.
import { NO_BYTES, utf8 } from "../base/bytes.ts";

/** Anything that reads like `Deno.FsFile` or `Deno.stdin`. */
export interface ReaderSync {
  /** Fills the start of `buffer` and gives the count, or null at the end. */
  readSync(buffer: Uint8Array): number | null;
}

/** Anything that reads asynchronously like `Deno.FsFile` or `Deno.stdin`. */
export interface Reader {
  /** Fills the start of `buffer` and gives the count, or null at the end. */
  read(buffer: Uint8Array): Promise<number | null>;
}

/**
 * What can be read: a path or file URL, bytes, `{ text }`, or an open file or stdin. A path is opened and closed
 * by the reader; an open file stays yours to close.
 */
export type SourceSync = string | URL | Uint8Array | { text: string } | ReaderSync;

/** What can be read asynchronously. A stream, of the web's or of Node's, is cancelled if reading stops before its end. */
export type Source = SourceSync | Reader | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export interface Seekable extends ReaderSync {
  seekSync(offset: number, whence: Deno.SeekMode): number;
}

export interface OpenSourceSync extends ReaderSync {
  /** The file, where the source is one. */
  readonly file?: Deno.FsFile;
  close(): void;
}

export interface OpenSource extends Reader {
  readonly file?: Deno.FsFile;
  close(): Promise<void> | void;
}

const NO_SOURCE =
  "A source is a path, a URL, a Uint8Array, { text }, an open file or, for readLines, a stream";

export function openSourceSync(source: SourceSync): OpenSourceSync {
  if (isStdinPath(source)) return openSourceSync(Deno.stdin);
  if (typeof source === "string" || source instanceof URL) {
    const file = Deno.openSync(source);
    return { file, readSync: (buffer) => file.readSync(buffer), close: () => file.close() };
  }
  if (source instanceof Uint8Array) return memorySource(source);
  if (typeof source !== "object" || source === null) throw new TypeError(NO_SOURCE);
  if ("readSync" in source) {
    return { file: asFile(source), readSync: (buffer) => readSome(source, buffer), close() {} };
  }
  if (typeof source.text === "string") return memorySource(utf8(source.text));
  throw new TypeError(NO_SOURCE);
}

export async function openSource(source: Source): Promise<OpenSource> {
  if (isStdinPath(source)) return openSource(Deno.stdin);
  if (typeof source === "string" || source instanceof URL) {
    const file = await Deno.open(source);
    return { file, read: (buffer) => file.read(buffer), close: () => file.close() };
  }
  if (typeof source !== "object" || source === null) throw new TypeError(NO_SOURCE);
  if ("getReader" in source) return streamSource(source);
  // Node's streams have a `read` too, which gives null whenever nothing has arrived yet.
  if (Symbol.asyncIterator in source) return streamSource(ReadableStream.from(source));
  if ("read" in source) {
    const read = async (buffer: Uint8Array) => checkedCount(await source.read(buffer), buffer);
    return { file: asFile(source), read, close() {} };
  }
  const opened = openSourceSync(source);
  return { read: (buffer) => Promise.resolve(opened.readSync(buffer)), close: () => opened.close() };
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
  return source instanceof Deno.FsFile ? source : undefined;
}

/** Repeats a read or write on a descriptor that another program left in non-blocking mode. */
export function whenReady<T>(action: () => T): T {
  while (true) {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof Deno.errors.WouldBlock)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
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

function streamSource(stream: ReadableStream<Uint8Array>): OpenSource {
  const reader = stream.getReader();
  let chunk = memorySource(NO_BYTES);
  return {
    async read(buffer: Uint8Array): Promise<number | null> {
      let count: number | null;
      while ((count = chunk.readSync(buffer)) === null) {
        const { done, value } = await reader.read();
        if (done) return null;
        if (!(value instanceof Uint8Array)) throw new TypeError("A stream's chunks must be Uint8Arrays");
        chunk = memorySource(value);
      }
      return count;
    },
    async close(): Promise<void> {
      // A stream that failed rejects again here, and its reader has already been told.
      await reader.cancel().catch(() => {});
      reader.releaseLock();
    },
  };
}

/** Reads until `buffer` is full or the input ends, and gives the part that was filled. */
export function readFull(reader: ReaderSync, buffer: Uint8Array): Uint8Array {
  let filled = 0;
  while (filled < buffer.length) {
    const count = reader.readSync(buffer.subarray(filled));
    if (count === null) break;
    filled += count;
  }
  return buffer.subarray(0, filled);
}

export function readAt(file: Seekable, position: number, buffer: Uint8Array): Uint8Array {
  file.seekSync(position, Deno.SeekMode.Start);
  return readFull(file, buffer);
}

/** A reader of at most `length` bytes of another. */
export function limited(reader: ReaderSync, length: number): ReaderSync {
  return {
    readSync(buffer: Uint8Array): number | null {
      if (length <= 0) return null;
      const count = reader.readSync(buffer.length > length ? buffer.subarray(0, length) : buffer);
      length -= count ?? 0;
      return count;
    },
  };
}

/** Each read of `reader`, as a view of the one `buffer`. */
export function* chunksOf(reader: ReaderSync, buffer: Uint8Array): Generator<Uint8Array> {
  for (let count: number | null; (count = reader.readSync(buffer)) !== null;) yield buffer.subarray(0, count);
}
