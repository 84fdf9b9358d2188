// Writes parts as files.
import { KIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { syncIfOffered } from "../os/checked_file.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { folderOf, inFolder } from "../os/paths.ts";
import type { Input } from "../read/input.ts";
import { refuseIfInput } from "../read/operands.ts";
import { BufferedWriter, writeAll, type WriterSync } from "../write/buffered_writer.ts";
import { fileToReplace } from "../write/destination.ts";
import { type Checked, Digest } from "../write/digest.ts";
import { StagedFile } from "../write/staged_file.ts";
import { makeTemporaryFolder, removeTemporary } from "../write/temporary.ts";
import type { GzipWriter } from "./gzip.ts";
import type { PartNames } from "./part_names.ts";
import type { Part } from "./parts.ts";

export interface PartFilesOptions {
  names: PartNames;
  /** Where the parts go, and so on which disk they wait until then. */
  folder: string;
  input: Input;
  overwrite: boolean;
  /** Puts each part in place as soon as it is whole, rather than all at the end. */
  placesEarly: boolean;
  /** Opens a part anew for each write, since there may be more parts than descriptors. */
  reopens: boolean;
  Gzip?: typeof GzipWriter;
  digests: boolean;
  /** Called just before a part appears. */
  onPlace(path: string): void;
  /** Hears of what a replaced part had, and the new one lacks. */
  onWarning(path: string, message: string): void;
}

/** Writes parts into a hidden folder, from which they move to their names only when they are whole. */
export class PartFiles implements Disposable {
  /** Each closed part's size and hash, where they were asked for. */
  readonly checked: Checked[] = [];
  readonly #options: PartFilesOptions;
  #staging?: string;
  /** A failure leaves these open, and the caller's process goes on. */
  readonly #openFiles = new Set<Disposable>();
  #placed = 0;

  constructor(options: PartFilesOptions) {
    this.#options = options;
  }

  /** Fails where a part could not take this name. Gives the file that it would replace. */
  checkName(path: string): Deno.FileInfo | undefined {
    const { input, overwrite } = this.#options;
    refuseIfInput(path, input);
    return onFile(path, () => fileToReplace(path, overwrite));
  }

  open(number: number): Part {
    const { names, folder, reopens, Gzip, digests, placesEarly, overwrite } = this.#options;
    const name = names.nameOf(number, number + 1);
    if (!names.needsCount) this.checkName(name);
    this.#staging ??= onFile(folder || ".", () => makeTemporaryFolder(folder, "split"));
    const path = this.#stagedPath(number);
    const file = onFile(name, () => files().create(path, 0o666));
    if (reopens) onFile(name, () => file.close());
    else this.#openFiles.add(file);
    const reopen = () => reopens ? files().append(path) : undefined;
    function finish(): void {
      // Deno tells of a late failure only in a sync, and the part may be about to replace another.
      const syncs = overwrite && !files().isExact;
      if (reopens && !syncs) return;
      using last = reopen() ?? file;
      if (syncs) syncIfOffered(last);
      last.close();
    }
    const digest = digests ? new Digest() : undefined;
    const target: WriterSync = {
      writeSync: (bytes) =>
        onFile(name, () => {
          using reopened = reopen();
          writeAll(reopened ?? file, bytes);
          reopened?.close();
          digest?.writeSync(bytes);
          return bytes.length;
        }),
    };
    const gzip = Gzip && new Gzip(target);
    const buffered = gzip && !reopens ? new BufferedWriter(gzip, { bufferSize: 128 * KIB }) : undefined;
    return {
      write: (bytes) => buffered ? buffered.write(bytes) : writeAll(gzip ?? target, bytes),
      close: async () => {
        buffered?.flush();
        gzip?.end();
        this.#openFiles.delete(file);
        onFile(name, finish);
        if (placesEarly) this.#placeNext(name);
        if (digest) this.checked[number] = await digest.finish();
        await yieldIfDue();
      },
    };
  }

  /** Puts the parts in place, once it is known that all of them can be. A signal cannot come between two. */
  placeAll(count: number): void {
    const { names } = this.#options;
    for (let number = this.#placed; number < count; number++) this.checkName(names.nameOf(number, count));
    while (this.#placed < count) this.#placeNext(names.nameOf(this.#placed, count));
  }

  [Symbol.dispose](): void {
    for (const file of this.#openFiles) file[Symbol.dispose]();
    if (this.#staging) removeTemporary(this.#staging);
  }

  #stagedPath(number: number): string {
    return inFolder(this.#staging!, `${number}`);
  }

  #placeNext(path: string): void {
    const { folder, overwrite, onPlace, onWarning } = this.#options;
    const temporaryPath = this.#stagedPath(this.#placed++);
    onPlace(path);
    onFile(path, () => {
      if (folderOf(path).length > folder.length + 1) Deno.mkdirSync(folderOf(path), { recursive: true });
      const replaced = overwrite ? statIfExists(path) : undefined;
      using staged = new StagedFile(path, { replaced, overwrite, temporaryPath });
      for (const warning of staged.place(staged.keepAccess())) onWarning(path, warning);
    });
  }
}

/** Files that look like parts of this run and are not: those past its last, and those padded to another width. */
export function staleParts(names: PartNames, count: number): string[] {
  const stale: string[] = [];
  for (const series of names.strangers(count)) {
    try {
      for (const name of series) {
        if (!statIfExists(name)) break;
        stale.push(name);
      }
    } catch (error) {
      // The suffixes have run out, or there can be no such name.
      if (!(error instanceof RangeError || isOutOfReach(error))) throw error;
    }
  }
  return [...new Set(stale)];
}
