// Linux's `struct statx`, read by the names of its fields.
import { C, type CString, libc } from "./libc.ts";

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

const STRUCT_SIZE = 256;

export class Statx {
  readonly #bytes = new Uint8Array(STRUCT_SIZE);
  readonly #view = new DataView(this.#bytes.buffer);

  /** Fills it, and gives the result of the call. */
  load(descriptor: number, path: CString, flags: number): number {
    return libc("statx")(descriptor, path, flags, C.STATX_BASIC_STATS, this.#bytes);
  }

  get mode(): number {
    return this.#view.getUint16(STATX.mode, true);
  }

  /** Such as `S_IFREG`. */
  get type(): number {
    return this.mode & C.S_IFMT;
  }

  get size(): number {
    return this.#int64(STATX.size);
  }

  get blocks(): number {
    return this.#int64(STATX.blocks);
  }

  /** As glibc's makedev packs it. */
  get dev(): number {
    const minor = this.#uint32(STATX.dev_minor);
    return (minor & 0xff) + this.#uint32(STATX.dev_major) * 2 ** 8 + (minor >>> 8) * 2 ** 20;
  }

  get ino(): bigint {
    return this.#view.getBigUint64(STATX.ino, true);
  }

  get nlink(): number {
    return this.#uint32(STATX.nlink);
  }

  get uid(): number {
    return this.#uint32(STATX.uid);
  }

  get gid(): number {
    return this.#uint32(STATX.gid);
  }

  /** Seconds and nanoseconds. */
  time(name: "atime" | "mtime"): [number, number] {
    return [this.#int64(STATX[name]), this.#uint32(STATX[name] + 8)];
  }

  #uint32(offset: number): number {
    return this.#view.getUint32(offset, true);
  }

  #int64(offset: number): number {
    return this.#uint32(offset) + this.#view.getInt32(offset + 4, true) * 2 ** 32;
  }
}
