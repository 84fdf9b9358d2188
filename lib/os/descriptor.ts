// Files opened through the C library, by their exact names and with any flags.
import { ERRNO } from "./error_codes.ts";
import type { FileIdentity } from "./file_identity.ts";
import { C, checked, cString, errno, lastError, libc, libcAside } from "./libc.ts";
import { Statx } from "./statx.ts";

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

const statx = new Statx();

export function statAt(descriptor: number, path: string, flags: number): FileStat {
  checked(statx.load(descriptor, cString(path), flags));
  const { dev, ino, mode, type, nlink, uid, gid, size, blocks } = statx;
  return {
    dev,
    ino: Number(ino),
    exactIno: ino > Number.MAX_SAFE_INTEGER ? ino : undefined,
    mode,
    nlink,
    uid,
    gid,
    size,
    blocks,
    isFile: type === C.S_IFREG,
    isDirectory: type === C.S_IFDIR,
    isSymlink: type === C.S_IFLNK,
    isFifo: type === C.S_IFIFO,
    times: [...statx.time("atime"), ...statx.time("mtime")],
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
    while (true) {
      const count = libc("read")(this.number, buffer as Uint8Array<ArrayBuffer>, BigInt(buffer.length));
      if (count >= 0) return count || null;
      if (errno() !== ERRNO.EINTR) throw lastError();
    }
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
    // `struct pollfd` is an int and two shorts, of which the last is the answer.
    return new Uint16Array(request.buffer).at(-1)!;
  }

  /** Waits on another thread until a write would not block. */
  async untilWritable(): Promise<void> {
    while (this.poll(C.POLLOUT, 0) === 0) {
      await libcAside("poll")(Int32Array.of(this.number, C.POLLOUT), 1n, 1000);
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
