// Extended attributes, of which an ACL is one. Without the C library a file seems to have none.
import { KIB } from "../base/bytes.ts";
import { decodeLossless } from "../base/lossless.ts";
import { ERRNO } from "./error_codes.ts";
import { checked, cString, errno, hasLibc, libc } from "./libc.ts";

export const ACCESS_ACL = "system.posix_acl_access";
export const DEFAULT_ACL = "system.posix_acl_default";

/** Linux's bound for a value, and for the list of names. */
const MAX_SIZE = 64 * KIB;
let buffer: Uint8Array<ArrayBuffer> | undefined;

/** A file's attributes by name, with null for a value that may not be read. A symlink is not followed. */
export function readAttributes(path: string): Map<string, Uint8Array | null> {
  const attributes = new Map<string, Uint8Array | null>();
  if (!hasLibc()) return attributes;
  buffer ??= new Uint8Array(MAX_SIZE);
  const length = libc("llistxattr")(cString(path), buffer, BigInt(MAX_SIZE));
  if (length === 0 || (length < 0 && (errno() === ERRNO.EOPNOTSUPP || errno() === ERRNO.ENOSYS))) {
    return attributes;
  }
  for (const name of decodeLossless(buffer.subarray(0, checked(length) - 1)).split("\0")) {
    const size = libc("lgetxattr")(cString(path), cString(name), buffer, BigInt(MAX_SIZE));
    attributes.set(name, size < 0 ? null : buffer.slice(0, size));
  }
  return attributes;
}

/** Gives whether it worked. */
export function setAttribute(path: string, name: string, value: Uint8Array): boolean {
  const bytes = value as Uint8Array<ArrayBuffer>;
  return libc("lsetxattr")(cString(path), cString(name), bytes, BigInt(value.length), 0) === 0;
}

/** Removes an attribute that the file may not have. */
export function removeAttribute(path: string, name: string): void {
  if (hasLibc()) libc("lremovexattr")(cString(path), cString(name));
}
