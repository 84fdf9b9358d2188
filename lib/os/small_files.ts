// Copies small files from one folder to another in the fewest calls. Each call through FFI costs a microsecond,
// and each step of a path about as much, so this is the hot loop of copying a tree.
import { MIB } from "../base/bytes.ts";
import { attempt, isExternal } from "../base/errors.ts";
import { Descriptor } from "./descriptor.ts";
import { files } from "./files.ts";
import { C, type CString, cString, libc, libcAside } from "./libc.ts";
import { inFolder } from "./paths.ts";
import { Statx } from "./statx.ts";

/** One call reads such a file, so there is no time for it to change unseen. */
const SMALL = MIB;
const BLOCK_SIZE = 512;
const NO_PATH = cString("");
const BEYOND = new Uint8Array(1);
const TO_READ = C.O_CLOEXEC | C.O_NONBLOCK;
const TO_CREATE = C.O_WRONLY | C.O_CREAT | C.O_EXCL | C.O_CLOEXEC;
let sharedBuffer: Uint8Array<ArrayBuffer> | undefined;

type Way = "range" | "buffer";

function transfer(source: number, target: number, size: number, way: Way): number {
  if (way === "range") return libc("copy_file_range")(source, null, target, null, BigInt(size), 0);
  const buffer = sharedBuffer ??= new Uint8Array(SMALL);
  return libc("read")(source, buffer, BigInt(size)) === size
    ? libc("write")(target, buffer, BigInt(size))
    : -1;
}

async function transferAside(source: number, target: number, size: number, way: Way): Promise<number> {
  if (way === "range") return await libcAside("copy_file_range")(source, null, target, null, BigInt(size), 0);
  const buffer = new Uint8Array(size);
  const count = await libcAside("read")(source, buffer, BigInt(size));
  return count === size ? await libcAside("write")(target, buffer, BigInt(size)) : -1;
}

/** It needs the C library. */
export class SmallFileCopier implements Disposable {
  /** Of the source folder. */
  readonly device: number;
  readonly #from: Descriptor;
  readonly #to: Descriptor;
  readonly #paths: { folder: string; temporary: string };
  readonly #temporary: CString;
  readonly #unusualBits: number;
  readonly #stat = new Statx();
  /** NFS and many FUSE file systems cannot rename on condition that the name is free, and some cannot link either. */
  #placing: "rename" | "link" | "as usual" = "rename";

  /** A file whose mode has more than the `permitted` bits is unusual. */
  constructor(from: string, to: string, temporaryName: string, permitted: number) {
    this.#unusualBits = 0o777 & ~permitted;
    this.#paths = { folder: to, temporary: inFolder(to, temporaryName) };
    this.#temporary = cString(temporaryName);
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
  copy(name: string, way: Way): number | undefined {
    const spelled = cString(name);
    const source = libc("openat")(this.#from.number, spelled, TO_READ, 0);
    if (source < 0) return undefined;
    const isCopied = this.#isUsual(source) && this.#write(source, way) && this.#place(name, spelled);
    libc("close")(source);
    return isCopied ? this.#stat.size : undefined;
  }

  /** The same, with each call that may wait on another thread. One generator for both would cost the hot loop a fifth. */
  async copyAside(name: string, way: Way): Promise<number | undefined> {
    const spelled = cString(name);
    const source = await libcAside("openat")(this.#from.number, spelled, TO_READ, 0);
    if (source < 0) return undefined;
    const isCopied = this.#isUsual(source) && await this.#writeAside(source, way) &&
      await this.#placeAside(name, spelled);
    await libcAside("close")(source);
    return isCopied ? this.#stat.size : undefined;
  }

  #isUsual(source: number): boolean {
    if (this.#stat.load(source, NO_PATH, C.AT_EMPTY_PATH) !== 0) return false;
    const { type, mode, size, blocks } = this.#stat;
    const hasHoles = blocks * BLOCK_SIZE < size;
    return type === C.S_IFREG && size > 0 && size <= SMALL && !hasHoles && (mode & this.#unusualBits) === 0;
  }

  #write(source: number, way: Way): boolean {
    const { mode, size } = this.#stat;
    const target = libc("openat")(this.#to.number, this.#temporary, TO_CREATE, mode & 0o777);
    if (target < 0) return false;
    // Only a read shows that the file ends where its size says.
    const isWhole = transfer(source, target, size, way) === size && libc("read")(source, BEYOND, 1n) === 0;
    return (libc("close")(target) === 0 && isWhole) || this.#discard();
  }

  async #writeAside(source: number, way: Way): Promise<boolean> {
    const { mode, size } = this.#stat;
    const target = await libcAside("openat")(this.#to.number, this.#temporary, TO_CREATE, mode & 0o777);
    if (target < 0) return false;
    const count = await transferAside(source, target, size, way);
    const isWhole = count === size && await libcAside("read")(source, BEYOND, 1n) === 0;
    return (await libcAside("close")(target) === 0 && isWhole) || this.#discard();
  }

  #place(name: string, spelled: CString): boolean {
    const folder = this.#to.number;
    return libc("renameat2")(folder, this.#temporary, folder, spelled, C.RENAME_NOREPLACE) === 0 ||
      this.#placeAsUsual(name);
  }

  /** None of the ways replaces a file that has just taken the name. */
  async #placeAside(name: string, spelled: CString): Promise<boolean> {
    const [folder, temporary] = [this.#to.number, this.#temporary];
    if (this.#placing === "rename") {
      if (await libcAside("renameat2")(folder, temporary, folder, spelled, C.RENAME_NOREPLACE) === 0) {
        return true;
      }
      this.#placing = "link";
    }
    if (this.#placing === "link") {
      if (await libcAside("linkat")(folder, temporary, folder, spelled, 0) === 0) {
        return await libcAside("unlinkat")(folder, temporary, 0) === 0 || this.#discard();
      }
      this.#placing = "as usual";
    }
    return this.#placeAsUsual(name);
  }

  #placeAsUsual(name: string): boolean {
    const { folder, temporary } = this.#paths;
    return attempt(() => {
      files().renameToFree(temporary, inFolder(folder, name));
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
