// Brings files into Linux's page cache, and evicts them.
import { KIB } from "../base/bytes.ts";
import { Descriptor } from "./descriptor.ts";
import type { OpenFile } from "./files.ts";
import { C, libc } from "./libc.ts";

/** A read that takes longer than this has waited for a disk or a server. */
const SLOW_READ_MS = 2;
/** Linux takes no more from one request than it would read ahead by itself. */
const REQUEST = 128 * KIB;
/** With more under way FUSE drops requests, and then reads their pages one by one. */
const AHEAD = 8 * REQUEST;

/**
 * A reader of the next `length` bytes. After a slow read it asks for what lies ahead, so that many reads are under way
 * at once, and go on while the caller writes.
 */
export function readingAhead(file: OpenFile, length = Infinity): Pick<OpenFile, "readSync"> {
  if (!(file instanceof Descriptor)) return file;
  let done = 0;
  let wanted: { start: number; next: number; end: number } | undefined;
  return {
    readSync(buffer) {
      const began = performance.now();
      const count = file.readSync(buffer);
      done += count ?? 0;
      if (!wanted && count === buffer.length && performance.now() - began > SLOW_READ_MS) {
        const next = file.seekSync(0, Deno.SeekMode.Current);
        wanted = { start: next - done, next, end: Math.min(next - done + length, file.statSync().size) };
      }
      for (
        ;
        wanted && wanted.next < Math.min(wanted.end, wanted.start + done + AHEAD);
        wanted.next += REQUEST
      ) {
        libc("posix_fadvise")(file.number, BigInt(wanted.next), BigInt(REQUEST), C.POSIX_FADV_WILLNEED);
      }
      return count;
    },
  };
}

/** Has the kernel read twice as far ahead by itself. */
export function expectSequential(file: Descriptor): void {
  libc("posix_fadvise")(file.number, 0n, 0n, C.POSIX_FADV_SEQUENTIAL);
}

/** Other programs may read a few pages in again at once. */
const MOST_CACHED = 0.1;

/** Drops the pages of a file's start, and gives whether they are gone. It needs {@linkcode hasLibc}. */
export function evict(path: string, length = Infinity): boolean {
  using file = Descriptor.open(path);
  const { uid, size } = file.statSync();
  // Linux shows every page of another user's file as cached, so only one's own can be checked.
  const canCheck = [0, uid].includes(libc("getuid")());
  const drop = () =>
    libc("posix_fadvise")(file.number, 0n, BigInt(length < size ? length : 0), C.POSIX_FADV_DONTNEED) === 0 &&
    !(canCheck && cachedShare(file, Math.min(size, length)) > MOST_CACHED);
  if (canCheck && drop()) return true;
  // Pages that are not on the disk yet cannot be dropped.
  libc("fdatasync")(file.number);
  return drop();
}

function cachedShare(file: Descriptor, size: number): number {
  const address = libc("mmap")(0n, BigInt(size), C.PROT_READ, C.MAP_SHARED, file.number, 0n);
  if (address === -1n) return 0;
  const pages = new Uint8Array(Math.ceil(size / libc("getpagesize")()));
  libc("mincore")(address, BigInt(size), pages);
  libc("munmap")(address, BigInt(size));
  return pages.reduce((sum, page) => sum + (page & 1), 0) / pages.length;
}
