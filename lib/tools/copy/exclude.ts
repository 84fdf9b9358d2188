// The globs of --exclude.
import type { Entry } from "../../copy/settings.ts";
import { isWindows, withSlashes } from "../../os/paths.ts";
import { globPattern } from "../../scan/glob.ts";
import { globFilter } from "../../scan/walk.ts";

const ANCHOR = /^\.?\/+/;

/** A glob matches the end of a path or, where it starts with `/` or `./`, the path below a source, as in rsync. */
export function excluding(globs: string[]): ((entry: Entry) => boolean) | undefined {
  const passes = globFilter(globs.map((glob) => ({ glob, accept: false })));
  if (!passes) return undefined;
  const anchored = globs.map(withSlashes).filter((glob) => ANCHOR.test(glob)).map((glob) => ({
    needsFolder: glob.endsWith("/"),
    pattern: globPattern(glob.replace(ANCHOR, "").replace(/\/+$/, ""), {
      crossesFolders: false,
      foldCase: isWindows(),
    }),
  }));
  return ({ source, top, isFolder }) => {
    const below = withSlashes(source.slice(top.length)).replace(/^\/+/, "");
    return passes(source, { isFile: !isFolder }) &&
      !anchored.some(({ needsFolder, pattern }) => (isFolder || !needsFolder) && pattern.test(below));
  };
}
