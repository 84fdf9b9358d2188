// Paths as the user spelled them. @std/path would fold `link/..` away, which changes the file that is meant, and
// loading it sets up Node's `process`, which doubles a tool's start-up time.
import { attempt, isExternal, onFile } from "../base/errors.ts";
import { InexactNameError } from "./error_codes.ts";

export function isWindows(): boolean {
  return Deno.build.os === "windows";
}

function nameStart(path: string): number {
  return Math.max(
    path.lastIndexOf("/"),
    isWindows() ? Math.max(path.lastIndexOf("\\"), path.indexOf(":")) : -1,
  ) + 1;
}

/** What comes before the file's name, with its separator: empty for a bare name. */
export function folderOf(path: string): string {
  return path.slice(0, nameStart(path));
}

export function nameOf(path: string): string {
  return path.slice(nameStart(path));
}

/** The name's last extension with its dot, or nothing. A leading dot starts none. */
export function extensionOf(path: string): string {
  return /(?<=.)\.[^.]+$/s.exec(nameOf(path))?.[0] ?? "";
}

/** That of doc.tar.gz is both. */
export function fullExtensionOf(path: string): string {
  return /(?<=.)\.[a-z][a-z\d]{0,4}\.(gz|zst|xz|bz2|lz4)$/is.exec(nameOf(path))?.[0] ?? extensionOf(path);
}

export function isAbsolute(path: string): boolean {
  return path.startsWith("/") || (isWindows() && /^(\\|[a-z]:)/i.test(path));
}

/** `name` inside `folder`. An empty folder is the current one. */
export function inFolder(folder: string, name: string): string {
  if (nameOf(folder) === "") return folder + name;
  // On Windows a path goes on as it began.
  return folder + (isWindows() && !folder.includes("/") ? "\\" : "/") + name;
}

/** The path with `/` between its parts, on any system. */
export function withSlashes(path: string): string {
  return isWindows() ? path.replaceAll("\\", "/") : path;
}

/** Whether a relative name could lead out of its folder, on any system. */
export function escapesFolder(name: string): boolean {
  return /^([/\\]|[a-z]:[/\\])/i.test(name) || isAbsolute(name) || name.split(/[/\\]/).includes("..");
}

/** Whether Deno allows it without a prompt. */
export function isGranted(name: "read" | "write", path: string | URL): boolean {
  return Deno.permissions.querySync({ name, path }).state === "granted";
}

export function mayRead(path: string | URL): boolean {
  return isGranted("read", path);
}

export function mayWrite(path: string): boolean {
  return isGranted("write", path);
}

/** Whether it is granted for every path. */
export function isUnlimited(name: "read" | "write"): boolean {
  const { state, partial } = Deno.permissions.querySync({ name });
  return state === "granted" && !partial;
}

/** Whether Deno takes this path for a symlink, which with a last `/` or `/.` only its sandbox does. */
function isTakenForSymlink(path: string): boolean {
  return mayRead(path) && !!attempt(() => Deno.lstatSync(path).isSymlink, isExternal);
}

/** Deno's sandbox folds `link/..` away, and so means another file. The link's real path avoids that. */
export function asTheSystemReads(path: string): string {
  if (!path.includes("/..") || isWindows()) return path;
  let passed = "";
  for (const step of path.split(/(?=\/)/)) {
    const isMisread = step === "/.." && passed !== "" && isTakenForSymlink(`${passed}/.`);
    passed = (isMisread ? onFile(path, () => Deno.realPathSync(passed)) : passed) + step;
  }
  return passed;
}

/** The folder that `link/` stands for, where Deno would take it for the link. */
export function throughLastSlash(path: string): string {
  return /\/\.?$/.test(path) && isTakenForSymlink(path)
    ? `${onFile(path, () => Deno.realPathSync(path))}/`
    : path;
}

export function toPath(path: string | URL): string {
  if (typeof path === "string") return asTheSystemReads(path);
  if (path.protocol !== "file:") throw new TypeError(`${path} is not a file URL`);
  const decoded = decodeURIComponent(path.pathname);
  if (!isWindows()) return decoded;
  return path.host ? `//${path.host}${decoded}` : decoded.replace(/^\/(?=[a-z]:)/i, "");
}

/** A path for Deno's API, which would put U+FFFD for bytes that are not UTF-8, and so open another file. */
export function exactPath(path: string): string {
  if (path.isWellFormed()) return path;
  throw new InexactNameError("the name is not valid UTF-8, and Deno cannot open it");
}

export function withoutLastSlash(path: string): string {
  return path.replace(isWindows() ? /(?<=[^:])[/\\]+$/ : /(?<=.)\/+$/, "");
}
