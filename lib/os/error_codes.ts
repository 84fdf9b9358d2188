// Tells the system's errors apart by their numbers, since Deno gives many of them no class and no code.
import { isA } from "../base/errors.ts";

/** Linux's numbers. */
export const ERRNO = {
  EPERM: 1,
  ENOENT: 2,
  EINTR: 4,
  ENXIO: 6,
  EBADF: 9,
  EAGAIN: 11,
  EACCES: 13,
  EFAULT: 14,
  EBUSY: 16,
  EEXIST: 17,
  EXDEV: 18,
  ENODEV: 19,
  ENOTDIR: 20,
  EISDIR: 21,
  EINVAL: 22,
  ENFILE: 23,
  EMFILE: 24,
  ENOTTY: 25,
  ETXTBSY: 26,
  EFBIG: 27,
  ENOSPC: 28,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  EDQUOT: 122,
  ENAMETOOLONG: 36,
  ENOLCK: 37,
  ENOSYS: 38,
  ELOOP: 40,
  ENODATA: 61,
  EOPNOTSUPP: 95,
} as const;

export type ErrorCode = keyof typeof ERRNO;

/** Where other systems differ. On every Unix, the rest of those above have the same numbers. */
const MAC: Partial<Record<ErrorCode, number[]>> = {
  EAGAIN: [35],
  EDQUOT: [69],
  ELOOP: [62],
  ENAMETOOLONG: [63],
  ENOLCK: [77],
  ENOSYS: [78],
  ENODATA: [96],
  // ENOTSUP is the same error on Linux.
  EOPNOTSUPP: [45, 102],
};

const WINDOWS: Partial<Record<ErrorCode, number[]>> = {
  EACCES: [5],
  EDQUOT: [1295],
  ELOOP: [1921],
  // The second is for any name that Windows does not allow.
  ENAMETOOLONG: [206, 123],
  ENOSPC: [39, 112],
  ENOTDIR: [267],
  EOPNOTSUPP: [1, 50],
  EROFS: [19],
  EXDEV: [17],
};

export function numbersOf(code: ErrorCode, os: string = Deno.build.os): number[] {
  if (os === "windows") return WINDOWS[code] ?? [];
  return (os === "darwin" && MAC[code]) || [ERRNO[code]];
}

/** Whether an error from Deno or from the C library is one of these. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): boolean {
  const number = Number(/\(os error (\d+)\)/.exec(error instanceof Error ? error.message : "")?.[1]);
  return codes.some((code) => numbersOf(code).includes(number));
}

/** Whether the file system does not have what was asked of it, such as locks. */
export function isUnsupported(error: unknown): boolean {
  return hasCode(error, "EINVAL", "ENOSYS", "EOPNOTSUPP", "ENOTTY");
}

/** Deno cannot be given a name that is not UTF-8. */
export class InexactNameError extends Error {}

/** Whether a path leads to nothing that we may use. A failing disk, or a lack of descriptors, is another matter. */
export function isOutOfReach(error: unknown): boolean {
  const { NotCapable, NotFound, PermissionDenied } = Deno.errors;
  return isA(NotCapable, NotFound, PermissionDenied, InexactNameError)(error) ||
    hasCode(error, "ENOTDIR", "ELOOP", "ENAMETOOLONG");
}

/** Whether nothing is at a path, perhaps since a file has the place of one of its folders. */
export function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || hasCode(error, "ENOTDIR");
}

export function lacksDescriptors(error: unknown): boolean {
  return hasCode(error, "EMFILE", "ENFILE");
}
