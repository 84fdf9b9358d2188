// Writes one part to its hidden file. There may be a million at once, so it holds little.
import { KIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { files, type OpenFile } from "../os/files.ts";
import { BufferedWriter, writeAll } from "../write/buffered_writer.ts";
import { type Checked, Digest } from "../write/digest.ts";
import type { GzipWriter } from "./gzip.ts";
import type { Part } from "./parts.ts";

export interface PartFileOptions {
  overwrite: boolean;
  /** Opens a part anew for each write, since there may be more parts than descriptors. */
  reopens: boolean;
  Gzip?: typeof GzipWriter;
  digests: boolean;
}

export interface Staged {
  number: number;
  /** What an error calls it. */
  name: string;
  path: string;
}

export class PartFile implements Part, Disposable {
  readonly #staged: Staged;
  readonly #overwrite: boolean;
  readonly #onClose: (staged: Staged, checked?: Checked) => void;
  /** Absent where it is opened for each write. */
  readonly #file?: OpenFile;
  readonly #digest?: Digest;
  readonly #gzip?: GzipWriter;
  readonly #buffered?: BufferedWriter;

  constructor(
    staged: Staged,
    { overwrite, reopens, Gzip, digests }: PartFileOptions,
    onClose: (staged: Staged, checked?: Checked) => void,
  ) {
    this.#staged = staged;
    this.#overwrite = overwrite;
    this.#onClose = onClose;
    const file = onFile(staged.name, () => files().create(staged.path, 0o666));
    if (reopens) onFile(staged.name, () => file.close());
    else this.#file = file;
    if (digests) this.#digest = new Digest();
    this.#gzip = Gzip && new Gzip(this);
    if (this.#gzip && !reopens) this.#buffered = new BufferedWriter(this.#gzip, { bufferSize: 128 * KIB });
  }

  write(bytes: Uint8Array): void {
    if (this.#buffered) this.#buffered.write(bytes);
    else writeAll(this.#gzip ?? this, bytes);
  }

  /** Stores the bytes as they are. */
  writeSync(bytes: Uint8Array): number {
    onFile(this.#staged.name, () => {
      using reopened = this.#file ? undefined : files().append(this.#staged.path);
      writeAll(reopened ?? this.#file!, bytes);
      reopened?.close();
    });
    this.#digest?.writeSync(bytes);
    return bytes.length;
  }

  async close(): Promise<void> {
    this.#buffered?.flush();
    this.#gzip?.end();
    // Deno tells of a late failure only in a sync, and the part may be about to replace another.
    const syncs = this.#overwrite && !files().isExact;
    if (this.#file || syncs) {
      onFile(this.#staged.name, () => {
        using file = this.#file ?? files().append(this.#staged.path);
        if (syncs) syncIfOffered(file);
        file.close();
      });
    }
    this.#onClose(this.#staged, this.#digest && await this.#digest.finish());
    await yieldIfDue();
  }

  [Symbol.dispose](): void {
    this.#file?.[Symbol.dispose]();
  }
}
