// All that the copier can be told: the options of `copy`, and those that only the command has.
import type { CopyCounts } from "./blocks.ts";
import type { CopyOptions } from "./options.ts";

/** What a copy can keep of its source, by cp's names. ACLs go with `mode`, and `context` is SELinux's label. */
export const ATTRIBUTES = ["mode", "ownership", "timestamps", "links", "context", "xattr"] as const;

export type Attribute = typeof ATTRIBUTES[number];
export type Kept = Partial<Record<Attribute, boolean>>;

/** What `cp -p` keeps. */
export const USUAL_ATTRIBUTES: readonly Attribute[] = ["mode", "ownership", "timestamps"];

export function keeping(attributes: readonly Attribute[], isKept = true): Kept {
  return Object.fromEntries(attributes.map((attribute) => [attribute, isKept]));
}

export interface Pair {
  source: string;
  target: string;
}

/** A source that the caller named. */
export interface Operand extends Pair {
  /** Folders on the way to it, from the outside in, which are copied without what else they hold. */
  parents?: Pair[];
  /** The target was named as the copy itself, and a second run would take it for a folder to copy into. */
  isRenamed?: boolean;
}

/** What a filter is asked about. */
export interface Entry extends Pair {
  /** The operand that it lies under. */
  top: string;
  isFolder: boolean;
}

/** What decides how one file is copied. It travels to the workers, so it is plain data. */
export interface FileSettings extends
  Pick<
    CopyOptions,
    "existing" | "link" | "strategy" | "verify" | "sync" | "dryRun" | "reflink" | "sparse" | "bufferSize"
  > {
  keep?: Kept;
  /**
   * A file's mode where that is not kept: its source's less the umask, as in cp; its source's, as in @std/fs; or that
   * of any new file. A file that replaces another has that one's, unless this is `source`.
   * @default {"masked"}
   */
  mode?: "masked" | "source" | "default";
  /** Replaces even a file that may not be written to. */
  force?: boolean;
  /** Nothing of a replaced file passes to the new one, and a symlink is never written through. */
  removeDestination?: boolean;
  /** Makes symlinks to the sources instead of copies. */
  symbolicLink?: boolean;
}

export interface CopySettings extends
  FileSettings,
  Pick<
    CopyOptions,
    "dereference" | "concurrency" | "signal" | "onProgress" | "onCopy" | "onError" | "onWarning"
  > {
  oneFileSystem?: boolean;
  /** Makes the missing folders above a folder's copy. */
  makesParents?: boolean;
  /** Puts a marker in each new top folder until it is complete. */
  marksUnfinished?: boolean;
  /** Its answer counts by its truthiness, and may be a promise. */
  filter?(entry: Entry): unknown;
  /** Hears what a strategy did for a file. */
  onCounts?(counts: CopyCounts): void;
  /** Asked before a file is replaced. */
  confirm?(target: string): Promise<boolean>;
}
