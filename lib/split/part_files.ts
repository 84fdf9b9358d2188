// Writes parts as files.
import { onFile } from "../base/errors.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { yieldToSignals } from "../os/event_loop.ts";
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, inFolder } from "../os/paths.ts";
import type { Input } from "../read/input.ts";
import { refuseIfInput } from "../read/operands.ts";
import { fileToReplace } from "../write/destination.ts";
import type { Checked } from "../write/digest.ts";
import { StagedFile } from "../write/staged_file.ts";
import { makeTemporaryFolder, removeTemporary } from "../write/temporary.ts";
import { PartFile, type PartFileOptions, type Staged } from "./part_file.ts";
import type { PartNames } from "./part_names.ts";
import type { Part } from "./parts.ts";

export interface PartFilesOptions extends PartFileOptions {
  names: PartNames;
  /** Where the parts go, and so on which disk they wait until then. */
  folder: string;
  input: Input;
  /** Puts each part in place as soon as it is whole, rather than all at the end. */
  placesEarly: boolean;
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
  /** A failure leaves it open, and the caller's process goes on. */
  #lastOpened?: PartFile;
  #placed = 0;
  readonly #began = performance.now();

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
    const { names, folder } = this.#options;
    const name = names.nameOf(number, number + 1);
    if (!names.needsCount) this.checkName(name);
    this.#staging ??= onFile(folder || ".", () => makeTemporaryFolder(folder, "split"));
    const part = new PartFile({ number, name, path: this.#stagedPath(number) }, this.#options, this.#onClose);
    if (!this.#options.reopens) this.#lastOpened = part;
    return part;
  }

  readonly #onClose = ({ number, name }: Staged, checked?: Checked): void => {
    if (this.#options.placesEarly) this.#placeNext(name);
    if (checked) this.checked[number] = checked;
  };

  /** Puts the parts in place, once it is known that all of them can be. A signal cannot come between two. */
  async placeAll(count: number, signal?: AbortSignal): Promise<void> {
    const { names } = this.#options;
    for (let number = this.#placed; number < count; number++) this.checkName(names.nameOf(number, count));
    // One that came during the last stretch of work still stops it all.
    await yieldToSignals(this.#began);
    signal?.throwIfAborted();
    while (this.#placed < count) this.#placeNext(names.nameOf(this.#placed, count));
  }

  [Symbol.dispose](): void {
    this.#lastOpened?.[Symbol.dispose]();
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
