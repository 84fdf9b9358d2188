// Asks for Deno's permissions by folder, in few prompts.
import { inFolder, isAbsolute, isGranted, isUnlimited, withSlashes } from "./paths.ts";

/** More folders than these are asked for as the one that holds them all. */
export const MOST_WRITTEN = 2;

/** The steps from the root, which is the first. Like Deno's sandbox, it folds `..` away. */
function stepsOf(path: string): string[] {
  const whole = withSlashes(isAbsolute(path) ? path : inFolder(Deno.cwd(), path));
  const [root, ...rest] = whole.split(/(?<!^\/)(?<!^(?=\/\/))\//);
  const steps: string[] = [];
  for (const step of rest) {
    if (step === "..") steps.pop();
    else if (step !== "." && step !== "") steps.push(step);
  }
  return [root, ...steps];
}

function joined(steps: string[]): string {
  return `${steps.join("/")}/`;
}

/** The folder that a path is in, or the path itself where it is spelled as a folder or lies in the root. */
export function folderFor(path: string): string {
  const steps = stepsOf(path);
  const isFolder = /(^|\/)\.{0,2}$/.test(withSlashes(path)) || steps.length <= 2;
  return joined(isFolder ? steps : steps.slice(0, -1));
}

/** Those that lie in no other or, if they are more than `most`, the one that holds them all. */
export function fewest(folders: string[], most: number): string[] {
  const outermost: string[] = [];
  for (const folder of folders.toSorted()) {
    if (outermost.length === 0 || !folder.startsWith(outermost.at(-1)!)) outermost.push(folder);
  }
  if (outermost.length <= most) return outermost;
  const [first, last] = [stepsOf(outermost[0]), stepsOf(outermost.at(-1)!)];
  const shared = first.findIndex((step, index) => step !== last[index]);
  // Two drives have no folder in common.
  return shared > 0 ? [joined(first.slice(0, shared))] : outermost;
}

export function canAsk(): boolean {
  return Deno.stdin.isTerminal() && Deno.stderr.isTerminal();
}

/** Takes folders as {@linkcode folderFor} spells them, and gives whether all are granted now. */
export function askForFolders(name: "read" | "write", folders: string[], most = MOST_WRITTEN): boolean {
  const lacking = [...new Set(folders)].filter((folder) => !isGranted(name, folder));
  if (lacking.length > 0 && !canAsk()) return false;
  return fewest(lacking, most).every((folder) =>
    // Deno makes a symlink only with permission for all paths, which that for the root is not.
    Deno.permissions.requestSync({ name, path: folder === "/" ? undefined : folder }).state === "granted"
  );
}

/** For a job that must not stop halfway. It fails as Deno would at the first of these paths that it has no right to. */
export function requireAccess(name: "read" | "write", paths: () => string[]): void {
  if (isUnlimited(name)) return;
  const isLacking = (path: string) => !isGranted(name, path);
  const lacking = paths().filter(isLacking);
  askForFolders(name, lacking.map(folderFor));
  const refused = lacking.find(isLacking);
  if (refused === undefined) return;
  throw new Deno.errors.NotCapable(
    `Requires ${name} access to "${refused}", run again with the --allow-${name} flag`,
  );
}
