// Tells a copy from a clone and from a link, by what is on the disk.
import { Descriptor } from "../os/descriptor.ts";
import { isSameFile } from "../os/file_identity.ts";
import { files } from "../os/files.ts";
import { sharedBytes } from "../os/kernel_copy.ts";

/** New bytes on the disk, blocks that are shared with the source, or the source itself under another name. */
export type Outcome = "copy" | "clone" | "link";

export interface Footprint {
  outcome: Outcome;
  /** What it takes on the disk that the source did not take already. Null where the system does not tell. */
  diskBytes: number | null;
  /** Nothing could tell whether it shares the source's blocks. */
  isUnsure?: boolean;
}

export function outcomeOf(source: string, target: string): Footprint {
  const system = files("read");
  const stat = system.lstat(target);
  if (stat.isSymlink || isSameFile(stat, system.stat(source))) return { outcome: "link", diskBytes: 0 };
  using file = system.open(target);
  const shared = file instanceof Descriptor ? sharedBytes(file) : undefined;
  const diskBytes = stat.blocks === null ? null : Math.max(0, stat.blocks * 512 - (shared ?? 0));
  return {
    outcome: shared && shared > diskBytes! ? "clone" : "copy",
    diskBytes,
    isUnsure: shared === undefined,
  };
}
