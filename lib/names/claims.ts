// Finds a free name in a series, and takes it.
import { onFile, UsageError } from "../base/errors.ts";
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, inFolder, withoutLastSlash, withSlashes } from "../os/paths.ts";
import type { Choice, Series } from "./series.ts";

/** Whether it made the file, or the folder for a path that ends in `/`. Of processes that race for a name, one does. */
export function createNew(path: string): boolean {
  return onFile(path, () => {
    const bare = withoutLastSlash(path);
    if (folderOf(bare)) Deno.mkdirSync(folderOf(bare), { recursive: true });
    try {
      if (path.endsWith("/")) Deno.mkdirSync(bare);
      else Deno.openSync(path, { write: true, createNew: true }).close();
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.AlreadyExists) return false;
      throw error;
    }
  });
}

export function isFree(path: string): boolean {
  return onFile(path, () => !statIfExists(withoutLastSlash(path), Deno.lstatSync));
}

/** Stand-ins for the number, and for the digits and words of the run's time. No name can hold them. */
const [NUMBER, DIGIT, WORD] = ["\x01", "\x02", "\x03"];

/** It matches the name with any number, made at any time, and with more extensions such as `.gz`. */
function patternOf(marked: string, isSigned: boolean): RegExp {
  const source = marked.normalize().replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")
    .replaceAll(NUMBER, isSigned ? "(-?\\d+)" : "(\\d+)")
    .replace(new RegExp(`${DIGIT}+`, "g"), ({ length }) => length <= 2 ? "\\d{1,2}" : `\\d{${length}}`)
    .replaceAll(WORD, "[a-z]+");
  return new RegExp(`^${source}(?:\\..*)?$`, "is");
}

/** The highest number that exists for a choice, in the folder where its names start to differ. */
function highestNumber(series: Series, choice: Choice): number {
  const mark = (key: string, text: string) => {
    if (key === "n") return /^-?\d+$/.test(text) ? NUMBER : text;
    return choice.get(key) instanceof Date ? text.replace(/\d/g, DIGIT).replace(/[a-z]+/gi, WORD) : text;
  };
  const stepsOf = (rewrite?: typeof mark) =>
    withSlashes(inFolder(...series.partsOf(choice.set("n", "1"), rewrite))).split("/");
  const marked = stepsOf(mark);
  const depth = marked.findIndex((step) => step.includes(NUMBER));
  if (depth < 0) throw new UsageError("`afterLast` needs an {n} that is written as a whole number");
  const folder = depth === 0 ? "." : `${stepsOf().slice(0, depth).join("/")}/`;
  const pattern = patternOf(marked[depth], series.start < 0);
  let highest = -Infinity;
  onFile(folder, () => {
    for (const { name } of statIfExists(folder) ? Deno.readDirSync(folder) : []) {
      const number = Number(pattern.exec(name.normalize())?.[1] ?? -Infinity);
      if (number > 1e15) throw new RangeError(`the number in '${name}' is too large to go on from`);
      highest = Math.max(highest, number);
    }
  });
  return highest;
}

/** The choices to try in turn. With `afterLast`, their numbers are above all that exist. */
export function* candidates(series: Series, afterLast = false): Generator<Choice> {
  const { start, step, count, isOpen } = series;
  if (afterLast && step <= 0) throw new UsageError("`afterLast` needs a step above 0");
  for (const choice of series.choices()) {
    const from = afterLast ? Math.max(0, Math.floor((highestNumber(series, choice) - start) / step) + 1) : 0;
    yield* series.numbered(choice, from, isOpen ? Infinity : count);
  }
}
