// Finds names that a disk cannot hold or tell apart, such as README and readme on exFAT. Only trying shows it: Linux
// decides for each folder.
import { attempt } from "../base/errors.ts";
import { hasCode } from "../os/error_codes.ts";
import { statIfExists } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { requireAccess } from "../os/folder_prompts.ts";
import { inFolder } from "../os/paths.ts";
import { foldedName } from "../os/spellings.ts";
import { removeIfThere, temporaryName } from "./temporary.ts";

/** Has `test` make a file of this name in a new folder inside `folder`, and removes both. */
function inTrialFolder(
  folder: string,
  name: string,
  test: (trial: string, create: () => void) => boolean,
): boolean {
  const trial = inFolder(folder, temporaryName());
  requireAccess("write", () => [trial]);
  try {
    files().makeFolder(trial, 0o700);
    return test(trial, () => files().create(inFolder(trial, name), 0o600).close());
  } finally {
    [inFolder(trial, name), trial].forEach(removeIfThere);
  }
}

export function mayChange(folder: string): boolean {
  return !!attempt(
    () => inTrialFolder(folder, "none", () => true),
    (error) => hasCode(error, "EACCES", "EPERM", "EROFS"),
  );
}

export function takesForOne(folder: string, first: string, second: string): boolean {
  return inTrialFolder(folder, first, (trial, create) => {
    create();
    return !!statIfExists(inFolder(trial, second), files().lstat);
  });
}

/** FAT takes a name that ends in a dot, and stores another. */
export function canHold(folder: string, name: string): boolean {
  return inTrialFolder(folder, name, (trial, create) => {
    try {
      create();
    } catch (error) {
      if (hasCode(error, "EINVAL", "ENAMETOOLONG", "ENOENT", "EPERM")) return false;
      throw error;
    }
    return files().list(trial).some((entry) => entry.name.normalize() === name.normalize());
  });
}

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
    if (twin === undefined || twin === name || !takesForOne(this.#folder, twin, name)) return undefined;
    return new Error(`is not copied, since the target's file system takes it for '${twin}'`);
  }
}
