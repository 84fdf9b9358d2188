// Checks file names before any is used.
import { utf8 } from "../base/bytes.ts";
import { escapesFolder, isWindows } from "../os/paths.ts";

export const MAX_NAME_BYTES = 255;
const MAX_PATH_BYTES = 4095;

/** Why no system should be given this name, relative to its folder; undefined where it is fine. */
export function problemWith(name: string): string | undefined {
  const steps = name.split("/");
  if (/[\p{Cc}\ufeff\ufffd]/u.test(name)) return "holds a control character or a damaged one";
  if (escapesFolder(name)) return "leads out of its directory";
  if (steps.some((step) => step === "") || steps.at(-1) === ".") return "has an empty part";
  const isLong = (text: string, limit: number) => text.length * 3 > limit && utf8(text).length > limit;
  if (steps.some((step) => isLong(step, MAX_NAME_BYTES))) {
    return `is too long: a name has at most ${MAX_NAME_BYTES} bytes`;
  }
  if (isLong(name, MAX_PATH_BYTES)) return `is too long: a path has at most ${MAX_PATH_BYTES} bytes`;
  return isWindows() && isForbiddenOnWindows(name) ? "is not allowed on Windows" : undefined;
}

export function isForbiddenOnWindows(name: string): boolean {
  return /[<>:"|?*\\]|[^./][. ](\/|$)|(^|\/)(con|prn|aux|nul|(com|lpt)[1-9¹²³]) *([./]|$)/i.test(name);
}

/** Fails on the first name that clashes with another on a disk that ignores case. */
export function checkDistinct(names: Iterable<string>): void {
  const seen = new Map<string, string>();
  const folders = new Set<string>();
  for (const name of names) {
    const key = name.normalize().toLowerCase().replace(/(?<=^|\/)\.\//g, "");
    const earlier = seen.get(key);
    if (earlier === name) {
      throw new RangeError(
        `'${name}' comes twice: the template needs {n}, another variable or a finer format`,
      );
    }
    if (earlier !== undefined) {
      throw new RangeError(`'${earlier}' and '${name}' are duplicates on a disk that ignores case`);
    }
    seen.set(key, name);
    for (let end = key.indexOf("/"); end >= 0; end = key.indexOf("/", end + 1)) {
      folders.add(key.slice(0, end));
    }
  }
  const both = [...folders].find((folder) => seen.has(folder));
  if (both !== undefined) throw new RangeError(`'${seen.get(both)}' would be both a file and a directory`);
}
