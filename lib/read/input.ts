// The one opened input of the tools and their functions: it opens, decompresses and decodes, and its notes and
// failures carry its name.
import { CR, KIB, LF, MIB } from "../base/bytes.ts";
import { blame, FileError, onFile } from "../base/errors.ts";
import { repairLines } from "../encoding/decode.ts";
import type { FormatOptions } from "../encoding/format.ts";
import { sleep, yieldIfDue } from "../os/event_loop.ts";
import { type FileIdentity, hasExactId, statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { Arena } from "../simd/arena.ts";
import { findByte } from "../simd/bytes.ts";
import { LastLineBlocks } from "./lines/last_lines.ts";
import { LineBlocks, type LineBlocksOptions } from "./lines/line_blocks.ts";
import { LineFeed } from "./lines/line_feed.ts";
import type { ReadLinesOptions } from "./lines/line_options.ts";
import { type Lines, readLinesSync } from "./lines/read_lines.ts";
import { noteIfMixed, watchForMixed } from "./mixed_text.ts";
import { Notes, prepareGuessing } from "./notes.ts";
import { identityOf, isPath, isStdin, labelOf, nameOfStream, pathOfSource } from "./operands.ts";
import { compressionOfFile, Decompressed } from "./sources/decompressed.ts";
import { hasSize } from "./sources/file_format.ts";
import { type ReaderSync, whenReady } from "./sources/readers.ts";
import {
  declaredEncoding,
  type OpenSource,
  openSource,
  type Source,
  type SourceFacts,
  untilAborted,
} from "./sources/source.ts";

/** How text is to be read. */
export interface TextFlags extends FormatOptions {
  maxLine?: number;
}

export interface InputSettings extends TextFlags {
  /** It gives what a gzip or zstd input holds. */
  decompress?: boolean;
  /** Formats such as xz and zip are then read as bytes, instead of being an error. */
  passesArchives?: boolean;
  /** Rejects the `read` that is waiting, and all later ones. */
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

/** A command, for the inputs that it opens. */
export interface Host {
  notesOn(label: string, onWarning?: (message: string) => void): Notes;
  /** Runs before each read that may have to wait. */
  beforeWait(): void;
  /** Runs before an asynchronous read of a pipe gives its end. */
  beforeEnd(): Promise<void> | void;
}

export function notesFor(label: string, onWarning: InputSettings["onWarning"], host?: Host): Notes {
  return host?.notesOn(label, onWarning) ?? new Notes(label, onWarning);
}

/** The most that is held of a small file, such as a config or a list of patterns. */
const [MOST_LINES, MOST_CHARACTERS] = [5_000_000, 256 * MIB];

let sharedArena: Arena | undefined;

/** lib/cli/mod.ts describes the methods that scripts see. */
export class Input implements Disposable {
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
  readonly #host?: Host;
  /** Its own, and then those of each function that has borrowed it. The last count. */
  readonly #settings: InputSettings[];
  #content?: Decompressed;
  /** Sees each chunk of the content. */
  #watch?: (chunk: Uint8Array) => void;
  #isTaken = false;

  /** Opens what a caller of the library gave. A script's own input is borrowed, and stays the script's to close. */
  static async open(source: Source, settings: InputSettings): Promise<Input> {
    const { signal } = settings;
    signal?.throwIfAborted();
    await prepareGuessing();
    if (source instanceof Input) {
      source.#settings.push(settings);
      source.#decompressIfAsked();
      return source;
    }
    if (isPath(source)) {
      const name = pathOfSource(source);
      // Opening a FIFO waits for a writer.
      const isFifo = name.isWellFormed() && onFile(name, () => statIfExists(name))?.isFifo;
      return new Input(name, settings, {
        file: isFifo ? (await openSource(name, { signal })).file : undefined,
      });
    }
    const stream = await openSource(source, { signal });
    try {
      if (stream.peek) await untilAborted(stream.peek(), signal, stream.interrupt);
    } catch (error) {
      await stream.close();
      throw error;
    }
    return new Input(nameOfStream(source) ?? "stream", settings, { stream });
  }

  constructor(
    name: string,
    settings: InputSettings,
    { host, stream, file }: { host?: Host; stream?: OpenSource; file?: Deno.FsFile },
  ) {
    this.name = name;
    this.label = labelOf(name);
    this.notes = notesFor(this.label, settings.onWarning, host);
    this.stream = stream;
    this.#host = host;
    this.#settings = [settings];
    if (!name.isWellFormed() && !stream) this.#exact = onFile(name, () => files("read").open(name));
    else if (!isStdin(name) && !stream) this.file = file ?? onFile(name, () => Deno.openSync(name));
    this.stat = this.file?.statSync();
    if (this.stat?.isDirectory) {
      this.file!.close();
      throw new FileError(name, new Deno.errors.IsADirectory("Is a directory"));
    }
    this.#decompressIfAsked();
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

  /** That of the settings or, where the source knows better, its own. */
  get encoding(): string | undefined {
    const { stream = {} as SourceFacts } = this;
    return stream.isText ? "utf-8" : this.#current.encoding ?? declaredEncoding(stream);
  }

  /** What a reader of its text is told. Under `raw`, stdout gives the same bytes back. */
  get lineOptions(): ReadLinesOptions & { bytes?: false; readsAhead: boolean } {
    const { raw, maxLine, delimiter, loneCr } = this.#current;
    return {
      ...{ raw, loneCr, encoding: this.encoding, lossless: true, maxLineBytes: maxLine },
      delimiter: delimiter === undefined ? undefined : String.fromCharCode(delimiter),
      onFallback: () => this.notes.fallback(),
      detectEncoding: this.notes.detector(),
      readsAhead: !!this.stat?.isFile,
    };
  }

  get #current(): InputSettings {
    return this.#settings.at(-1)!;
  }

  readSync(buffer: Uint8Array): number | null {
    return this.#content ? this.#watched(buffer, this.#content.readSync(buffer)) : this.#readSync(buffer);
  }

  /** Reads in a way that lets signal listeners run. */
  read(buffer: Uint8Array): Promise<number | null> {
    const reading = this.#content?.read(buffer).then((count) => this.#watched(buffer, count));
    return untilAborted(reading ?? this.#read(buffer), this.#current.signal);
  }

  lines(options: Pick<ReadLinesOptions, "keepEnds" | "delimiter" | "loneCr"> = {}): Lines<string> {
    this.#take();
    return readLinesSync(this, { ...this.lineOptions, ...options });
  }

  *blocks({ crlfToLf = false } = {}): Generator<Uint8Array> {
    this.#take();
    const { raw } = this.#current;
    const onFallback = () => this.notes.fallback();
    for (const block of this.lineBlocks({ pieces: "characters" })) {
      const text = raw ? block : repairLines(block, { onFallback });
      yield crlfToLf && !raw && findByte(text, CR) >= 0 ? withoutCrBeforeLf(text) : text;
    }
  }

  /**
   * Blocks of whole lines, in which Windows-1252 is left as it is. With `last` they are only that many last lines.
   * Unless they get an arena, only one input's blocks can be in use at a time.
   */
  lineBlocks(
    { last, ...more }: LineBlocksOptions & { last?: number } = {},
    reader: ReaderSync = this,
  ): Generator<Uint8Array> {
    const { delimiter } = this.#current;
    const arena = more.arena ?? (sharedArena ??= new Arena());
    const options = { ...this.lineOptions, delimiter, readSize: 256 * KIB, ...more, arena };
    return (last === undefined ? new LineBlocks(options) : new LastLineBlocks(last, options)).from(reader);
  }

  /** Gives what `parse` makes of all the lines of a small file. */
  async parseLines<T>(parse: (lines: string[]) => T | Promise<T>): Promise<T> {
    await prepareGuessing();
    const feed = new LineFeed({}, this.lineOptions);
    const lines: string[] = [];
    try {
      for (let length = 0; lines.length <= MOST_LINES && length <= MOST_CHARACTERS;) {
        const line = (feed.next() ?? feed.firstOfNextBlock()) as string | undefined;
        length += line?.length ?? 0;
        if (line !== undefined) lines.push(line);
        else if (feed.done) return await parse(lines);
        else feed.commit(await this.read(feed.space()));
      }
      throw new RangeError(
        `too large to hold: the most is ${MOST_LINES} lines or ${MOST_CHARACTERS / MIB} MiB`,
      );
    } catch (error) {
      throw blame(this.label, error);
    }
  }

  [Symbol.dispose](): void {
    if (this.#settings.length > 1) this.#settings.pop();
    else (this.file ?? this.#exact ?? this.stream)?.close();
  }

  /** The first reader has read ahead, so a second would miss text. */
  #take(): void {
    if (this.#isTaken) {
      throw new Error("its text can be read only once; keep what lines() gave, and go on with that");
    }
    this.#isTaken = true;
  }

  #decompressIfAsked(): void {
    const { decompress, passesArchives } = this.#current;
    if (!decompress || this.#content || this.#isPlainFile()) return;
    const stored = { readSync: this.#readSync.bind(this), read: this.#read.bind(this) };
    this.#content = new Decompressed(stored, { passesArchives });
    this.#watch = watchForMixed(this.notes);
  }

  #isPlainFile(): boolean {
    const { file, size } = this;
    if (!file || !size) return false;
    noteIfMixed(this.notes, file, size);
    return !compressionOfFile(file);
  }

  #watched(buffer: Uint8Array, count: number | null): number | null {
    if (count) this.#watch!(buffer.subarray(0, count));
    return count;
  }

  #readSync(buffer: Uint8Array): number | null {
    if (!this.stat?.isFile) this.#host?.beforeWait();
    const source = this.file ?? this.#exact ?? Deno.stdin;
    return this.#counted(onFile(this.label, () => whenReady(() => source.readSync(buffer))));
  }

  async #read(buffer: Uint8Array): Promise<number | null> {
    if (this.stat?.isFile || this.#exact) {
      await yieldIfDue();
      return this.#readSync(buffer);
    }
    this.#host?.beforeWait();
    while (true) {
      try {
        const count = await (this.stream ?? this.file ?? Deno.stdin).read(buffer);
        if (count === null) await this.#host?.beforeEnd();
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

function withoutCrBeforeLf(bytes: Uint8Array): Uint8Array {
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== CR || bytes[at + 1] !== LF) bytes[length++] = bytes[at];
  }
  return bytes.subarray(0, length);
}
