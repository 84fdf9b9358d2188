// Keeps the order of operands that write to the same place, since the files of one run are copied in any order.
import { folderOf, withoutLastSlash } from "../os/paths.ts";
import type { Pair } from "./settings.ts";

function foldersAbove(path: string): string[] {
  const folder = withoutLastSlash(folderOf(path));
  return folder === "" || folder === path ? [] : [folder, ...foldersAbove(folder)];
}

/** The operands in order, in groups of which no two have the same target, or one inside the other's. */
export function* inPhases<Operand extends Pair>(operands: Operand[]): Generator<Operand[]> {
  let phase: Operand[] = [];
  const [targets, ancestors] = [new Set<string>(), new Set<string>()];
  for (const operand of operands) {
    const target = withoutLastSlash(operand.target);
    const above = foldersAbove(target);
    if (ancestors.has(target) || [target, ...above].some((path) => targets.has(path))) {
      yield phase;
      phase = [];
      targets.clear();
      ancestors.clear();
    }
    phase.push(operand);
    targets.add(target);
    for (const folder of above) ancestors.add(folder);
  }
  yield phase;
}
