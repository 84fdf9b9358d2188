// Evicts files from Linux's page cache.
import { Descriptor } from "./descriptor.ts";
import { C, libc } from "./libc.ts";

/** Other programs may read a few pages in again at once. */
const MOST_CACHED = 0.1;

/** Drops a file's pages, and fails where they stay. It needs {@linkcode hasLibc}. */
export function evict(path: string): void {
  using file = Descriptor.open(path);
  const { uid, size } = file.statSync();
  // Pages that are not on the disk yet cannot be dropped.
  libc("fdatasync")(file.number);
  const refused = libc("posix_fadvise")(file.number, 0n, 0n, C.POSIX_FADV_DONTNEED) !== 0;
  // Linux shows every page of another user's file as cached, so only one's own can be checked.
  const canCheck = [0, uid].includes(libc("getuid")());
  if (refused || (canCheck && cachedShare(file, size) > MOST_CACHED)) {
    throw new Error("the source stays in memory when it is evicted, as on tmpfs; use a real disk");
  }
}

function cachedShare(file: Descriptor, size: number): number {
  const address = libc("mmap")(0n, BigInt(size), C.PROT_READ, C.MAP_SHARED, file.number, 0n);
  if (address === -1n) return 0;
  const pages = new Uint8Array(Math.ceil(size / libc("getpagesize")()));
  libc("mincore")(address, BigInt(size), pages);
  libc("munmap")(address, BigInt(size));
  return pages.reduce((sum, page) => sum + (page & 1), 0) / pages.length;
}
