// What a tool does where `deno run` has not been given its permissions: it asks once, or names the command that works.
import { attempt, isExternal } from "../base/errors.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { askForFolders, canAsk, fewest, folderFor, MOST_WRITTEN } from "../os/folder_prompts.ts";
import { folderOf, inFolder, isAbsolute, mayRead, mayWrite, toPath, withSlashes } from "../os/paths.ts";
import { isStdin } from "../read/operands.ts";
import { shellCommandLine } from "../text/escape.ts";
import type { Given } from "./parse.ts";
import type { Tool } from "./tool.ts";

const MOST_PROMPTS = 3;
/** Deno opens these only with every permission. */
const SYSTEM_PATH = /(^|=)\/(proc|sys|dev)\/(?!fd\/|std(in|out|err)$|null$|zero$|u?random$)/;

/** What this run needs, as after `--allow-`. Each tool works without FFI. */
export function permissionsOfRun(
  { permissions = [], optionPermissions = [] }: Tool,
  given: Given[],
): string[] {
  const uses = given.flatMap(([key, text]) => [key, `${key}=${text}`]);
  const extras = optionPermissions.filter(({ options }) => options.some((use) => uses.includes(use)));
  return [...new Set([...permissions, ...extras.flatMap((extra) => extra.permissions)])]
    .filter((name) => name !== "ffi");
}

/** This very run, with those permissions. */
export function commandWith(permissions: string[], args: string[]): string {
  const { mainModule } = Deno;
  const path = mainModule.startsWith("file:") ? toPath(new URL(mainModule)) : mainModule;
  const here = withSlashes(inFolder(attempt(() => Deno.cwd(), isOutOfReach) ?? "", ""));
  const script = path.startsWith(here) ? path.slice(here.length) : path;
  const names = args.some((arg) => SYSTEM_PATH.test(arg)) ? ["all"] : permissions;
  return shellCommandLine(["deno", "run", ...names.map((name) => `--allow-${name}`), script, ...args]);
}

/** Where a symlink leads, by as many steps as can be read. */
function linkTargets(path: string, hopsLeft = 8): string[] {
  const content = hopsLeft > 0 && mayRead(path) && attempt(() => Deno.readLinkSync(path), isExternal);
  if (!content) return [];
  const target = isAbsolute(content) ? content : folderOf(path) + content;
  return [target, ...linkTargets(target, hopsLeft - 1)];
}

/** Deno asks for the real path of a folder that is behind a symlink, and would otherwise ask for each file in it. */
function realFolders(folders: string[]): string[] {
  return [...new Set(folders)].filter(mayRead)
    .flatMap((folder) =>
      attempt(() => folderFor(inFolder(Deno.realPathSync(folder), ".")), isExternal) ?? []
    );
}

/**
 * Left to itself, Deno would ask for each temporary name, and for each name that is only looked for. A refusal is no
 * failure yet: that comes where the job needs the permission.
 */
export function askUpFront(
  permissions: string[],
  pathsOfRun: () => { read: string[]; written: string[] },
): void {
  const lacks = (name: "read" | "write") =>
    permissions.includes(name) && Deno.permissions.querySync({ name }).state === "prompt";
  if (!(lacks("read") || lacks("write")) || !canAsk()) return;
  const paths = pathsOfRun();
  const isFile = (path: string) => !isStdin(path) && !SYSTEM_PATH.test(path);
  const read = paths.read.filter(isFile);
  let written = paths.written.filter(isFile);
  const toWrite = fewest(written.map(folderFor), MOST_WRITTEN);
  const others = permissions.includes("run")
    ? permissions.filter((name) => /^(run|env)/.test(name)).length
    : 0;
  const promptsLeft = Math.max(1, MOST_PROMPTS - others - toWrite.filter((it) => !mayWrite(it)).length);
  const toRead = read.filter((path) => !mayRead(path || ".")).map(folderFor);
  if (!askForFolders("read", [...toRead, ...toWrite], promptsLeft) || written.length === 0) return;

  // Now they can be looked at. A folder that is written into needs no permission for its neighbours.
  written = written.flatMap((path) => [path, ...linkTargets(path)]);
  if (!askForFolders("read", written.map(folderFor))) return;
  const isFolder = (path: string) => attempt(() => Deno.statSync(path).isDirectory, isExternal);
  const folders = written.map((path) => folderFor(isFolder(path) ? inFolder(path, ".") : path));
  askForFolders("read", realFolders([...read.map(folderFor), ...folders]));
  askForFolders("write", [...folders, ...realFolders(folders)]);
}
