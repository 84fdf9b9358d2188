// Copies small files from one folder to another in the fewest calls. Each call through FFI costs a microsecond,
// and each step of a path about as much, so this is the hot loop of copying a tree.
import { MIB } from "../base/bytes.ts";
import { Descriptor } from "./descriptor.ts";
import { C, type CString, cString, libc } from "./libc.ts";
import { Statx } from "./statx.ts";

/** One call copies such a file, so there is no time for it to change unseen. */
const SMALL = MIB;
const BLOCK_SIZE = 512;
const NO_PATH = cString("");
const BEYOND = new Uint8Array(1);

/** It needs the C library. */
export class SmallFileCopier implements Disposable {
  /** Of the source folder. */
  readonly device: number;
  readonly #from: Descriptor;
  readonly #to: Descriptor;
  readonly #temporary: CString;
  readonly #unusualBits: number;
  readonly #stat = new Statx();

  /** A file whose mode has more than the `permitted` bits is unusual. */
  constructor(from: string, to: string, temporaryName: string, permitted: number) {
    this.#unusualBits = 0o777 & ~permitted;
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
  copy(name: string, way: "range" | "send"): number | undefined {
    const spelled = cString(name);
    const source = libc("openat")(this.#from.number, spelled, C.O_CLOEXEC | C.O_NONBLOCK, 0);
    if (source < 0) return undefined;
    const stat = this.#stat;
    const isCopied = stat.load(source, NO_PATH, C.AT_EMPTY_PATH) === 0 && this.#isUsual(stat) &&
      this.#write(source, spelled, stat, way);
    libc("close")(source);
    return isCopied ? stat.size : undefined;
  }

  #isUsual({ type, mode, size, blocks }: Statx): boolean {
    const hasHoles = blocks * BLOCK_SIZE < size;
    return type === C.S_IFREG && size > 0 && size <= SMALL && !hasHoles && (mode & this.#unusualBits) === 0;
  }

  #write(source: number, name: CString, { mode, size }: Statx, way: "range" | "send"): boolean {
    const [folder, temporary] = [this.#to.number, this.#temporary];
    const flags = C.O_WRONLY | C.O_CREAT | C.O_EXCL | C.O_CLOEXEC;
    const target = libc("openat")(folder, temporary, flags, mode & 0o777);
    if (target < 0) return false;
    const count = way === "range"
      ? libc("copy_file_range")(source, null, target, null, BigInt(size), 0)
      : libc("sendfile")(target, source, null, BigInt(size));
    // Only a read shows that the file ends where its size says.
    const isWhole = count === size && libc("read")(source, BEYOND, 1n) === 0;
    const isStored = libc("close")(target) === 0 && isWhole;
    if (isStored && libc("renameat2")(folder, temporary, folder, name, C.RENAME_NOREPLACE) === 0) return true;
    libc("unlinkat")(folder, temporary, 0);
    return false;
  }

  [Symbol.dispose](): void {
    this.#from[Symbol.dispose]();
    this.#to[Symbol.dispose]();
  }
}
