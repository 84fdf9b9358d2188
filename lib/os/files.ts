// The file system by exact names: through the C library where that can be called, and through Deno elsewhere.
// In a name, a lone surrogate stands for a byte that is not UTF-8. Deno refuses such a name.
import { KIB } from "../base/bytes.ts";
import { attempt, isInternal } from "../base/errors.ts";
import { decodeLossless } from "../base/lossless.ts";
import { CheckedFile } from "./checked_file.ts";
import { Descriptor, type FileStat, statAt } from "./descriptor.ts";
import { ERRNO, isOutOfReach } from "./error_codes.ts";
import { statIfExists } from "./file_identity.ts";
import { C, checked, cString, errno, hasLibc, lastError, libc } from "./libc.ts";
import { exactPath, inFolder, isUnlimited, isWindows } from "./paths.ts";

export type FileKind = "file" | "folder" | "symlink" | "other";

export interface FolderEntry {
  name: string;
  kind: FileKind;
}

/** What `Deno.FsFile` and {@linkcode Descriptor} share. */
export interface OpenFile extends Disposable {
  readSync(buffer: Uint8Array): number | null;
  writeSync(bytes: Uint8Array): number;
  seekSync(offset: number, whence: Deno.SeekMode): number;
  statSync(): FileStat;
  truncateSync(length: number): void;
  syncSync(): void;
  close(): void;
}

export interface Files {
  /** It goes through the C library. */
  readonly isExact: boolean;
  /** In no order. */
  list(folder: string): FolderEntry[];
  stat(path: string): FileStat;
  lstat(path: string): FileStat;
  /** For reading a regular file. */
  open(path: string): OpenFile;
  /** Fails where anything has the name. Only `close()` tells whether all was stored. */
  create(path: string, mode: number): OpenFile;
  /** The same for a file that exists, and is ours alone. */
  append(path: string): OpenFile;
  makeFolder(path: string, mode: number): void;
  readLink(path: string): string;
  /** Windows has to be told what it is for, which is what `model` leads to. */
  symlink(content: string, path: string, model: string): void;
  /** A symlink itself is linked, unless it is to be followed. */
  link(from: string, to: string, follows: boolean): void;
  rename(from: string, to: string): void;
  /** Fails with `AlreadyExists` where anything has the new name. */
  renameToFree(from: string, to: string): void;
  /** A file, a symlink or an empty folder. */
  remove(path: string): void;
  setMode(path: string, mode: number): void;
  /** These two change a symlink itself. */
  setOwner(path: string, uid: number | null, gid: number | null): void;
  setTimes(path: string, like: Pick<FileStat, "atime" | "mtime" | "times">): void;
}

export function kindOf(
  { isFile, isDirectory, isSymlink }: Pick<FileStat, "isFile" | "isDirectory" | "isSymlink">,
): FileKind {
  if (isFile) return "file";
  if (isDirectory) return "folder";
  return isSymlink ? "symlink" : "other";
}

export function alreadyExists(path: string): Error {
  return new Deno.errors.AlreadyExists(`File exists (os error 17): create '${path}'`);
}

/** Unlike a rename, a link fails where the name has just been taken. */
function renameByLink(system: Files, from: string, to: string): void {
  try {
    system.link(from, to, false);
  } catch (error) {
    if (isInternal(error)) throw error;
    if (statIfExists(to, system.lstat)) throw alreadyExists(to);
    // FAT and some network file systems have no links.
    return system.rename(from, to);
  }
  system.remove(from);
}

/** Deno's own calls follow a symlink. Only node:fs, which is slow to load, can change the link itself. */
function nodeFsFor(path: string): typeof import("node:fs") | undefined {
  return Deno.lstatSync(exactPath(path)).isSymlink ? process.getBuiltinModule("node:fs") : undefined;
}

/** Where Deno has rounded a file's id, its real path stands in for that. */
function identified(path: string, stat: Deno.FileInfo): FileStat {
  const hasOneName = stat.isDirectory || (stat.isFile && stat.nlink === 1);
  if (!stat.ino || Number.isSafeInteger(stat.ino) || !hasOneName) return stat;
  return { ...stat, realPath: Deno.realPathSync(path) };
}

/** A lone surrogate that stands for no byte. It marks a name that Deno has changed. */
const UNKNOWN_BYTES = "\udffd";

const THROUGH_DENO: Files = {
  isExact: false,
  list(folder) {
    const seen = new Set<string>();
    return Array.from(Deno.readDirSync(exactPath(folder)), (entry) => {
      let { name } = entry;
      const isChanged = name.includes("\ufffd") &&
        (seen.has(name) || !statIfExists(inFolder(folder, name), Deno.lstatSync));
      if (isChanged) name = name.replaceAll("\ufffd", UNKNOWN_BYTES);
      else if (name.includes("\ufffd")) seen.add(name);
      return { name, kind: kindOf(entry) };
    });
  },
  stat: (path) => identified(path, Deno.statSync(exactPath(path))),
  lstat: (path) => identified(path, Deno.lstatSync(exactPath(path))),
  open: (path) => Deno.openSync(exactPath(path)),
  create: (path, mode) => new CheckedFile(exactPath(path), mode),
  append: (path) => new CheckedFile(exactPath(path)),
  makeFolder: (path, mode) => Deno.mkdirSync(exactPath(path), { mode }),
  readLink(path) {
    const content = Deno.readLinkSync(exactPath(path));
    return exactPath(content.replaceAll("\ufffd", UNKNOWN_BYTES));
  },
  symlink(content, path, model) {
    const isFolder = isWindows() && attempt(() => Deno.statSync(model).isDirectory, isOutOfReach);
    try {
      Deno.symlinkSync(content, exactPath(path), { type: isFolder ? "dir" : "file" });
    } catch (cause) {
      if (!(cause instanceof Deno.errors.NotCapable)) throw cause;
      // Unlike another lack of permission, it leaves the other files to be copied.
      throw new Error("a symlink needs --allow-read and --allow-write for all paths", { cause });
    }
  },
  link: (from, to, follows) =>
    Deno.linkSync(follows ? Deno.realPathSync(exactPath(from)) : exactPath(from), exactPath(to)),
  rename: (from, to) => Deno.renameSync(exactPath(from), exactPath(to)),
  renameToFree: (from, to) => renameByLink(THROUGH_DENO, from, to),
  remove: (path) => Deno.removeSync(exactPath(path)),
  setMode: (path, mode) => Deno.chmodSync(exactPath(path), mode),
  setOwner(path, uid, gid) {
    const node = nodeFsFor(path);
    if (node) node.lchownSync(path, uid ?? -1, gid ?? -1);
    else Deno.chownSync(path, uid, gid);
  },
  setTimes: (path, { atime, mtime }) =>
    (nodeFsFor(path)?.lutimesSync ?? Deno.utimeSync)(path, atime ?? new Date(), mtime ?? new Date()),
};

const KINDS: Record<number, FileKind> = { [C.DT_REG]: "file", [C.DT_DIR]: "folder", [C.DT_LNK]: "symlink" };
/** Offsets in `struct dirent64`. */
const DIRENT = { reclen: 16, type: 18, name: 19 };
let scratch: Uint8Array<ArrayBuffer> | undefined;

function listThroughLibc(folder: string): FolderEntry[] {
  using descriptor = Descriptor.open(folder, C.O_DIRECTORY);
  const buffer = scratch ??= new Uint8Array(32 * KIB);
  const view = new DataView(buffer.buffer);
  const entries: FolderEntry[] = [];
  while (true) {
    const length = checked(libc("getdents64")(descriptor.number, buffer, BigInt(buffer.length)));
    if (length === 0) return entries;
    for (let at = 0; at < length; at += view.getUint16(at + DIRENT.reclen, true)) {
      const name = decodeLossless(buffer.subarray(at + DIRENT.name, buffer.indexOf(0, at + DIRENT.name)));
      if (name === "." || name === "..") continue;
      const type = buffer[at + DIRENT.type];
      const kind = type === C.DT_UNKNOWN
        ? kindOf(THROUGH_LIBC.lstat(inFolder(folder, name)))
        : KINDS[type] ?? "other";
      entries.push({ name, kind });
    }
  }
}

function renameAt(from: string, to: string, flags: number): number {
  return libc("renameat2")(C.AT_FDCWD, cString(from), C.AT_FDCWD, cString(to), flags);
}

const THROUGH_LIBC: Files = {
  isExact: true,
  list: listThroughLibc,
  stat: (path) => statAt(C.AT_FDCWD, path, 0),
  lstat: (path) => statAt(C.AT_FDCWD, path, C.AT_SYMLINK_NOFOLLOW),
  // A FIFO that has just taken the file's place must not make this wait.
  open: (path) => Descriptor.open(path, C.O_NONBLOCK),
  create: (path, mode) => Descriptor.open(path, C.O_WRONLY | C.O_CREAT | C.O_EXCL, mode),
  append: (path) => Descriptor.open(path, C.O_WRONLY | C.O_APPEND),
  makeFolder: (path, mode) => checked(libc("mkdir")(cString(path), mode)),
  readLink(path) {
    const buffer = scratch ??= new Uint8Array(32 * KIB);
    return decodeLossless(
      buffer.subarray(0, checked(libc("readlink")(cString(path), buffer, BigInt(buffer.length)))),
    );
  },
  symlink: (content, path) => checked(libc("symlink")(cString(content), cString(path))),
  link: (from, to, follows) =>
    checked(
      libc("linkat")(C.AT_FDCWD, cString(from), C.AT_FDCWD, cString(to), follows ? C.AT_SYMLINK_FOLLOW : 0),
    ),
  rename: (from, to) => checked(renameAt(from, to, 0)),
  renameToFree(from, to) {
    if (renameAt(from, to, C.RENAME_NOREPLACE) === 0) return;
    if (errno() !== ERRNO.EINVAL && errno() !== ERRNO.ENOSYS) throw lastError();
    renameByLink(THROUGH_LIBC, from, to);
  },
  remove: (path) => checked(libc("remove")(cString(path))),
  setMode: (path, mode) => checked(libc("chmod")(cString(path), mode)),
  setOwner: (path, uid, gid) => checked(libc("lchown")(cString(path), (uid ?? -1) | 0, (gid ?? -1) | 0)),
  setTimes: (path, { times }) =>
    checked(
      libc("utimensat")(C.AT_FDCWD, cString(path), BigInt64Array.from(times!, BigInt), C.AT_SYMLINK_NOFOLLOW),
    ),
};

const chosen: Partial<Record<"read" | "write", Files>> = {};

/** The C library knows nothing of Deno's permissions, so it serves only where those hold for every path. */
export function files(purpose: "read" | "write" = "write"): Files {
  chosen[purpose] ??= hasLibc() && isUnlimited("read") && isUnlimited(purpose) ? THROUGH_LIBC : THROUGH_DENO;
  return chosen[purpose];
}
