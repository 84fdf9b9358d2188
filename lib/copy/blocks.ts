// Copies between two open files, a buffer at a time.
import { MIB } from "../base/bytes.ts";
import { isYieldDue, yieldToEventLoop } from "../os/event_loop.ts";
import { writeAll } from "../write/buffered_writer.ts";

export interface CopyCounts {
  bytes: number;
  /** Read and write calls, where the strategy makes them itself. */
  reads?: number;
  writes?: number;
}

/** Two open files, with a count of the calls made on them. */
export class CountedFiles implements Disposable {
  readonly source: Deno.FsFile;
  readonly target: Deno.FsFile;
  readonly counts = { bytes: 0, reads: 0, writes: 0 };
  readonly #signal?: AbortSignal;

  /** The target is created if it is missing. It is never truncated: on ext4 that would make closing it flush. */
  constructor(sourcePath: string, targetPath: string, signal?: AbortSignal) {
    this.#signal = signal;
    this.source = Deno.openSync(sourcePath);
    try {
      this.target = Deno.openSync(targetPath, { write: true, create: true, mode: 0o600 });
    } catch (error) {
      this.source.close();
      throw error;
    }
  }

  readSync(buffer: Uint8Array): number | null {
    this.#signal?.throwIfAborted();
    this.counts.reads++;
    return this.source.readSync(buffer);
  }

  writeSync(bytes: Uint8Array): number {
    return this.#wrote(this.target.writeSync(bytes));
  }

  read(buffer: Uint8Array): Promise<number | null> {
    this.#signal?.throwIfAborted();
    this.counts.reads++;
    return this.source.read(buffer);
  }

  async writeAll(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      done += this.#wrote(await this.target.write(bytes.subarray(done)));
    }
  }

  [Symbol.dispose](): void {
    this.source[Symbol.dispose]();
    this.target[Symbol.dispose]();
  }

  #wrote(count: number): number {
    this.counts.writes++;
    this.counts.bytes += count;
    return count;
  }
}

/** Copies from the files' present positions, to the end or for `length` bytes. */
export async function copyBlocks(
  files: CountedFiles,
  buffer: Uint8Array,
  length = Infinity,
): Promise<CopyCounts> {
  // Looking at the clock after every small block would show in the result.
  const blocksPerLook = Math.min(1024, Math.ceil(MIB / buffer.length));
  for (let block = 1; length > 0; block++) {
    const count = files.readSync(length < buffer.length ? buffer.subarray(0, length) : buffer);
    if (count === null) break;
    const bytes = count < buffer.length ? buffer.subarray(0, count) : buffer;
    const written = files.writeSync(bytes);
    if (written < count) writeAll(files, bytes.subarray(written));
    length -= count;
    if (block % blocksPerLook === 0 && isYieldDue()) await yieldToEventLoop();
  }
  return files.counts;
}
