// The C library, where FFI is already granted on Linux with glibc. Only this folder calls it.
import { isInternal } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { ERRNO, type ErrorCode } from "./error_codes.ts";

/** A result that cannot pass 31 bits is declared `i32`, which spares a BigInt for each call. */
const SIGNATURES = {
  __errno_location: { parameters: [], result: "pointer" },
  chmod: { parameters: ["buffer", "u32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  copy_file_range: { parameters: ["i32", "pointer", "i32", "pointer", "usize", "u32"], result: "i32" },
  fcntl: { parameters: ["i32", "i32", "i32"], result: "i32" },
  fdatasync: { parameters: ["i32"], result: "i32" },
  fstatfs: { parameters: ["i32", "buffer"], result: "i32" },
  fsync: { parameters: ["i32"], result: "i32" },
  ftruncate: { parameters: ["i32", "i64"], result: "i32" },
  getdents64: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  getpagesize: { parameters: [], result: "i32" },
  getuid: { parameters: [], result: "u32" },
  ioctl: { parameters: ["i32", "u64", "i64"], result: "i32" },
  ioctlOn: { name: "ioctl", parameters: ["i32", "u64", "buffer"], result: "i32" },
  lchown: { parameters: ["buffer", "i32", "i32"], result: "i32" },
  lgetxattr: { parameters: ["buffer", "buffer", "buffer", "usize"], result: "i32" },
  linkat: { parameters: ["i32", "buffer", "i32", "buffer", "i32"], result: "i32" },
  llistxattr: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
  lremovexattr: { parameters: ["buffer", "buffer"], result: "i32" },
  lseek: { parameters: ["i32", "i64", "i32"], result: "i64" },
  lsetxattr: { parameters: ["buffer", "buffer", "buffer", "usize", "i32"], result: "i32" },
  mincore: { parameters: ["isize", "usize", "buffer"], result: "i32" },
  mkdir: { parameters: ["buffer", "u32"], result: "i32" },
  mmap: { parameters: ["usize", "usize", "i32", "i32", "i32", "i64"], result: "isize" },
  munmap: { parameters: ["isize", "usize"], result: "i32" },
  open: { parameters: ["buffer", "i32", "u32"], result: "i32" },
  openat: { parameters: ["i32", "buffer", "i32", "u32"], result: "i32" },
  pipe2: { parameters: ["buffer", "i32"], result: "i32" },
  poll: { parameters: ["buffer", "u64", "i32"], result: "i32" },
  posix_fadvise: { parameters: ["i32", "i64", "i64", "i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  readlink: { parameters: ["buffer", "buffer", "usize"], result: "i32" },
  remove: { parameters: ["buffer"], result: "i32" },
  renameat2: { parameters: ["i32", "buffer", "i32", "buffer", "u32"], result: "i32" },
  sendfile: { parameters: ["i32", "i32", "pointer", "usize"], result: "i32" },
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  splice: { parameters: ["i32", "pointer", "i32", "pointer", "usize", "u32"], result: "i32" },
  statx: { parameters: ["i32", "buffer", "i32", "u32", "buffer"], result: "i32" },
  strerror: { parameters: ["i32"], result: "pointer" },
  symlink: { parameters: ["buffer", "buffer"], result: "i32" },
  unlinkat: { parameters: ["i32", "buffer", "i32"], result: "i32" },
  utimensat: { parameters: ["i32", "buffer", "buffer", "i32"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  writeAddress: { name: "write", parameters: ["i32", "isize", "usize"], result: "i32" },
} as const;

type Functions = Deno.DynamicLibrary<typeof SIGNATURES>["symbols"];

const LIBRARY = "libc.so.6";
/** Asked late, so that the library loads where there is no Deno. */
const isArm = (): boolean => Deno.build.arch === "aarch64";

/** From the system's headers, against which a test checks them. */
export const C = {
  AT_EMPTY_PATH: 0x1000,
  AT_FDCWD: -100,
  AT_SYMLINK_FOLLOW: 0x400,
  AT_SYMLINK_NOFOLLOW: 0x100,
  DT_DIR: 4,
  DT_LNK: 10,
  DT_REG: 8,
  DT_UNKNOWN: 0,
  FICLONE: 0x40049409,
  FIEMAP_EXTENT_SHARED: 0x2000,
  FS_IOC_FIEMAP: 0xc020660b,
  FUSE_SUPER_MAGIC: 0x65735546,
  F_DUPFD: 0,
  F_SETFL: 4,
  F_SETPIPE_SZ: 1031,
  MAP_SHARED: 1,
  O_APPEND: 0o2000,
  O_CLOEXEC: 0o2000000,
  O_CREAT: 0o100,
  get O_DIRECT() {
    return isArm() ? 0o200000 : 0o40000;
  },
  get O_DIRECTORY() {
    return isArm() ? 0o40000 : 0o200000;
  },
  O_EXCL: 0o200,
  get O_NOFOLLOW() {
    return isArm() ? 0o100000 : 0o400000;
  },
  O_NONBLOCK: 0o4000,
  O_RDONLY: 0,
  O_WRONLY: 1,
  PIPE_BUF: 4096,
  POLLERR: 8,
  POLLHUP: 16,
  POLLOUT: 4,
  POSIX_FADV_DONTNEED: 4,
  POSIX_FADV_SEQUENTIAL: 2,
  POSIX_FADV_WILLNEED: 3,
  PROT_READ: 1,
  RENAME_NOREPLACE: 1,
  SEEK_DATA: 3,
  SEEK_HOLE: 4,
  SIGHUP: 1,
  SIGINT: 2,
  SIGTERM: 15,
  STATX_BASIC_STATS: 0x7ff,
  S_IFDIR: 0o40000,
  S_IFIFO: 0o10000,
  S_IFLNK: 0o120000,
  S_IFMT: 0o170000,
  S_IFREG: 0o100000,
} as const;

const bound: Partial<Record<keyof Functions, unknown>> = {};
/** A view of this thread's errno, so that no other call comes between a failure and the look at it. */
let errnoCell: Int32Array | null | undefined;
let isUsable: boolean | undefined;
let lastErrno = 0;

type Call = (...args: unknown[]) => unknown;

/** These report a failure only once, so a second call would seem to succeed. */
const NEVER_REPEATED: (keyof Functions)[] = ["close", "fsync", "fdatasync"];

/**
 * Saves errno as soon as a call fails. Even so the runtime can come between the two, and its wait for a lock leaves
 * EAGAIN there. A call that seems to have failed in that way is therefore made once more.
 */
function savingErrno(call: Call, mayRepeat: boolean): Call {
  return (...args) => {
    for (let isLast = !mayRepeat;; isLast = true) {
      const result = call(...args);
      if (result !== -1 && result !== -1n) return result;
      lastErrno = errnoCell![0];
      if (isLast || lastErrno !== ERRNO.EAGAIN) return result;
    }
  };
}

/** A function of the library. It is bound on its first use, since Deno compiles code for each. */
export function libc<Name extends keyof Functions>(name: Name): Functions[Name] {
  bound[name] ??= savingErrno(
    Deno.dlopen(LIBRARY, { [name]: SIGNATURES[name] }).symbols[name] as Call,
    !NEVER_REPEATED.includes(name),
  );
  return bound[name] as Functions[Name];
}

const boundAside: Partial<Record<keyof Functions, unknown>> = {};

/** The same on another thread, so that many calls can wait at once. A failure leaves no {@linkcode errno} here. */
export function libcAside<Name extends keyof Functions>(
  name: Name,
): (...args: Parameters<Functions[Name]>) => Promise<number> {
  boundAside[name] ??=
    Deno.dlopen(LIBRARY, { [name]: { ...SIGNATURES[name], nonblocking: true } }).symbols[name];
  return boundAside[name] as () => Promise<number>;
}

/** Why the library cannot be called, or undefined where it can. It never prompts. */
export function whyNoLibc(): string | undefined {
  if (Deno.build.os !== "linux") return "it needs Linux";
  if (Deno.permissions.querySync({ name: "ffi" }).state !== "granted") return "it needs --allow-ffi";
  errnoCell ??= findErrno();
  return errnoCell ? undefined : "it needs glibc 2.30 or later";
}

export function hasLibc(): boolean {
  isUsable ??= whyNoLibc() === undefined;
  return isUsable;
}

function findErrno(): Int32Array | null {
  try {
    // The youngest of the functions above.
    libc("getdents64");
    return new Int32Array(Deno.UnsafePointerView.getArrayBuffer(libc("__errno_location")()!, 4));
  } catch (error) {
    // The library or the function is missing, or FFI is allowed only for other libraries.
    if (isInternal(error)) throw error;
    return null;
  }
}

/** Of the last call that failed. */
export function errno(): number {
  return lastErrno;
}

const ERROR_CLASSES: Partial<Record<ErrorCode, keyof typeof Deno.errors>> = {
  EPERM: "PermissionDenied",
  EACCES: "PermissionDenied",
  ENOENT: "NotFound",
  EEXIST: "AlreadyExists",
  EISDIR: "IsADirectory",
  EPIPE: "BrokenPipe",
};

/** The failure of the last call, in the form that Deno gives its own. */
export function lastError(): Error {
  const number = errno();
  const code = (Object.keys(ERRNO) as ErrorCode[]).find((name) => ERRNO[name] === number);
  const text = Deno.UnsafePointerView.getCString(libc("strerror")(number)!);
  const name = code && ERROR_CLASSES[code];
  return new (name ? Deno.errors[name] : Error)(`${text} (os error ${number})`);
}

/** Gives a call's result, or throws where it failed. */
export function checked<T extends number | bigint>(result: T): T {
  if (result < 0) throw lastError();
  return result;
}

export type CString = Uint8Array<ArrayBuffer>;

/** A string for C, in which lone surrogates stand for bytes that are not UTF-8. */
export function cString(text: string): CString {
  if (text.includes("\0")) throw new RangeError("a name cannot hold NUL");
  return encodeLossless(`${text}\0`) as CString;
}
