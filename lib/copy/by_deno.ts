// Copies a file by `Deno.copyFile`, which without the C library is the one way to clone, or to copy in the kernel.
import { KIB, MIB } from "../base/bytes.ts";
import type { FileStat } from "../os/descriptor.ts";
import { statIfExists } from "../os/file_identity.ts";
import { exactPath } from "../os/paths.ts";
import { waitFor, type Work } from "../os/work.ts";
import { setReadOnly } from "../write/access.ts";
import type { FileSettings, Pair } from "./settings.ts";
import { isSparse } from "./sparse.ts";

/** Deno clones no smaller file, and our own loop copies one in a single read. */
const LEAST_SIZE = 128 * KIB;
/** A file of this size is copied before anyone looks for progress. */
const QUICK_SIZE = 32 * MIB;
const WATCH_MS = 100;

/** `Deno.copyFile` may fill holes, and from the start its copy has the source's mode, whatever `mode` it is to have. */
export function suitsDeno(stat: FileStat, mode: number, settings: FileSettings): boolean {
  const { reflink = "auto", sparse = "auto", bufferSize, keep } = settings;
  if (stat.size <= LEAST_SIZE || isSparse(stat)) return false;
  if (reflink !== "auto" || sparse !== "auto" || bufferSize !== undefined) return false;
  const sourceMode = Deno.build.os === "windows" ? 0 : stat.mode!;
  // Until it is given the source's group, the copy's is ours.
  return !allowsMore(sourceMode, mode) && !(favoursGroup(sourceMode) && keep?.ownership);
}

/** Whether a mode has a special bit, or lets the group or others do something that `limit` does not. */
function allowsMore(mode: number, limit: number): boolean {
  return (mode & 0o7000) !== 0 || (mode & ~limit & 0o077) !== 0;
}

/** Whether the group may do something that others may not. */
function favoursGroup(mode: number): boolean {
  return ((mode >> 3) & ~mode & 0o7) !== 0;
}

function endsSoon(copying: Promise<void>): Promise<boolean> {
  const late = Promise.withResolvers<boolean>();
  const timer = setTimeout(() => late.resolve(false), WATCH_MS);
  return Promise.race([copying.then(() => true), late.promise]).finally(() => clearTimeout(timer));
}

/** Yields the number of new bytes now and then. Where it is given up, the caller removes the copy. */
export function* copyByDeno({ source, target }: Pair, size: number, canWait: boolean): Work {
  const paths = [exactPath(source), exactPath(target)] as const;
  let reported = 0;
  if (size <= QUICK_SIZE || !canWait) Deno.copyFileSync(...paths);
  else {
    const done = Deno.copyFile(...paths);
    while (!(yield* waitFor(endsSoon(done)))) {
      const written = statIfExists(target)?.size;
      // To give up before the copy exists would leave it behind.
      if (written === undefined) continue;
      yield written - reported;
      reported = written;
    }
  }
  yield size - reported;
  setReadOnly(target, false);
  // These two systems pass on the source's times, which cp does only when asked.
  if (Deno.build.os === "darwin" || Deno.build.os === "windows") {
    Deno.utimeSync(target, new Date(), new Date());
  }
}
