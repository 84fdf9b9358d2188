// Tells from copy's operands where each source goes.
import { FileError, onFile, UsageError } from "../../base/errors.ts";
import { expectOperands } from "../../cli/parse.ts";
import { isUnfinishedCopy } from "../../copy/marker.ts";
import type { Operand, Pair } from "../../copy/settings.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { files } from "../../os/files.ts";
import { inFolder, nameOf, throughLastSlash, withoutLastSlash, withSlashes } from "../../os/paths.ts";

export interface Placing {
  targetDirectory?: string;
  noTargetDirectory: boolean;
  parents: boolean;
}

function isOwnName(name: string): boolean {
  return name !== "" && name !== "." && name !== "..";
}

/** The source's whole path, below `folder`. */
function withParents(source: string, folder: string): Operand {
  const names = withoutLastSlash(withSlashes(source)).split("/");
  const pairs = names.map((_, index): Pair => {
    const path = names.slice(0, index + 1).join("/");
    return { source: path, target: inFolder(folder, path.replace(/^([a-z]:)?\/+/i, "")) };
  });
  const parents = pairs.slice(0, -1).filter((_, index) => isOwnName(names[index]));
  return { source, target: pairs.at(-1)!.target, parents };
}

export function place(words: string[], options: Placing): Operand[] {
  return operandsOf(words, options).map((operand) => ({
    ...operand,
    source: throughLastSlash(operand.source),
  }));
}

function operandsOf(words: string[], options: Placing): Operand[] {
  const { targetDirectory, noTargetDirectory, parents } = options;
  if (parents && noTargetDirectory) throw new UsageError("--parents and -T exclude each other");
  expectOperands(
    words,
    targetDirectory ? ["SOURCE"] : ["SOURCE", "TARGET"],
    noTargetDirectory ? 0 : Infinity,
  );
  const sources = targetDirectory ? words : words.slice(0, -1);
  const target = targetDirectory ?? words.at(-1)!;
  const isFolder = onFile(target, () => statIfExists(target, files().stat))?.isDirectory;
  const only = !targetDirectory && !parents && sources.length === 1
    ? { source: sources[0], target }
    : undefined;
  // The folder that an interrupted run made must not take the next run's copy inside it.
  if (only && (noTargetDirectory || !isFolder || onFile(target, () => isUnfinishedCopy(only)))) {
    return [{ ...only, isRenamed: true }];
  }
  if (!isFolder) throw new FileError(target, "Not a directory");
  return sources.map((source) => {
    if (parents) return withParents(source, target);
    const name = nameOf(withoutLastSlash(source));
    return { source, target: isOwnName(name) ? inFolder(target, name) : target };
  });
}
