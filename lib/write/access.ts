// Who may use a file, and how that passes to the file that takes its place.
import { isInternal } from "../base/errors.ts";
import { ACCESS_ACL, readAttributes, removeAttribute, setAttribute } from "../os/attributes.ts";
import type { FileStat } from "../os/descriptor.ts";
import { hasCode, isUnsupported } from "../os/error_codes.ts";
import { files } from "../os/files.ts";
import { isWindows } from "../os/paths.ts";

export interface Access {
  uid: number | null;
  gid: number | null;
  mode: number;
  attributes: Map<string, Uint8Array | null>;
}

/** These vouch for the content that the file had. */
const SEALS = ["security.ima", "security.evm"];

/** `path` is no symlink. */
export function readAccess(path: string, { uid, gid, mode }: FileStat): Access {
  const attributes = readAttributes(path);
  for (const name of SEALS) attributes.delete(name);
  return { uid, gid, mode: (mode ?? 0o666) & 0o7777, attributes };
}

/** What passes from a file to the one that replaces it. As after a write, its capabilities do not. */
export function inheritedAccess(path: string, stat: FileStat): Access {
  const access = readAccess(path, stat);
  access.attributes.delete("security.capability");
  return access;
}

/** For a change whose failure the caller reports as a loss. */
export function succeeds(action: () => void): boolean {
  try {
    action();
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable || isInternal(error)) throw error;
    return false;
  }
}

/** Gives the owner and the group as far as we may, and tells which the file then has. */
export function setOwners(path: string, { uid, gid }: Access): { hasOwner: boolean; hasGroup: boolean } {
  const { lstat, setOwner } = files();
  let stat = lstat(path);
  if (stat.uid !== uid || stat.gid !== gid) {
    // Only root can give a file away. The group may still be ours to keep.
    if (!succeeds(() => setOwner(path, uid, gid))) succeeds(() => setOwner(path, null, gid));
    stat = lstat(path);
  }
  return { hasOwner: stat.uid === uid, hasGroup: stat.gid === gid };
}

/** Sets a mode where the file system has modes, and gives the one that the file then has. */
export function setMode(path: string, mode: number): number {
  try {
    if (!isWindows()) files().setMode(path, mode);
    return mode;
  } catch (error) {
    if (!hasCode(error, "EPERM", "EACCES") && !isUnsupported(error)) throw error;
    return files().stat(path).mode! & 0o7777;
  }
}

/** Whether a file has the attribute that on Windows stands for a mode. */
export function isReadOnly({ isFile, mode }: FileStat): boolean {
  return isWindows() && isFile && mode !== null && (mode & 0o200) === 0;
}

/** `Deno.copyFile` passes the attribute on. While a file has it, it cannot be changed, synced, replaced or removed. */
export function setReadOnly(path: string, isSet: boolean): void {
  if (isWindows()) files().setMode(path, isSet ? 0o444 : 0o666);
}

/**
 * Gives a private file of ours this access. Where a part cannot be kept, nobody gains by it, and the result says
 * so in words.
 */
export function applyAccess(path: string, access: Access): string | undefined {
  if (isWindows()) return undefined;
  const { hasOwner, hasGroup } = setOwners(path, access);
  const lost = [...hasOwner ? [] : [`owner (${access.uid})`], ...hasGroup ? [] : [`group (${access.gid})`]];
  let mode = hasOwner && hasGroup ? access.mode : access.mode & 0o777;
  if (!hasGroup) {
    // The old group's members are now among the others, and some of the others are in the new group.
    const common = mode >> 3 & mode & 0o7;
    mode = mode & 0o700 | common << 3 | common;
  }
  // The folder may have passed on an ACL that the old file did not have.
  removeAttribute(path, ACCESS_ACL);
  // The ACL goes last, since it may take away the right to set the others.
  const attributes = [...access.attributes].sort(([a], [b]) =>
    Number(a === ACCESS_ACL) - Number(b === ACCESS_ACL)
  );
  for (const [name, value] of attributes) {
    const isAcl = name === ACCESS_ACL;
    if (value && (hasGroup || !isAcl) && setAttribute(path, name, value)) continue;
    lost.push(isAcl ? "ACL" : `attribute ${name}`);
    // An ACL can deny what the mode seems to allow.
    if (isAcl) mode &= 0o700;
  }
  const actual = setMode(path, mode);
  if (lost.length === 0 && actual !== access.mode) lost.push("mode");
  if (lost.length === 0) return undefined;
  const change = actual === access.mode
    ? ""
    : `; the mode is now ${actual.toString(8)}, not ${access.mode.toString(8)}`;
  return `its ${lost.join(" and ")} could not be kept${change}`;
}
