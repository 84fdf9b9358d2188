// Evicts files from the page cache.
import { utf8 } from "../base/bytes.ts";

const POSIX_FADV_DONTNEED = 4;
const PROT_READ = 1;
const MAP_SHARED = 1;

const LIBC = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  fdatasync: { parameters: ["i32"], result: "i32" },
  posix_fadvise: { parameters: ["i32", "i64", "i64", "i32"], result: "i32" },
  mmap: { parameters: ["usize", "usize", "i32", "i32", "i32", "i64"], result: "isize" },
  munmap: { parameters: ["isize", "usize"], result: "i32" },
  mincore: { parameters: ["isize", "usize", "buffer"], result: "i32" },
  getpagesize: { parameters: [], result: "i32" },
} as const;

/** Linux's page cache. It needs `--allow-ffi`. */
export class PageCache implements Disposable {
  readonly #libc: Deno.DynamicLibrary<typeof LIBC>;

  constructor() {
    if (Deno.build.os !== "linux") {
      throw new Error(`a cold cache can be measured on Linux only, not on ${Deno.build.os}`);
    }
    this.#libc = Deno.dlopen("libc.so.6", LIBC);
  }

  /** Drops a file's pages, and fails where they stay. */
  evict(path: string): void {
    const { open, close, fdatasync, posix_fadvise } = this.#libc.symbols;
    const stat = Deno.statSync(path);
    const descriptor = open(utf8(`${path}\0`), 0);
    if (descriptor < 0) throw new Error(`${path} could not be opened to evict it`);
    try {
      // Pages that are not on the disk yet cannot be dropped.
      fdatasync(descriptor);
      const refused = posix_fadvise(descriptor, 0n, 0n, POSIX_FADV_DONTNEED) !== 0;
      // Linux shows every page of another user's file as cached, so only one's own can be checked.
      const canCheck = stat.uid === Deno.uid() || Deno.uid() === 0;
      if (refused || (canCheck && this.#cachedShare(descriptor, stat.size) > 0.1)) {
        throw new Error(
          "the source stays in memory when it is evicted, as on tmpfs; use --dir with a real disk",
        );
      }
    } finally {
      close(descriptor);
    }
  }

  [Symbol.dispose](): void {
    this.#libc.close();
  }

  #cachedShare(descriptor: number, size: number): number {
    const { mmap, munmap, mincore, getpagesize } = this.#libc.symbols;
    const address = mmap(0n, BigInt(size), PROT_READ, MAP_SHARED, descriptor, 0n);
    if (address === -1n) return 0;
    const pages = new Uint8Array(Math.ceil(size / getpagesize()));
    mincore(address, BigInt(size), pages);
    munmap(address, BigInt(size));
    return pages.reduce((sum, page) => sum + (page & 1), 0) / pages.length;
  }
}
