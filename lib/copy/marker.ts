// The marker in the top folder of a copy that has not ended. It holds the real path of the source.
import { attempt, isA } from "../base/errors.ts";
import { hasCode, isOutOfReach } from "../os/error_codes.ts";
import { files } from "../os/files.ts";
import { folderOf, inFolder, withoutLastSlash } from "../os/paths.ts";
import { removeIfThere, temporaryName } from "../write/temporary.ts";
import type { Pair } from "./settings.ts";

export const MARKER = ".byteline-unfinished";

/** Whether the target is the copy of the source that an earlier run began. */
export function isUnfinishedCopy({ source, target }: Pair): boolean {
  const marked = attempt(() => Deno.readTextFileSync(inFolder(target, MARKER)), isNoMarker);
  return marked !== undefined && marked === attempt(() => Deno.realPathSync(source), isOutOfReach);
}

function isNoMarker(error: unknown): boolean {
  return isOutOfReach(error) || hasCode(error, "EISDIR");
}

/** Another run may have finished the same copy. */
export function removeMarker(folder: string): void {
  attempt(() => files().remove(inFolder(folder, MARKER)), isA(Deno.errors.NotFound));
}

/** The folder and its marker appear in one step. */
export function makeMarkedFolder({ source, target }: Pair, mode: number): void {
  const place = withoutLastSlash(target);
  const temporary = folderOf(place) + temporaryName();
  const marker = inFolder(temporary, MARKER);
  files().makeFolder(temporary, mode);
  try {
    Deno.writeTextFileSync(marker, Deno.realPathSync(source));
    files().renameToFree(temporary, place);
  } catch (error) {
    [marker, temporary].forEach(removeIfThere);
    throw error;
  }
}
