// The globs of --exclude.
import type { Entry } from "../../copy/settings.ts";
import { isWindows, withSlashes } from "../../os/paths.ts";
import { globPattern } from "../../scan/glob.ts";

const ANCHOR = /^\.?\/+/;

/** A glob matches the end of a path or, where it starts with `/` or `./`, the path below a source, as in rsync. */
export function excluding(globs: string[]): ((entry: Entry) => boolean) | undefined {
  if (globs.length === 0) return undefined;
  const patternOf = (glob: string) =>
    globPattern(glob.replace(/\/+$/, ""), {
      crossesFolders: false,
      foldCase: isWindows(),
      hasDoubleStar: true,
    });
  const rules = globs.map(withSlashes).map((glob) => ({
    needsFolder: glob.endsWith("/"),
    tail: patternOf(glob),
    fromTop: ANCHOR.test(glob) ? patternOf(glob.replace(ANCHOR, "")) : undefined,
  }));
  return ({ source, top, isFolder }) => {
    const tails = withSlashes(source).split("/").map((_, index, names) => names.slice(index).join("/"));
    const below = withSlashes(source.slice(top.length)).replace(/^\/+/, "");
    return !rules.some(({ needsFolder, tail, fromTop }) =>
      (isFolder || !needsFolder) && (fromTop?.test(below) || tails.some((path) => tail.test(path)))
    );
  };
}
