// Expands `*` and `?` in file operands, for Windows.
import { expandGlobSync } from "@std/fs/expand-glob";
import { relative } from "@std/path";
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, withSlashes } from "../os/paths.ts";

/** The names that an operand matches, in order. One that matches nothing stays, and is then reported as missing. */
export function expandWildcards(operand: string): string[] {
  // Brackets and braces are ordinary in names there, and `\\?\` starts a long path.
  if (!/[*?]/.test(operand) || operand.startsWith("\\\\?\\")) return [operand];
  const folder = folderOf(operand.slice(0, operand.search(/[*?]/)));
  // `*.*` is every name, also one without a dot.
  const glob = operand.slice(folder.length).replace(/[[{]/g, "[$&]").replace(/\*\.\*(?=$|[/\\])/g, "*");
  const root = folder || ".";
  if (!statIfExists(root)) return [operand];
  const found = expandGlobSync(glob, { root, extended: false, caseInsensitive: true, followSymlinks: true });
  const names = Array.from(found, ({ path }: { path: string }): string => folder + relative(root, path));
  if (names.length === 0) return [operand];
  return names.map((name) => operand.includes("/") ? withSlashes(name) : name).sort();
}
