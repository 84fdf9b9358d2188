// A file, stdin or stream that is read under a name, which its notes and failures carry.
import { blame, FileError, onFile } from "../base/errors.ts";
import { compressionOf } from "../encoding/compression.ts";
import { sleep, yieldIfDue } from "../os/event_loop.ts";
import { type FileIdentity, hasExactId, isSameFile, statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { toPath } from "../os/paths.ts";
import { areSpellingsOfOne } from "../os/spellings.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { Decompressed } from "./sources/decompressed.ts";
import { hasSize } from "./sources/file_format.ts";
import { noteIfMixed, watchForMixed } from "./mixed_text.ts";
import { Notes } from "./notes.ts";
import {
  declaredEncoding,
  isStdinPath,
  type OpenSource,
  openSource,
  readAt,
  type Source,
  type SourceFacts,
  untilAborted,
  whenReady,
} from "./sources/source.ts";

export function isStdin(name: string): boolean {
  return name === "-" || isStdinPath(name);
}

/** An operand as a message names it. */
export function labelOf(name: string): string {
  return isStdin(name) ? "standard input" : name;
}

export function identityOf(name: string): FileIdentity | undefined {
  return isStdin(name) ? redirectedFile(0) : onFile(name, () => statIfExists(name, files("read").stat));
}

/** Fails where `path` is the input, by any name or link. Stdin is slow to identify, so a new file does not ask. */
export function refuseIfInput(path: string, input: { name: string; identity?: FileIdentity }): void {
  const output = onFile(path, () => statIfExists(path, files("read").stat));
  if (!output) return;
  if (isSameFile(output, input.identity) || (!isStdin(input.name) && areSpellingsOfOne(path, input.name))) {
    throw new FileError(path, "is the same file as the input");
  }
}

export interface InputOptions {
  /** It is text, which may be compressed. */
  decompress?: boolean;
  /** Formats such as xz and zip are read as bytes, instead of being an error. */
  passesArchives?: boolean;
}

export class NamedInput implements Disposable {
  /** `-` for stdin. */
  readonly name: string;
  readonly label: string;
  readonly notes: Notes;
  readonly file?: Deno.FsFile;
  readonly stat?: Deno.FileInfo;
  /** What a caller of the library gave in place of a path. It is read only by `read`. */
  readonly stream?: OpenSource;
  /** How many bytes have been read, before any decompression. */
  bytesRead = 0;

  /** A file whose name is not UTF-8, which only the C library can open. It is read as a stream. */
  readonly #exact?: OpenFile;
  #content?: Decompressed;
  /** Sees each chunk of the content. */
  #watch?: (chunk: Uint8Array) => void;

  constructor(
    name: string,
    notes: Notes,
    { stream, file }: { stream?: OpenSource; file?: Deno.FsFile } = {},
  ) {
    this.name = name;
    this.label = labelOf(name);
    this.notes = notes;
    this.stream = stream;
    if (stream || isStdin(name)) return;
    if (!name.isWellFormed()) {
      this.#exact = onFile(name, () => files("read").open(name));
      return;
    }
    this.file = file ?? onFile(name, () => Deno.openSync(name));
    this.stat = this.file.statSync();
    if (this.stat.isDirectory) {
      this.file.close();
      throw new FileError(name, new Deno.errors.IsADirectory("Is a directory"));
    }
  }

  /** The size of a file that can be read at any position, or undefined. */
  get size(): number | undefined {
    if (!this.file || !this.stat?.isFile || this.#content) return undefined;
    return hasSize(this.file, this.stat.size) ? this.stat.size : undefined;
  }

  get identity(): FileIdentity | undefined {
    if (this.stat && !hasExactId(this.stat)) return identityOf(this.name);
    const opened = this.#exact ?? this.stream?.file;
    return this.stat ?? opened?.statSync() ?? (isStdin(this.name) ? redirectedFile(0) : undefined);
  }

  /** It is no regular file, and so may never end. */
  get isLive(): boolean {
    return !(this.stat?.isFile ?? (isStdin(this.name) && redirectedFile(0)));
  }

  /** Known after the first read. */
  get isCompressed(): boolean {
    return !!this.#content?.isCompressed;
  }

  /** From here on it gives what a gzip or zstd input holds. It comes before the first read. */
  decompress({ passesArchives }: Pick<InputOptions, "passesArchives"> = {}): void {
    if (this.#content || this.#isPlainFile()) return;
    const stored = { readSync: this.#readSync.bind(this), read: this.#read.bind(this) };
    this.#content = new Decompressed(stored, { passesArchives });
    this.#watch = watchForMixed(this.notes);
  }

  readSync(buffer: Uint8Array): number | null {
    return this.#content ? this.#watched(buffer, this.#content.readSync(buffer)) : this.#readSync(buffer);
  }

  /** Reads in a way that lets signal listeners run. */
  read(buffer: Uint8Array): Promise<number | null> {
    return this.#content?.read(buffer).then((count) => this.#watched(buffer, count)) ?? this.#read(buffer);
  }

  [Symbol.dispose](): void {
    (this.file ?? this.#exact ?? this.stream)?.close();
  }

  /** Runs before each read that may have to wait. */
  protected beforeWait(): void {}

  /** Runs before an asynchronous read of a pipe gives its end. */
  protected beforeEnd(): Promise<void> | void {}

  #isPlainFile(): boolean {
    const { file, size } = this;
    if (!file || !size) return false;
    const head = readAt(file, 0, new Uint8Array(16));
    noteIfMixed(this.notes, file, size);
    return !compressionOf(head, true);
  }

  #watched(buffer: Uint8Array, count: number | null): number | null {
    if (count) this.#watch!(buffer.subarray(0, count));
    return count;
  }

  #readSync(buffer: Uint8Array): number | null {
    if (!this.stat?.isFile) this.beforeWait();
    const source = this.file ?? this.#exact ?? Deno.stdin;
    return this.#counted(onFile(this.label, () => whenReady(() => source.readSync(buffer))));
  }

  async #read(buffer: Uint8Array): Promise<number | null> {
    if (this.stat?.isFile || this.#exact) {
      await yieldIfDue();
      return this.#readSync(buffer);
    }
    this.beforeWait();
    while (true) {
      try {
        const count = await (this.stream ?? this.file ?? Deno.stdin).read(buffer);
        if (count === null) await this.beforeEnd();
        return this.#counted(count);
      } catch (error) {
        if (!(error instanceof Deno.errors.WouldBlock)) throw blame(this.label, error);
        await sleep(2);
      }
    }
  }

  #counted(count: number | null): number | null {
    this.bytesRead += count ?? 0;
    return count;
  }
}

/** A source of a public function, while that runs. */
export interface Borrowed extends Disposable {
  input: NamedInput;
  /** That of the options or, where the source knows better, its own. */
  encoding?: string;
  /** Rejects once the signal has come. */
  read(buffer: Uint8Array): Promise<number | null>;
}

export interface BorrowOptions {
  encoding?: string;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

/** Opens what a caller of the library gave. A script's own input stays its to close. */
export async function borrowInput(source: Source, options: BorrowOptions): Promise<Borrowed> {
  const { signal } = options;
  signal?.throwIfAborted();
  const input = source instanceof NamedInput ? source : await openNamed(source, options);
  const { stream = {} as SourceFacts } = input;
  return {
    input,
    encoding: stream.isText ? "utf-8" : options.encoding ?? declaredEncoding(stream),
    read: (buffer) => untilAborted(input.read(buffer), signal),
    [Symbol.dispose]: () => input === source || input[Symbol.dispose](),
  };
}

async function openNamed(source: Source, { signal, onWarning }: BorrowOptions): Promise<NamedInput> {
  if ((typeof source === "string" || source instanceof URL) && !isStdinPath(source)) {
    // To the library, `-` is a name like any other.
    const path = toPath(source).replace(/^-$/, "./-");
    // Opening a FIFO waits for a writer.
    const isFifo = path.isWellFormed() && onFile(path, () => statIfExists(path))?.isFifo;
    const file = isFifo ? (await openSource(path, signal)).file : undefined;
    return new NamedInput(path, new Notes(path, onWarning), { file });
  }
  const stream = await openSource(source, signal);
  try {
    if (stream.peek) await untilAborted(stream.peek(), signal, stream.interrupt);
  } catch (error) {
    await stream.close();
    throw error;
  }
  const name = nameOfStream(source);
  return new NamedInput(name, new Notes(labelOf(name), onWarning), { stream });
}

function nameOfStream(source: Source): string {
  if (source === Deno.stdin || isStdinPath(source)) return "-";
  const name = (source as Partial<File> | null)?.name;
  return typeof name === "string" && name !== "" ? name : "stream";
}
