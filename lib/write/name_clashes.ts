// Finds names that the source tells apart and the target does not, such as README and readme on exFAT.
import { statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { inFolder } from "../os/paths.ts";
import { foldedName } from "../os/spellings.ts";
import { removeIfThere, temporaryName } from "./temporary.ts";

/** The names that go into one folder. */
export class NameClashes {
  readonly #folder: string;
  /** The first of each, by its folded name. */
  readonly #names = new Map<string, string>();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Adds a name, unless the folder would take it for an earlier one. It then gives the error for that. */
  add(name: string): Error | undefined {
    const key = foldedName(name);
    const twin = this.#names.get(key);
    if (twin === undefined) this.#names.set(key, name);
    if (twin === undefined || twin === name || !this.#areOne(twin, name)) return undefined;
    return new Error(`is not copied, since the target's file system takes it for '${twin}'`);
  }

  /** Only trying shows it: Linux decides for each folder. */
  #areOne(first: string, second: string): boolean {
    const trial = inFolder(this.#folder, temporaryName());
    try {
      files().makeFolder(trial, 0o700);
      files().create(inFolder(trial, first), 0o600).close();
      return !!statIfExists(inFolder(trial, second), files().lstat);
    } finally {
      [inFolder(trial, first), trial].forEach(removeIfThere);
    }
  }
}
