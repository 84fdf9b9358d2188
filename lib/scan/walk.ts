// Lists the files under an operand.
// @std/fs/walk stops at the first unreadable folder and does not report symlink loops, so this walks by itself.
import { FileError } from "../base/errors.ts";
import type { FileStat } from "../os/descriptor.ts";
import { isSameFile } from "../os/file_identity.ts";
import { files, type FolderEntry, kindOf } from "../os/files.ts";
import type { Listings } from "../os/listings.ts";
import { inFolder, isWindows, nameOf, withSlashes } from "../os/paths.ts";
import type { Host } from "../read/input.ts";
import type { Source } from "../read/sources/source.ts";
import { globPattern } from "./glob.ts";

/** A file that `findFiles` has found. The functions of /search take it as a source. */
export interface FoundFile {
  /** Its path, or `-` for stdin. */
  readonly name: string;
  /** Known for a regular file that was named itself. */
  readonly size?: number;
  /** Why it cannot be read. */
  readonly problem?: Error;
}

export interface Entry extends FoundFile {
  /** It is known to be a regular file. */
  isFile: boolean;
  /** It was found in a folder. */
  walked?: boolean;
  /** What a caller gave in place of a path. */
  source?: Source;
  /** The command whose operand it is. */
  host?: Host;
}

export type Glob = { glob: string; accept?: boolean };

export type NameFilter = (path: string, facts?: { isOperand?: boolean; isFile?: boolean }) => boolean;

export interface WalkRules {
  listings: Listings;
  recursive?: boolean;
  /** Follows symlinks inside folders. Those among the operands are always followed. */
  followLinks?: boolean;
  /** Without `recursive`, passes over a folder among the operands. */
  skipsFolders?: boolean;
  /** By default devices, FIFOs and sockets are read as operands, and skipped in folders. */
  devices?: "read" | "skip";
  acceptsFile?: NameFilter;
  acceptsFolder?: NameFilter;
  /** What is to be passed over under an operand. */
  ignoredUnder?(operand: string): Ignored;
}

/** What a folder's ignore files, and those above it, name. */
export interface Ignored {
  has(name: string, isFolder: boolean): boolean;
  /** The same for a folder in this one. */
  inside(name: string, path: string, children: FolderEntry[]): Ignored;
}

/** A symlink leads back to a folder above it. Nothing is missed by passing it. */
export class LoopError extends Error {}

/** The files that an operand stands for, sorted by name. An empty operand is the current folder, unnamed. */
export function* walk(operand: string, options: WalkRules): Generator<Entry> {
  let stat: FileStat;
  let ignored: Ignored | undefined;
  try {
    stat = files("read").stat(operand || ".");
    if (stat.isDirectory && options.recursive) ignored = options.ignoredUnder?.(operand || ".");
  } catch (error) {
    return yield failed(operand, error);
  }
  if (stat.isDirectory && options.recursive) {
    const isUnnamed = /^\.*$/.test(nameOf(operand));
    if (isUnnamed || options.acceptsFolder?.(operand, { isOperand: true }) !== false) {
      yield* walkFolder(operand, options, [stat], () => ignored);
    }
    return;
  }
  const isSkipped = stat.isDirectory
    ? options.skipsFolders
    : options.acceptsFile?.(operand, { isOperand: true, isFile: true }) === false ||
      (!stat.isFile && options.devices === "skip");
  if (!isSkipped) yield { name: operand, isFile: stat.isFile, size: stat.isFile ? stat.size : undefined };
}

function failed(name: string, cause: unknown): Entry {
  return { name, isFile: false, problem: new FileError(name, cause) };
}

function* walkFolder(
  folder: string,
  options: WalkRules,
  above: FileStat[],
  ignoredAmong: (children: FolderEntry[]) => Ignored | undefined,
): Generator<Entry> {
  let children: FolderEntry[];
  let ignored: Ignored | undefined;
  try {
    children = options.listings.list(folder || ".");
    ignored = ignoredAmong(children);
  } catch (error) {
    return yield failed(folder || ".", error);
  }
  const prefix = inFolder(folder, "");
  for (const child of children) {
    const name = prefix + child.name;
    if (ignored?.has(child.name, child.kind === "folder")) continue;
    try {
      const stat = options.followLinks && child.kind !== "file" ? files("read").stat(name) : undefined;
      const kind = stat ? kindOf(stat) : child.kind;
      const isRead = kind === "other" ? options.devices === "read" : kind !== "symlink";
      const accepts = kind === "folder" ? options.acceptsFolder : options.acceptsFile;
      if (!isRead || accepts?.(child.name, { isFile: kind !== "folder" }) === false) continue;
      if (kind !== "folder") yield { name, isFile: kind === "file", walked: true };
      else if (above.some((ancestor) => isSameFile(ancestor, stat))) {
        throw new LoopError("warning: recursive directory loop");
      } else {
        const inside = (entries: FolderEntry[]) => ignored?.inside(child.name, name, entries);
        yield* walkFolder(name, options, stat ? [...above, stat] : above, inside);
      }
    } catch (error) {
      yield failed(name, error);
    }
  }
}

/**
 * A test of paths against globs, which may match any tail of a path. The last that matches decides; if none does, the
 * opposite of the first. As in GNU grep, a wildcard matches `/` in an operand, and a folder's glob may end with `/`.
 */
export function globFilter(rules: Glob[]): NameFilter | undefined {
  if (rules.length === 0) return undefined;
  const tests = rules.map(({ glob }) => {
    const bare = withoutLastSlashes(glob);
    return {
      needsFolder: bare.length < glob.length,
      forWalked: globPattern(bare, { crossesFolders: false, foldCase: isWindows() }),
      forOperand: globPattern(bare, { crossesFolders: true, foldCase: isWindows() }),
    };
  });
  return (path, { isOperand, isFile } = {}) => {
    const tails = withoutLastSlashes(path).split("/").map((_, index, parts) => parts.slice(index).join("/"));
    const last = tests.findLastIndex(({ needsFolder, forWalked, forOperand }) =>
      !(isFile && needsFolder) && tails.some((tail) => (isOperand ? forOperand : forWalked).test(tail))
    );
    return last < 0 ? !rules[0].accept : !!rules[last].accept;
  };
}

function withoutLastSlashes(path: string): string {
  return withSlashes(path).replace(/\/+$/, "");
}

/** Whether an entry is read through its compression. In a folder, most such files are not what is looked for. */
export function decompresses(
  { walked }: Entry,
  { raw, decompress }: { raw?: boolean; decompress?: boolean },
): boolean {
  return !raw && (!walked || !!decompress);
}
