// The steps of a job, each of which the system takes in one call, and how to take them back.
import { attempt, isExternal, onFile } from "../../base/errors.ts";
import { modifiedAt } from "../../os/descriptor.ts";
import { isMissing } from "../../os/error_codes.ts";
import { hasExactId, isSameFile } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";

/** Its paths are real ones, as they are when its turn comes. `park` is a move to a temporary name. */
export type Step =
  | { action: "move" | "park"; from: string; to: string; stamp?: string }
  | { action: "mkdir" | "rmdir"; from?: undefined; to: string; stamp?: undefined };

export function reversed({ action, from, to, stamp }: Step): Step {
  if (from !== undefined) return { action: "move", from: to, to: from, stamp };
  return { action: action === "mkdir" ? "rmdir" : "mkdir", to };
}

/** A file's id, size and time, by which an undo knows it again. */
export function stampOf(path: string): string {
  const stat = onFile(path, () => files().lstat(path));
  return `${stat.ino ?? 0} ${stat.size} ${Math.floor(modifiedAt(stat))}`;
}

/** An edit keeps a file's id. A copy, or a disk without lasting ids, keeps its size and time. */
export function areStampsAlike(first: string, second: string): boolean {
  const [[id, ...rest], [otherId, ...otherRest]] = [first, second].map((stamp) => stamp.split(" "));
  return (id !== "0" && id === otherId) || `${rest}` === `${otherRest}`;
}

export function isThere(path: string): boolean {
  return !!look(path);
}

function look(path: string) {
  return attempt(() => files().lstat(path), isMissing);
}

export function take({ action, from, to }: Step): void {
  if (from !== undefined) return files().renameToFree(from, to);
  if (action === "mkdir") return void (look(to)?.isDirectory || files().makeFolder(to, 0o777));
  // A folder stays where something else has been put into it.
  if (look(to)?.isDirectory && files().list(to).length === 0) files().remove(to);
}

/** Whether the disk shows a step as taken. */
export function isTaken({ action, from, to }: Step): boolean {
  if (from !== undefined) return !look(from) && !!look(to);
  return action === "mkdir" ? !!look(to)?.isDirectory : !look(to);
}

/** Without FFI a move makes a link and then removes the old name, so one that was cut short leaves both. */
export function isHalfTaken({ from, to }: Step): boolean {
  const [old, link] = from === undefined ? [] : [look(from), look(to)];
  return !!old && !!link && (old.nlink ?? 1) > 1 && hasExactId(old) && isSameFile(old, link);
}

/** It is for clean-up, which must not hide the failure that led to it. */
export function dropHalfStep(step: Step): void {
  attempt(() => isHalfTaken(step) && files().remove(step.to), isExternal);
}
