// Finds the mount that a path lies on, in Linux's list of them.
import { KIB } from "../base/bytes.ts";
import { attempt } from "../base/errors.ts";
import { decodeLossless } from "../base/lossless.ts";
import { isOutOfReach } from "./error_codes.ts";
import { files } from "./files.ts";
import { inFolder } from "./paths.ts";

/** How a file system is mounted. */
export interface Mount {
  /** As `mount` shows it, such as `ext4` or `fuse.sshfs`. */
  type: string;
  /** Those of the mount and of the file system, between commas. */
  options: string;
}

/** Deno shows /proc only with all permissions, and would ask for them. The C library needs none. */
function readList(): string {
  const system = files("read");
  const granted = (name: "run" | "net") => Deno.permissions.querySync({ name }).state === "granted";
  if (Deno.build.os !== "linux" || !(system.isExact || (granted("run") && granted("net")))) return "";
  using file = system.open("/proc/self/mountinfo");
  const buffer = new Uint8Array(64 * KIB);
  let text = "";
  for (let count = file.readSync(buffer); count; count = file.readSync(buffer)) {
    text += decodeLossless(buffer.subarray(0, count));
  }
  return text;
}

/** Of a real path, in a list in the form of /proc/self/mountinfo. */
export function findMount(path: string, list: string): Mount | undefined {
  let found: Mount & { point: string } | undefined;
  for (const line of list.split("\n")) {
    const [own, shared] = line.split(" - ").map((half) => half.split(" "));
    if (!shared) continue;
    const point = own[4].replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8)));
    // Of two mounts on one folder, the later one is seen.
    if (!inFolder(path, "").startsWith(inFolder(point, "")) || point.length < (found?.point.length ?? 0)) {
      continue;
    }
    const options = new Set([...own[5].split(","), ...shared[2].split(",").slice(1)]);
    found = { point, type: shared[0], options: [...options].join() };
  }
  return found && { type: found.type, options: found.options };
}

/** Undefined where the system, or our permissions, do not tell. */
export function mountOf(path: string): Mount | undefined {
  return attempt(() => findMount(Deno.realPathSync(path), readList()), isOutOfReach);
}
