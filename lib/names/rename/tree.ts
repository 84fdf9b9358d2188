// The folders that a job touches, as they will be after each of its steps. Nothing on the disk is moved.
import { attempt, onFile } from "../../base/errors.ts";
import { isMissing, isUnsupported } from "../../os/error_codes.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { type FileKind, files } from "../../os/files.ts";
import { folderOf, isAbsolute, mayRead, nameOf, withoutLastSlash, withSlashes } from "../../os/paths.ts";
import { foldedName } from "../../os/spellings.ts";
import { takesForOne } from "../../write/name_clashes.ts";

/** A folder's path from the root without symlinks, with `/` between its parts and at its end. */
export function realFolder(folder: string): string {
  const bare = withoutLastSlash(folder);
  // Deno cannot be given such a name, and nor can Windows give a real path on some drives.
  const real = folder.isWellFormed() && (folder !== "" || mayRead("."))
    ? attempt(() => Deno.realPathSync(folder || "."), isUnsupported)
    : undefined;
  if (real !== undefined) return withSlashes(real).replace(/\/?$/, "/");
  if (bare === "" || bare === ".") return withSlashes(Deno.cwd()).replace(/\/?$/, "/");
  if (nameOf(bare) === "") return withSlashes(folder);
  if (nameOf(bare) === "..") return folderOf(withoutLastSlash(realFolder(folderOf(bare))));
  if (!files().lstat(bare).isSymlink) return `${realFolder(folderOf(bare))}${nameOf(bare)}/`;
  const content = files().readLink(bare);
  return realFolder(isAbsolute(content) ? content : folderOf(bare) + content);
}

/** A file or a folder, which stays the same object wherever it moves. */
export class Entry {
  parent?: Entry;
  name: string;
  kind: FileKind;
  /** Its path on the disk. A folder that is yet to be made has none. */
  readonly origin?: string;
  /** What is known to be in it. */
  #children?: Map<string, Entry>;
  /** The names on the disk, once they have been read. */
  #listed?: Set<string>;
  /** The children by their folded names. */
  #alike?: Map<string, Entry[]>;
  #isMissing = false;
  #device?: number;
  #ignoresCase?: boolean;

  constructor(name: string, kind: FileKind, origin?: string) {
    this.name = name;
    this.kind = kind;
    this.origin = origin;
  }

  get path(): string {
    return this.parent?.parent ? `${this.parent.path}/${this.name}` : this.name;
  }

  /** The path on the disk of this folder, or of the one that it will be made in, with a last `/`. */
  get place(): string {
    return this.origin === undefined ? this.parent!.place : `${this.origin}/`;
  }

  /** Whether a folder that was taken on trust is there, or is to be made. */
  get exists(): boolean {
    this.#read();
    return !this.#isMissing;
  }

  get device(): number {
    return this.#device ??= onFile(this.place, () => files().stat(this.place).dev);
  }

  isWithin(folder: Entry): boolean {
    return this === folder || !!this.parent?.isWithin(folder);
  }

  /** A folder inside it. It is taken on trust until this one is read, so that no folder above a job's need be readable. */
  enter(name: string): Entry | undefined {
    if (this.#listed || this.origin === undefined && this.parent) return this.find(name);
    return this.#children?.get(name) ?? this.#addFromDisk(name, "folder");
  }

  /** What has this name, or one that the disk takes for it. */
  find(name: string): Entry | undefined {
    this.#read();
    return this.#children?.get(name) ??
      this.#alike!.get(foldedName(name))?.find((twin) => this.#takesForOne(twin.name, name));
  }

  moveTo(folder: Entry, name: string): this {
    if (this.parent) this.parent.#release(this);
    this.parent = folder;
    this.name = name;
    (folder.#children ??= new Map()).set(name, this);
    if (folder.#alike) folder.#index(this);
    return this;
  }

  #addFromDisk(name: string, kind: FileKind): Entry {
    return new Entry(name, kind, this.parent ? `${this.origin}/${name}` : name).moveTo(this, name);
  }

  #index(child: Entry): void {
    const key = foldedName(child.name);
    if (!this.#alike!.get(key)?.push(child)) this.#alike!.set(key, [child]);
  }

  #release(child: Entry): void {
    this.#children!.delete(child.name);
    const twins = this.#alike?.get(foldedName(child.name));
    twins?.splice(twins.indexOf(child), 1);
  }

  #read(): void {
    if (this.#listed) return;
    const list = () => attempt(() => files().list(this.place), isMissing);
    const entries = this.origin === undefined ? [] : onFile(this.place, list);
    const listed = this.#listed = new Set(entries?.map(({ name }) => name));
    const trusted = [...this.#children?.values() ?? []];
    this.#isMissing = !entries;
    this.#children = new Map();
    this.#alike = new Map();
    // Under Linux, a real path on a disk that ignores case is spelled as the user did.
    const keyOf = (name: string, isExact: boolean) => isExact ? name : `/${foldedName(name)}`;
    const known = new Map(trusted.map((child) => [keyOf(child.name, listed.has(child.name)), child]));
    for (const { name, kind } of entries ?? []) {
      const child = known.size > 0 && (known.get(name) ?? known.get(keyOf(name, false)));
      if (child) Object.assign(child, { parent: undefined, kind }).moveTo(this, name);
      else this.#addFromDisk(name, kind);
    }
  }

  #takesForOne(first: string, second: string): boolean {
    const differsInCase = first.toLowerCase() === second.toLowerCase() && /^[ -~]*$/.test(first + second);
    if (differsInCase && this.#ignoresCase !== undefined) return this.#ignoresCase;
    const unlisted = [first, second].filter((name) => !this.#listed!.has(name));
    const areOne = onFile(
      this.place,
      () =>
        unlisted.length === 2
          ? takesForOne(this.place, first, second)
          : unlisted.length === 1 && !!statIfExists(this.place + unlisted[0], files().lstat),
    );
    if (differsInCase) this.#ignoresCase = areOne;
    return areOne;
  }
}

export class Tree {
  /** It holds the root, whose name is empty, or the drives. */
  readonly #top = new Entry("", "folder");
  readonly #bySpelling = new Map<string, Entry | undefined>();

  /** The folder at a real path that ends in `/`, as things stand after the steps so far. */
  folderAt(path: string): Entry | undefined {
    const steps = path.split("/").slice(0, -1);
    const folder = steps.reduce((folder: Entry | undefined, name) => folder?.enter(name), this.#top);
    return folder?.kind === "folder" ? folder : undefined;
  }

  /** The folder that a user's path leads to on the disk. */
  folderNamed(path: string): Entry | undefined {
    if (!this.#bySpelling.has(path)) {
      const real = onFile(path || ".", () => attempt(() => realFolder(path), isMissing));
      this.#bySpelling.set(path, real === undefined ? undefined : this.folderAt(real));
    }
    return this.#bySpelling.get(path);
  }

  /** What a user's path names. A symlink is not followed, even with a last `/`. */
  entryNamed(path: string): Entry | undefined {
    const bare = withoutLastSlash(path);
    return this.folderNamed(folderOf(bare))?.find(nameOf(bare));
  }
}
