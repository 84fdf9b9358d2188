// Gives a copy what it is to keep of its source, and of the file that it replaces.
import { ACCESS_ACL, DEFAULT_ACL, removeAttribute, setAttribute } from "../os/attributes.ts";
import type { FileStat } from "../os/descriptor.ts";
import { files } from "../os/files.ts";
import { isWindows } from "../os/paths.ts";
import {
  type Access,
  applyAccess,
  inheritedAccess,
  readAccess,
  setMode,
  setOwners,
  succeeds,
} from "../write/access.ts";
import { linkTarget } from "../write/destination.ts";
import type { Attribute, Kept } from "./settings.ts";

export interface FileAt {
  path: string;
  stat: FileStat;
}

/** Where the rest comes from. By default the copy stays as it was made. */
export interface Fallback {
  replaced?: FileAt;
  mode?: number;
}

function attributeOf(extendedAttribute: string): Attribute {
  if (extendedAttribute === ACCESS_ACL || extendedAttribute === DEFAULT_ACL) return "mode";
  return extendedAttribute === "security.selinux" ? "context" : "xattr";
}

export function keepsAccess({ mode, ownership, context, xattr }: Kept): boolean {
  return !!(mode || ownership || context || xattr);
}

/** Says what could not be kept. */
export function keepMetadata(source: FileAt, path: string, keep: Kept, fallback: Fallback = {}): string[] {
  const losses = source.stat.isSymlink
    ? keepOfSymlink(source, path, keep)
    : [keepAccess(source, path, keep, fallback)];
  if (keep.timestamps && !succeeds(() => files().setTimes(path, source.stat))) {
    losses.push("its times could not be kept");
  }
  return losses.filter((loss) => loss !== undefined);
}

function keptAccess(path: string, stat: FileStat, keep: Kept): Access {
  const access = readAccess(path, stat);
  for (const name of access.attributes.keys()) if (!keep[attributeOf(name)]) access.attributes.delete(name);
  return access;
}

function keepAccess(source: FileAt, path: string, keep: Kept, fallback: Fallback): string | undefined {
  const { replaced, mode } = fallback;
  if (!keepsAccess(keep) && !replaced) {
    if (mode !== undefined) setMode(path, mode);
    return undefined;
  }
  const kept = keptAccess(linkTarget(source.path), source.stat, keep);
  // The target's folder may have passed one on.
  if (keep.mode && source.stat.isDirectory) removeAttribute(path, DEFAULT_ACL);
  if (keep.mode && keep.ownership && !replaced) return applyAccess(path, kept);

  const rest = replaced
    ? inheritedAccess(replaced.path, replaced.stat)
    : readAccess(path, files().stat(path));
  const { uid, gid } = keep.ownership ? kept : rest;
  const others = [...rest.attributes].filter(([name]) => !keep[attributeOf(name)]);
  return applyAccess(path, {
    uid,
    gid,
    mode: keep.mode ? kept.mode : mode ?? rest.mode,
    attributes: new Map([...others, ...kept.attributes]),
  });
}

/** A symlink has no mode of its own, and only root can give it attributes. */
function keepOfSymlink(source: FileAt, path: string, keep: Kept): (string | undefined)[] {
  if (!keepsAccess(keep) || isWindows()) return [];
  const access = keptAccess(source.path, source.stat, keep);
  const losses: string[] = [];
  if (keep.ownership) {
    const { hasOwner, hasGroup } = setOwners(path, access);
    if (!hasOwner || !hasGroup) losses.push("its owner could not be kept");
  }
  for (const [name, value] of access.attributes) {
    if (!value || !setAttribute(path, name, value)) losses.push(`its attribute ${name} could not be kept`);
  }
  return losses;
}
