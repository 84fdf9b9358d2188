// The globs of --exclude.
import type { Entry } from "../../copy/settings.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";
import { inFolder, isAbsolute, isWindows, withSlashes } from "../../os/paths.ts";
import { globPattern } from "../../scan/glob.ts";

const ANCHOR = /^\.?\/+/;

/** As in rsync, what a glob sees of a source: its name, unless it ends with a slash, or with --parents its whole path. */
function namesOf(top: string, hasParents: boolean): string[] {
  const names = withSlashes(top).split("/");
  return (hasParents ? names : names.slice(-1)).filter((name) => !/^\.{0,2}$/.test(name));
}

/** A glob matches the end of a path or, where it starts with `/` or `./`, the path below a source. */
export function excluding(globs: string[], hasParents: boolean): ((entry: Entry) => boolean) | undefined {
  if (globs.length === 0) return undefined;
  const patternOf = (glob: string) =>
    globPattern(glob.replace(/\/+$/, ""), {
      crossesFolders: false,
      foldCase: isWindows(),
      hasDoubleStar: true,
    });
  const rules = globs.map(withSlashes).map((glob) => ({
    glob,
    // `**/` may stand for no folder at all.
    whole: patternOf(glob.replace(/^\*\*\/(?=.)/, "")),
    fromTop: ANCHOR.test(glob) ? patternOf(glob.replace(ANCHOR, "")) : undefined,
  }));
  return ({ source, top, isFolder }) => {
    const below = withSlashes(source.slice(top.length)).replace(/^\/+/, "");
    const names = namesOf(top, hasParents);
    const tails = [...names, ...below.split("/")]
      .map((_, index, all) => all.slice(index).join("/"));
    return !rules.some(({ glob, whole, fromTop }) => {
      if (glob.endsWith("/") && !isFolder) return false;
      // It spells out the source, as `/home/me/.cache` does for `/home/me`.
      const isOwnPath = (fromTop || isAbsolute(glob)) && glob.startsWith(withSlashes(top));
      if (isOwnPath && whole.test(withSlashes(source))) return true;
      if (!fromTop) return tails.some((path) => whole.test(path));
      if (fromTop.test(below)) return true;
      // As rsync has it, it starts with the source's own name, and nothing below the source is called that.
      return glob.replace(ANCHOR, "").startsWith(`${names[0]}/`) && fromTop.test(tails[0]) &&
        !statIfExists(inFolder(top, names[0]), files().lstat);
    });
  };
}
