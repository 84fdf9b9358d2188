// A tool's operands, opened for reading.
import { blame, FileError, onFile } from "../base/errors.ts";
import { compressionOf } from "../encoding/compression.ts";
import { breathe, sleep } from "../os/breathe.ts";
import { type FileIdentity, hasExactId, isSameFile, statIfExists } from "../os/file_identity.ts";
import { files, type OpenFile } from "../os/files.ts";
import { areSpellingsOfOne } from "../os/spellings.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { Decompressed } from "../read/decompressed.ts";
import { hasSize } from "../read/file_format.ts";
import { isStdinPath, readAt, whenReady } from "../read/source.ts";
import { noteIfMixed, watchForMixed } from "../read/mixed_text.ts";
import { fail, stdout } from "./output.ts";

export function isStdin(name: string): boolean {
  return name === "-" || isStdinPath(name);
}

/** An operand as a message names it. */
export function labelOf(name: string): string {
  return isStdin(name) ? "standard input" : name;
}

/** Fails where stdout goes to this very file, which would then be read without end. */
export function refuseIfOutput(name: string): void {
  const output = redirectedFile(1);
  if (!output || !isSameFile(output, isStdin(name) ? redirectedFile(0) : identityOf(name))) return;
  throw new FileError(labelOf(name), "input file is also the output");
}

export function identityOf(path: string): FileIdentity | undefined {
  return onFile(path, () => statIfExists(path, files("read").stat));
}

/** Fails where `path` is the input, by any name or link. Stdin is slow to identify, so a new file does not ask. */
export function refuseIfInput(
  path: string,
  input: { name: string; identity?: FileIdentity } | undefined,
): void {
  const output = identityOf(path);
  if (!output || !input) return;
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

/** A file operand or stdin, open for reading. Its failures carry its name. */
export class Input implements Disposable {
  readonly name: string;
  readonly label: string;
  readonly file?: Deno.FsFile;
  readonly stat?: Deno.FileInfo;
  /** How many bytes have been read, before any decompression. */
  bytesRead = 0;

  /** A file whose name is not UTF-8, which only the C library can open. It is read as a stream. */
  readonly #exact?: OpenFile;
  readonly #content?: Decompressed;
  /** Sees each chunk of the content. */
  readonly #watch?: (chunk: Uint8Array) => void;

  constructor(name: string, { decompress, passesArchives }: InputOptions = {}) {
    this.name = name;
    this.label = labelOf(name);
    if (!name.isWellFormed()) this.#exact = onFile(name, () => files("read").open(name));
    else if (!isStdin(name)) {
      this.file = onFile(name, () => Deno.openSync(name));
      this.stat = this.file.statSync();
    }
    if (this.stat?.isDirectory) {
      this.file!.close();
      throw new FileError(name, new Deno.errors.IsADirectory("Is a directory"));
    }
    if (!decompress || this.#isPlainFile()) return;
    const stored = { readSync: this.#readSync.bind(this), read: this.#read.bind(this) };
    this.#content = new Decompressed(stored, { passesArchives });
    this.#watch = watchForMixed(this.label);
  }

  /** The size of a file that can be read at any position, or undefined. */
  get size(): number | undefined {
    if (!this.file || !this.stat?.isFile || this.#content) return undefined;
    return hasSize(this.file, this.stat.size) ? this.stat.size : undefined;
  }

  get identity(): FileIdentity | undefined {
    if (this.stat && !hasExactId(this.stat)) return identityOf(this.name);
    return this.stat ?? this.#exact?.statSync() ?? redirectedFile(0);
  }

  /** Known after the first read. */
  get isCompressed(): boolean {
    return !!this.#content?.isCompressed;
  }

  readSync(buffer: Uint8Array): number | null {
    return this.#content ? this.#watched(buffer, this.#content.readSync(buffer)) : this.#readSync(buffer);
  }

  /** Reads in a way that lets signal listeners run. */
  read(buffer: Uint8Array): Promise<number | null> {
    return this.#content?.read(buffer).then((count) => this.#watched(buffer, count)) ?? this.#read(buffer);
  }

  [Symbol.dispose](): void {
    (this.file ?? this.#exact)?.close();
  }

  #isPlainFile(): boolean {
    const { file, size } = this;
    if (!file || !size) return false;
    const head = readAt(file, 0, new Uint8Array(16));
    noteIfMixed(this.label, file, size);
    return !compressionOf(head, true);
  }

  #watched(buffer: Uint8Array, count: number | null): number | null {
    if (count) this.#watch!(buffer.subarray(0, count));
    return count;
  }

  #readSync(buffer: Uint8Array): number | null {
    if (!this.stat?.isFile) stdout.flush();

    return this.#counted(
      onFile(this.label, () => whenReady(() => (this.file ?? this.#exact ?? Deno.stdin).readSync(buffer))),
    );
  }

  async #read(buffer: Uint8Array): Promise<number | null> {
    if (this.stat?.isFile || this.#exact) {
      await breathe();
      return this.#readSync(buffer);
    }
    stdout.flush();
    while (true) {
      try {
        return this.#counted(await (this.file ?? Deno.stdin).read(buffer));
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

/** {@linkcode filterInputs} for a tool that reads text, which may be compressed. */
export function filterTexts(
  operands: string[],
  { raw }: { raw?: boolean },
  use: (input: Input) => unknown,
): Promise<void> {
  return filterInputs(operands, use, { decompress: !raw });
}

/** {@linkcode forEachInput} for a tool that prints as it reads. */
export function filterInputs(
  operands: string[],
  use: (input: Input) => unknown,
  options?: InputOptions,
): Promise<void> {
  return forEachInput(operands, (input) => {
    refuseIfOutput(input.name);
    return use(input);
  }, options);
}

/** Opens each operand in turn, or stdin where there is none. One bad file does not stop the others. */
export function forEachInput(
  operands: string[],
  use: (input: Input) => unknown,
  options?: InputOptions,
): Promise<void> {
  return forEachName(operands.length === 0 ? ["-"] : operands, async (name) => {
    using input = new Input(name, options);
    await use(input);
  });
}

/** Reports each name's failure, and goes on to the next. */
export async function forEachName(names: string[], use: (name: string) => unknown): Promise<void> {
  for (const name of names) {
    try {
      await use(name);
    } catch (error) {
      fail(blame(labelOf(name), error));
    }
  }
}
