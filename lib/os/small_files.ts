// Copies small files from one folder to another in the fewest calls. Each call through FFI costs a microsecond,
// and each step of a path about as much, so this is the hot loop of copying a tree.
import { KIB, MIB } from "../base/bytes.ts";
import { attempt, isExternal } from "../base/errors.ts";
import { Descriptor } from "./descriptor.ts";
import { files } from "./files.ts";
import { C, type CString, cString, type Functions, libc, libcAside } from "./libc.ts";
import { inFolder } from "./paths.ts";
import { Statx } from "./statx.ts";
import { waitFor, type Work } from "./work.ts";

/** One call reads such a file, so there is no time for it to change unseen. */
const SMALL = MIB;
const BLOCK_SIZE = 512;
const NO_PATH = cString("");
const BEYOND = new Uint8Array(1);

export interface SmallFileOptions {
  temporaryName: string;
  /** A file whose mode has more bits than these is unusual. */
  permitted: number;
  /** The calls wait on other threads, and so leave this one free for other files. */
  waitsAside: boolean;
}

/** It needs the C library. */
export class SmallFileCopier implements Disposable {
  /** Of the source folder. */
  readonly device: number;
  readonly #from: Descriptor;
  readonly #to: Descriptor;
  readonly #toPath: string;
  readonly #options: SmallFileOptions;
  readonly #temporary: CString;
  readonly #stat = new Statx();
  #buffer?: Uint8Array<ArrayBuffer>;
  /** NFS and many FUSE file systems cannot rename on condition that the name is free, and some cannot link either. */
  #placing: "rename" | "link" | "as usual" = "rename";

  constructor(from: string, to: string, options: SmallFileOptions) {
    this.#toPath = to;
    this.#options = options;
    this.#temporary = cString(options.temporaryName);
    this.#from = Descriptor.open(from, C.O_DIRECTORY);
    try {
      this.#to = Descriptor.open(to, C.O_DIRECTORY | C.O_NOFOLLOW);
    } catch (error) {
      this.#from.close();
      throw error;
    }
    this.device = this.#from.statSync().dev;
  }

  /** Copies a file by way of the temporary name, and gives its size. Where anything is unusual it gives undefined, and leaves nothing. */
  *copy(name: string, way: "range" | "buffer"): Work<number | undefined> {
    const spelled = cString(name);
    const source = yield* this.#call("openat", this.#from.number, spelled, C.O_CLOEXEC | C.O_NONBLOCK, 0);
    if (source < 0) return undefined;
    const stat = this.#stat;
    const isCopied = stat.load(source, NO_PATH, C.AT_EMPTY_PATH) === 0 && this.#isUsual(stat) &&
      (yield* this.#write(source, stat, way)) && (yield* this.#place(name, spelled));
    yield* this.#call("close", source);
    return isCopied ? stat.size : undefined;
  }

  *#call<Name extends keyof Functions>(name: Name, ...args: Parameters<Functions[Name]>): Work<number> {
    if (this.#options.waitsAside) return yield* waitFor(libcAside(name)(...args));
    return (libc(name) as (...args: unknown[]) => number)(...args);
  }

  #isUsual({ type, mode, size, blocks }: Statx): boolean {
    const hasHoles = blocks * BLOCK_SIZE < size;
    const hasUsualMode = (mode & 0o777 & ~this.#options.permitted) === 0;
    return type === C.S_IFREG && size > 0 && size <= SMALL && !hasHoles && hasUsualMode;
  }

  *#write(source: number, { mode, size }: Statx, way: "range" | "buffer"): Work<boolean> {
    const flags = C.O_WRONLY | C.O_CREAT | C.O_EXCL | C.O_CLOEXEC;
    const target = yield* this.#call("openat", this.#to.number, this.#temporary, flags, mode & 0o777);
    if (target < 0) return false;
    const count = way === "range"
      ? yield* this.#call("copy_file_range", source, null, target, null, BigInt(size), 0)
      : yield* this.#readAndWrite(source, target, size);
    // Only a read shows that the file ends where its size says.
    const isWhole = count === size && (yield* this.#call("read", source, BEYOND, 1n)) === 0;
    return ((yield* this.#call("close", target)) === 0 && isWhole) || this.#discard();
  }

  *#readAndWrite(source: number, target: number, size: number): Work<number> {
    if (!this.#buffer || this.#buffer.length < size) this.#buffer = new Uint8Array(Math.max(size, 16 * KIB));
    const count = yield* this.#call("read", source, this.#buffer, BigInt(size));
    return count === size ? yield* this.#call("write", target, this.#buffer, BigInt(size)) : -1;
  }

  /** None of the ways replaces a file that has just taken the name. */
  *#place(name: string, spelled: CString): Work<boolean> {
    const [folder, temporary] = [this.#to.number, this.#temporary];
    if (this.#placing === "rename") {
      if ((yield* this.#call("renameat2", folder, temporary, folder, spelled, C.RENAME_NOREPLACE)) === 0) {
        return true;
      }
      this.#placing = "link";
    }
    if (this.#placing === "link") {
      if ((yield* this.#call("linkat", folder, temporary, folder, spelled, 0)) === 0) {
        return (yield* this.#call("unlinkat", folder, temporary, 0)) === 0 || this.#discard();
      }
      this.#placing = "as usual";
    }
    const [from, to] = [this.#options.temporaryName, name].map((it) => inFolder(this.#toPath, it));
    return attempt(() => {
      files().renameToFree(from, to);
      return true;
    }, isExternal) ?? this.#discard();
  }

  #discard(): false {
    libc("unlinkat")(this.#to.number, this.#temporary, 0);
    return false;
  }

  [Symbol.dispose](): void {
    this.#from[Symbol.dispose]();
    this.#to[Symbol.dispose]();
  }
}
