// Deno's synchronous listing of a folder ends at an error as if that were all. Its asynchronous one reports it.
import { FileError } from "../base/errors.ts";
import { modifiedAt } from "./descriptor.ts";
import { files, type FolderEntry } from "./files.ts";

/** Lists the folders of a walk, which cannot wait, and makes sure afterwards that none was cut short. */
export class Listings {
  readonly #unconfirmed: { folder: string; count: number; modified: number }[] = [];

  /** In order of name. */
  list(folder: string): FolderEntry[] {
    const system = files("read");
    const modified = system.isExact ? undefined : modifiedAt(system.stat(folder));
    const entries = system.list(folder).sort((a, b) => a.name < b.name ? -1 : 1);
    if (modified !== undefined) this.#unconfirmed.push({ folder, count: entries.length, modified });
    return entries;
  }

  async *failures(): AsyncGenerator<FileError> {
    for (const { folder, count, modified } of this.#unconfirmed.splice(0)) {
      try {
        const { length } = await Array.fromAsync(Deno.readDir(folder));
        if (length > count && modifiedAt(Deno.statSync(folder)) === modified) {
          throw new Error("it could not be listed in full");
        }
      } catch (error) {
        if (!(error instanceof Deno.errors.NotFound)) yield new FileError(folder, error);
      }
    }
  }
}
