// The ways in which Linux copies between two descriptors. Each goes in steps, and yields the bytes of each, so that
// its caller can let signals in. They need the C library.
import { KIB, MIB } from "../base/bytes.ts";
import { causeOf } from "../base/errors.ts";
import { Descriptor } from "./descriptor.ts";
import { ERRNO } from "./error_codes.ts";
import { C, checked, errno, lastError, libc } from "./libc.ts";

/** The system or a file system does not offer a way of copying. Nothing has been copied by it. */
export class UnsupportedError extends Error {
  override name = "UnsupportedError";
}

export type Steps = Generator<number, void>;

const STEP = 16 * MIB;
/** With these, as a container's filter or an SMB share gives them too, reading and writing may still work. */
const REFUSALS: number[] = [
  ERRNO.EPERM,
  ERRNO.EACCES,
  ERRNO.ENOENT,
  ERRNO.EBADF,
  ERRNO.ETXTBSY,
  ERRNO.EXDEV,
  ERRNO.EOPNOTSUPP,
  ERRNO.EINVAL,
  ERRNO.ENOSYS,
  ERRNO.ENOTTY,
  ERRNO.ENODEV,
];

function failure(isFirstCall: boolean): Error {
  const number = errno();
  const error = lastError();
  if (!isFirstCall || !REFUSALS.includes(number)) return error;
  if (number === ERRNO.EXDEV) return new UnsupportedError("the files are on different file systems");
  return new UnsupportedError(`the file system does not offer it (${causeOf(error)})`);
}

/** Calls until nothing is left, or until `length` bytes are copied. */
function* repeat(call: (most: bigint) => number, length = Infinity): Steps {
  for (let done = 0; done < length;) {
    const count = call(BigInt(Math.min(STEP, length - done)));
    if (count === 0) return;
    if (count < 0 && errno() === ERRNO.EINTR) continue;
    if (count < 0) throw failure(done === 0);
    done += count;
    yield count;
  }
}

/** The file system may make it a clone. */
export function copyFileRange(source: Descriptor, target: Descriptor, length?: number): Steps {
  return repeat((most) => libc("copy_file_range")(source.number, null, target.number, null, most, 0), length);
}

/** Between two of its mounts FUSE accepts {@linkcode copyFileRange}, and then copies slowly, a few pages at a time. */
export function isOnFuse(file: Descriptor): boolean {
  // `struct statfs` starts with the type.
  const facts = new BigInt64Array(16);
  return libc("fstatfs")(file.number, facts) === 0 && facts[0] === BigInt(C.FUSE_SUPER_MAGIC);
}

export function sendFile(source: Descriptor, target: Descriptor): Steps {
  return repeat((most) => libc("sendfile")(target.number, source.number, null, most));
}

/** Moves the pages through a pipe. */
export function* splice(source: Descriptor, target: Descriptor): Steps {
  const ends = new Int32Array(2);
  checked(libc("pipe2")(ends, C.O_CLOEXEC));
  using outlet = new Descriptor(ends[0]);
  using inlet = new Descriptor(ends[1]);
  libc("fcntl")(inlet.number, C.F_SETPIPE_SZ, MIB);
  const move = (from: Descriptor, to: Descriptor) => (most: bigint) =>
    libc("splice")(from.number, null, to.number, null, most, 0);
  for (const count of repeat(move(source, inlet))) yield* repeat(move(outlet, target), count);
}

/** Only the kernel reads the mapping, so a source that shrinks is an error, and no SIGBUS. */
export function* mapAndWrite(source: Descriptor, target: Descriptor): Steps {
  const shrank = () => new Error("the source shrank while it was copied");
  let done = 0;
  while (true) {
    const { size } = source.statSync();
    if (size === done) return;
    if (size < done) throw shrank();
    const start = done - done % STEP;
    const length = Math.min(STEP, size - start);
    const address = libc("mmap")(0n, BigInt(length), C.PROT_READ, C.MAP_SHARED, source.number, BigInt(start));
    if (address === -1n) throw failure(done === 0);
    try {
      while (done < start + length) {
        const count = libc("writeAddress")(
          target.number,
          address + BigInt(done - start),
          BigInt(start + length - done),
        );
        if (count < 0) throw errno() === ERRNO.EFAULT ? shrank() : lastError();
        done += count;
        yield count;
      }
    } finally {
      libc("munmap")(address, BigInt(length));
    }
    if (source.statSync().size < size) throw shrank();
  }
}

/** The largest block that a disk asks direct transfers to be aligned to. */
const ALIGNMENT = 4 * KIB;

/** The nearest size of buffer that direct transfers can use. */
export function alignedSize(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}

/** Bypasses the page cache. */
export function* copyDirectly(source: Descriptor, target: Descriptor, bufferSize: number): Steps {
  const space = new Uint8Array(alignedSize(bufferSize) + ALIGNMENT);
  for (const file of [source, target]) {
    if (libc("fcntl")(file.number, C.F_SETFL, C.O_DIRECT) < 0) throw failure(true);
  }
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(space));
  const firstAligned = ALIGNMENT - Number(address % BigInt(ALIGNMENT));
  const buffer = space.subarray(firstAligned, firstAligned + space.length - ALIGNMENT);
  let done = 0;
  for (let count = source.readSync(buffer); count; count = source.readSync(buffer)) {
    // The last block is written whole, and then cut.
    const padded = alignedSize(count);
    for (let at = 0; at < padded;) at += target.writeSync(buffer.subarray(at, padded));
    done += count;
    if (padded > count) target.truncateSync(done);
    yield count;
    if (padded > count) return;
  }
}

/** Makes the target share the source's blocks. */
export function clone(source: Descriptor, target: Descriptor): void {
  if (libc("ioctl")(target.number, BigInt(C.FICLONE), BigInt(source.number)) < 0) throw failure(true);
}

/** The stretches of a file that are no holes. It moves the file's position. */
export function* dataRanges(file: Descriptor): Generator<[start: number, end: number]> {
  for (let end = 0;;) {
    const start = Number(libc("lseek")(file.number, BigInt(end), C.SEEK_DATA));
    if (start < 0 && errno() === ERRNO.ENXIO) return;
    if (start < 0) throw failure(end === 0);
    end = file.seekSync(start, C.SEEK_HOLE);
    yield [start, end];
  }
}

/** The sizes of `struct fiemap` and `struct fiemap_extent`, and offsets in them. */
const MAP = { size: 32, start: 0, length: 8, mappedExtents: 20, extentCount: 24 };
const EXTENT = { size: 56, logical: 0, length: 16, flags: 40 };
const EXTENTS = 256;
const TO_THE_END = 1n << 62n;

/** How many of a file's bytes lie in blocks that it shares, or undefined where the file system does not tell. */
export function sharedBytes(file: Descriptor): number | undefined {
  const map = new DataView(new ArrayBuffer(MAP.size + EXTENTS * EXTENT.size));
  let shared = 0;
  for (let start = 0n, count = EXTENTS; count === EXTENTS;) {
    map.setBigUint64(MAP.start, start, true);
    map.setBigUint64(MAP.length, TO_THE_END, true);
    map.setUint32(MAP.extentCount, EXTENTS, true);
    if (libc("ioctlOn")(file.number, BigInt(C.FS_IOC_FIEMAP), new Uint8Array(map.buffer)) < 0) {
      return undefined;
    }
    count = map.getUint32(MAP.mappedExtents, true);
    for (let at = MAP.size; at < MAP.size + count * EXTENT.size; at += EXTENT.size) {
      const length = map.getBigUint64(at + EXTENT.length, true);
      if (map.getUint32(at + EXTENT.flags, true) & C.FIEMAP_EXTENT_SHARED) shared += Number(length);
      start = map.getBigUint64(at + EXTENT.logical, true) + length;
    }
  }
  return shared;
}
