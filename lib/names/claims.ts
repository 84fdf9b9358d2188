// Finds a free name in a series, and takes it.
import { onFile, UsageError } from "../base/errors.ts";
import { statIfExists } from "../os/file_identity.ts";
import { folderOf, inFolder, withoutLastSlash, withSlashes } from "../os/paths.ts";
import { removeIfThere } from "../write/temporary.ts";
import type { FileNamesOptions } from "./options.ts";
import type { Choice, Series } from "./series.ts";

function makeFolders(path: string): void {
  try {
    Deno.mkdirSync(path, { recursive: true });
  } catch (cause) {
    // It is a file that exists, in the place of the folder.
    if (cause instanceof Deno.errors.AlreadyExists) {
      throw new Deno.errors.NotADirectory("Not a directory", { cause });
    }
    throw cause;
  }
}

/** Whether it made the file, or the folder for a path that ends in `/`. Of processes that race for a name, one does. */
export function createNew(path: string): boolean {
  return onFile(path, () => {
    const bare = withoutLastSlash(path);
    if (folderOf(bare)) makeFolders(folderOf(bare));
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

/** Fails where a file has the place of one of its folders. */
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

/** The names of a choice that exist, in the folder where they start to differ. */
class Siblings {
  readonly #folder: string;
  readonly #pattern: RegExp;

  constructor(series: Series, choice: Choice) {
    const mark = (key: string, text: string) => {
      if (key === "n") return /^-?\d+$/.test(text) ? NUMBER : text;
      return choice.get(key) instanceof Date ? text.replace(/\d/g, DIGIT).replace(/[a-z]+/gi, WORD) : text;
    };
    const stepsOf = (rewrite?: typeof mark) =>
      withSlashes(inFolder(...series.partsOf(choice.set("n", "1"), rewrite))).split("/");
    const marked = stepsOf(mark);
    const depth = marked.findIndex((step) => step.includes(NUMBER));
    if (depth < 0) throw new UsageError("`afterLast` needs an {n} that is written as a whole number");
    this.#folder = stepsOf().slice(0, depth).map((step) => `${step}/`).join("");
    this.#pattern = patternOf(marked[depth], series.start < 0);
  }

  numbers(): number[] {
    const folder = this.#folder || ".";
    return onFile(
      folder,
      () =>
        [...statIfExists(folder) ? Deno.readDirSync(folder) : []].flatMap(({ name }) => {
          const digits = this.#pattern.exec(name.normalize())?.[1];
          if (Number(digits) > 1e15) {
            throw new RangeError(`the number in '${name}' is too large to go on from`);
          }
          return digits === undefined ? [] : Number(digits);
        }),
    );
  }

  /**
   * Runs that began at different times can each make a name with one number. Whoever sees another's gives its own up,
   * with the folders that it made for it.
   */
  keeps(path: string, number: number): boolean {
    if (this.numbers().filter((other) => other === number).length <= 1) return true;
    for (
      let own = withoutLastSlash(path);
      own.length > this.#folder.length;
      own = folderOf(own).slice(0, -1)
    ) {
      removeIfThere(own);
    }
    return false;
  }
}

/** The first choice whose name is free, and is now ours unless it is a dry run. */
export function claim(series: Series, { afterLast, dryRun }: FileNamesOptions): Choice | undefined {
  const { start, step, count, isOpen } = series;
  if (afterLast && step <= 0) throw new UsageError("`afterLast` needs a step above 0");
  for (const choice of series.choices()) {
    const siblings = afterLast ? new Siblings(series, choice) : undefined;
    const highest = siblings?.numbers().reduce((most, number) => Math.max(most, number), -Infinity);
    const from = highest === undefined ? 0 : Math.max(0, Math.floor((highest - start) / step) + 1);
    for (const numbered of series.numbered(choice, from, isOpen ? Infinity : count)) {
      const path = series.pathOf(numbered);
      const isOurs = dryRun
        ? isFree(path)
        : createNew(path) && (siblings?.keeps(path, Number(numbered.get("n"))) ?? true);
      if (isOurs) return numbered;
    }
  }
}
