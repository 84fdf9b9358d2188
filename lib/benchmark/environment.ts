// Describes the machine and the disk.
import { type Mount, mountOf } from "../os/mounts.ts";

/** Where a benchmark ran. */
export interface Environment {
  /** In ISO 8601. */
  date: string;
  /** Its version. */
  deno: string;
  /** As in `Deno.build`. */
  os: string;
  /** Null without the permission to ask. */
  osRelease: string | null;
  /** As in `Deno.build`. */
  arch: string;
  /** Logical ones. */
  cores: number;
  /** Of the folder that was written to. */
  fileSystem: string | null;
  /** Of what was copied. */
  sourceFileSystem?: string | null;
  /** Of the folder that was written to. Only Linux tells, and only with FFI or all permissions. */
  mount?: Mount | null;
  /** Of what was copied. */
  sourceMount?: Mount | null;
  /** The source and the copies were on one file system. */
  isOneDisk?: boolean;
}

/** Linux's magic numbers. */
const FILE_SYSTEMS: Record<number, string> = {
  0xef53: "ext4",
  0x58465342: "xfs",
  0x9123683e: "btrfs",
  0x2fc12fc1: "zfs",
  0xf2f52010: "f2fs",
  0x01021994: "tmpfs",
  0x794c7630: "overlayfs",
  0x6969: "nfs",
  0xfe534d42: "smb",
  0xff534d42: "smb",
  0x4d44: "fat",
  0x2011bab0: "exfat",
  0x65735546: "fuse",
};

const NEVER_CLONING = ["ext4", "tmpfs", "f2fs", "fat", "exfat"];
/** Each of their volumes has a device number of its own, and still they can clone from one to another. */
const CLONING_ACROSS = ["btrfs", "zfs"];

/** These details are optional, so they never cause a permission prompt. */
function mayAsk(kind: "statfs" | "osRelease"): boolean {
  return Deno.permissions.querySync({ name: "sys", kind }).state === "granted";
}

export function diskOf(folder: string): { freeBytes: number; fileSystem?: string } | undefined {
  if (!mayAsk("statfs")) return undefined;
  const { bavail, blocks, bsize, type } = process.getBuiltinModule("node:fs").statfsSync(folder);
  // Some virtual file systems report no size at all.
  return { freeBytes: blocks > 0 ? bavail * bsize : Infinity, fileSystem: FILE_SYSTEMS[type] };
}

export function isOneDisk(a: string, b: string): boolean {
  return Deno.statSync(a).dev === Deno.statSync(b).dev;
}

/** False where the file systems rule it out. */
export function mayClone({ fileSystem, sourceFileSystem, isOneDisk = true }: Environment): boolean {
  if (isOneDisk) return !NEVER_CLONING.includes(fileSystem ?? "");
  return fileSystem === sourceFileSystem && CLONING_ACROSS.includes(fileSystem ?? "");
}

export function describeEnvironment(folder: string, source: string | undefined): Environment {
  return {
    date: new Date().toISOString(),
    deno: Deno.version.deno,
    os: Deno.build.os,
    osRelease: mayAsk("osRelease") ? Deno.osRelease() : null,
    arch: Deno.build.arch,
    cores: navigator.hardwareConcurrency,
    fileSystem: diskOf(folder)?.fileSystem ?? null,
    sourceFileSystem: diskOf(source ?? folder)?.fileSystem ?? null,
    mount: mountOf(folder) ?? null,
    sourceMount: mountOf(source ?? folder) ?? null,
    isOneDisk: isOneDisk(source ?? folder, folder),
  };
}
