// Tells the system's errors apart by their numbers, since Deno gives many of them no class and no code.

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
  EISDIR: 21,
  EINVAL: 22,
  ENOTTY: 25,
  ETXTBSY: 26,
  ENOSPC: 28,
  EROFS: 30,
  EMLINK: 31,
  EPIPE: 32,
  EDQUOT: 122,
  ENOLCK: 37,
  ENOSYS: 38,
  ENODATA: 61,
  EOPNOTSUPP: 95,
} as const;

export type ErrorCode = keyof typeof ERRNO;

/** Where other systems differ. On every Unix, the rest of those above have the same numbers. */
const MAC: Partial<Record<ErrorCode, number[]>> = {
  EAGAIN: [35],
  EDQUOT: [69],
  ENOLCK: [77],
  ENOSYS: [78],
  ENODATA: [96],
  // ENOTSUP is the same error on Linux.
  EOPNOTSUPP: [45, 102],
};

const WINDOWS: Partial<Record<ErrorCode, number[]>> = {
  EACCES: [5],
  EDQUOT: [1295],
  ENOSPC: [39, 112],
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
