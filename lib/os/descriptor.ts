// Files opened through the C library, by their exact names and with any flags.
import { ERRNO } from "./error_codes.ts";
import type { FileIdentity } from "./file_identity.ts";
import { C, checked, cString, errno, lastError, libc } from "./libc.ts";

/** What both Deno's `FileInfo` and the C library tell of a file. */
export type FileStat =
  & Pick<
    Deno.FileInfo,
    | "dev"
    | "ino"
    | "mode"
    | "nlink"
    | "uid"
    | "gid"
    | "size"
    | "blocks"
    | "isFile"
    | "isDirectory"
    | "isSymlink"
    | "isFifo"
  >
  & Partial<Pick<Deno.FileInfo, "atime" | "mtime">>
  & Pick<FileIdentity, "exactIno" | "realPath">
  & {
    /** From the C library: the seconds and nanoseconds of the last access, and then of the last change. */
    times?: number[];
  };

/** In milliseconds. */
export function modifiedAt({ times, mtime }: FileStat): number {
  return times ? times[2] * 1000 + times[3] / 1e6 : mtime?.getTime() ?? 0;
}

/** Offsets in `struct statx`, which is the same on every architecture. */
export const STATX = {
  nlink: 16,
  uid: 20,
  gid: 24,
  mode: 28,
  ino: 32,
  size: 40,
  blocks: 48,
  atime: 64,
  mtime: 112,
  dev_major: 136,
  dev_minor: 140,
};

const statBytes = new Uint8Array(256);
const statView = new DataView(statBytes.buffer);

const int32 = (offset: number): number => statView.getUint32(offset, true);
const int64 = (offset: number): number => int32(offset) + statView.getInt32(offset + 4, true) * 2 ** 32;

export function statAt(descriptor: number, path: string, flags: number): FileStat {
  checked(libc("statx")(descriptor, cString(path), flags, C.STATX_BASIC_STATS, statBytes));
  const mode = statView.getUint16(STATX.mode, true);
  const minor = int32(STATX.dev_minor);
  const ino = int32(STATX.ino) + int32(STATX.ino + 4) * 2 ** 32;
  return {
    // As glibc's makedev packs them.
    dev: (minor & 0xff) + int32(STATX.dev_major) * 2 ** 8 + (minor >>> 8) * 2 ** 20,
    ino,
    exactIno: Number.isSafeInteger(ino) ? undefined : statView.getBigUint64(STATX.ino, true),
    mode,
    nlink: int32(STATX.nlink),
    uid: int32(STATX.uid),
    gid: int32(STATX.gid),
    size: int64(STATX.size),
    blocks: int64(STATX.blocks),
    isFile: (mode & C.S_IFMT) === C.S_IFREG,
    isDirectory: (mode & C.S_IFMT) === C.S_IFDIR,
    isSymlink: (mode & C.S_IFMT) === C.S_IFLNK,
    isFifo: (mode & C.S_IFMT) === C.S_IFIFO,
    times: [int64(STATX.atime), int32(STATX.atime + 8), int64(STATX.mtime), int32(STATX.mtime + 8)],
  };
}

/** An open file with the synchronous methods of `Deno.FsFile`. It needs {@linkcode hasLibc}. */
export class Descriptor implements Disposable {
  readonly number: number;
  #isOpen = true;

  constructor(number: number) {
    this.number = number;
  }

  static open(path: string, flags: number = C.O_RDONLY, mode = 0o600): Descriptor {
    return new Descriptor(checked(libc("open")(cString(path), flags | C.O_CLOEXEC, mode)));
  }

  readSync(buffer: Uint8Array): number | null {
    const read = libc("read");
    let count: number;
    do count = read(this.number, buffer as Uint8Array<ArrayBuffer>, BigInt(buffer.length)); while (
      count < 0 && errno() === ERRNO.EINTR
    );
    return checked(count) || null;
  }

  /** Waits where the descriptor is in non-blocking mode and full. */
  writeSync(bytes: Uint8Array): number {
    while (true) {
      const count = libc("write")(this.number, bytes as Uint8Array<ArrayBuffer>, BigInt(bytes.length));
      if (count >= 0) return count;
      if (errno() === ERRNO.EAGAIN) this.poll(C.POLLOUT, -1);
      else if (errno() !== ERRNO.EINTR) throw lastError();
    }
  }

  seekSync(offset: number, whence: number): number {
    return Number(checked(libc("lseek")(this.number, BigInt(offset), whence)));
  }

  statSync(): FileStat {
    return statAt(this.number, "", C.AT_EMPTY_PATH);
  }

  truncateSync(length: number): void {
    checked(libc("ftruncate")(this.number, BigInt(length)));
  }

  syncSync(): void {
    checked(libc("fsync")(this.number));
  }

  /** The events that hold within this time, errors among them. */
  poll(events: number, timeoutMs: number): number {
    const request = Int32Array.of(this.number, events);
    libc("poll")(request, 1n, timeoutMs);
    return request[1] >>> 16;
  }

  /** Waits on another thread until a write would not block. */
  async untilWritable(): Promise<void> {
    while (this.poll(C.POLLOUT, 0) === 0) {
      await libc("pollAside")(Int32Array.of(this.number, C.POLLOUT), 1n, 1000);
    }
  }

  /** Fails where what was written could not be stored, as NFS and quotas tell only now. */
  close(): void {
    this.#isOpen = false;
    checked(libc("close")(this.number));
  }

  /** Closes it without that check, which would hide a failure that is on its way. */
  [Symbol.dispose](): void {
    if (this.#isOpen) libc("close")(this.number);
    this.#isOpen = false;
  }
}
