// Copies small files from one folder to another in the fewest calls. Each call through FFI costs a microsecond,
// and each step of a path about as much, so this is the hot loop of copying a tree.
import { MIB, utf8 } from "../base/bytes.ts";
import { Descriptor, STATX } from "./descriptor.ts";
import { C, cString, libc } from "./libc.ts";

/** One call copies such a file, so there is no time for it to change unseen. */
const SMALL = MIB;

/** It needs the C library. */
export class SmallFileCopier implements Disposable {
  /** Of the source folder. */
  readonly device: number;
  readonly #from: Descriptor;
  readonly #to: Descriptor;
  readonly #temporary: Uint8Array<ArrayBuffer>;
  readonly #unusualBits: number;
  readonly #stat = new Uint32Array(64);

  /** A file whose mode has more than the `permitted` bits is unusual. */
  constructor(from: string, to: string, temporaryName: string, permitted: number) {
    this.#unusualBits = 0o777 & ~permitted;
    this.#temporary = utf8(`${temporaryName}\0`) as Uint8Array<ArrayBuffer>;
    this.#from = Descriptor.open(from, C.O_DIRECTORY);
    try {
      this.#to = Descriptor.open(to, C.O_DIRECTORY | C.O_NOFOLLOW);
    } catch (error) {
      this.#from.close();
      throw error;
    }
    this.device = this.#from.statSync().dev;
  }

  /**
   * Copies a file and gives its size: by way of the temporary name, unless the folder `isHidden`. Where anything is
   * unusual it gives undefined, and leaves nothing.
   */
  copy(name: string, way: "range" | "send", isHidden: boolean): number | undefined {
    const [close, openat, stat] = [libc("close"), libc("openat"), this.#stat];
    const [folder, spelled] = [this.#to.number, cString(name)];
    const made = isHidden ? spelled : this.#temporary;
    const source = openat(this.#from.number, spelled, C.O_CLOEXEC | C.O_NONBLOCK, 0);
    if (source < 0) return undefined;
    const isKnown = libc("statx")(source, NO_PATH, C.AT_EMPTY_PATH, C.STATX_BASIC_STATS, stat) === 0;
    const [mode, size] = [stat[STATX.mode / 4] & 0xffff, stat[STATX.size / 4]];
    const isUsual = isKnown && (mode & C.S_IFMT) === C.S_IFREG && stat[STATX.size / 4 + 1] === 0 &&
      size > 0 && size <= SMALL && (mode & this.#unusualBits) === 0 &&
      stat[STATX.blocks / 4] * 512 >= size;
    const target = isUsual
      ? openat(folder, made, C.O_WRONLY | C.O_CREAT | C.O_EXCL | C.O_CLOEXEC, mode & 0o777)
      : -1;
    let isDone = false;
    if (target >= 0) {
      const most = BigInt(size);
      const count = way === "range"
        ? libc("copy_file_range")(source, null, target, null, most, 0)
        : libc("sendfile")(target, source, null, most);
      // Only a read shows that the file ends where its size says.
      const isWhole = count === size && libc("read")(source, BEYOND, 1n) === 0;
      isDone = close(target) === 0 && isWhole &&
        (isHidden || libc("renameat2")(folder, made, folder, spelled, C.RENAME_NOREPLACE) === 0);
      if (!isDone) libc("unlinkat")(folder, made, 0);
    }
    close(source);
    return isDone ? size : undefined;
  }

  [Symbol.dispose](): void {
    this.#from[Symbol.dispose]();
    this.#to[Symbol.dispose]();
  }
}

const NO_PATH = new Uint8Array(1);
const BEYOND = new Uint8Array(1);
