// What reads bytes, and small jobs on it.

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

export interface Seekable extends ReaderSync {
  seekSync(offset: number, whence: Deno.SeekMode): number;
}

/** Repeats a read or write on a descriptor that another program left in non-blocking mode. */
export function whenReady<T>(action: () => T): T {
  while (true) {
    try {
      return action();
    } catch (error) {
      if ((error as Error | undefined)?.name !== "WouldBlock") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  }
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

/** As {@linkcode readAt}, but it leaves the file's position as it was. */
export function peekAt(file: Seekable, position: number, length: number): Uint8Array {
  const current = file.seekSync(0, Deno.SeekMode.Current);
  const bytes = readAt(file, position, new Uint8Array(length));
  file.seekSync(current, Deno.SeekMode.Start);
  return bytes;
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
  for (let count = reader.readSync(buffer); count !== null; count = reader.readSync(buffer)) {
    yield buffer.subarray(0, count);
  }
}
