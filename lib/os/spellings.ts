// Names that a file system may take for one, such as README and readme on exFAT.
import { isOutOfReach, isUnsupported } from "./error_codes.ts";
import { withSlashes } from "./paths.ts";

/** What is left of a name on the least exact of file systems. */
export function foldedName(name: string): string {
  return name.normalize().toUpperCase().toLowerCase().replace(/[. ]+$/, "");
}

function partsOf(path: string): string[] {
  return withSlashes(Deno.realPathSync(path)).split("/");
}

/**
 * Whether two paths are one file, spelled in two ways. Its id cannot tell, since FUSE gives each spelling its own.
 * Two files would both be listed in their folder.
 */
export function areSpellingsOfOne(first: string, second: string): boolean {
  try {
    const [a, b] = [partsOf(first), partsOf(second)];
    if (a.map(foldedName).join("/") !== b.map(foldedName).join("/")) return false;
    return a.every((name, index) => {
      if (name === b[index]) return true;
      const listed = Array.from(Deno.readDirSync(`${a.slice(0, index).join("/")}/`), (entry) => entry.name);
      return !listed.includes(name) || !listed.includes(b[index]);
    });
  } catch (error) {
    // Windows gives no real path on some drives.
    if (isOutOfReach(error) || isUnsupported(error)) return false;
    throw error;
  }
}
