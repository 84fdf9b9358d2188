/**
 * Counts how often each value of a field, each match of a pattern or each word occurs.
 *
 * ```sh
 * deno run -R tools/count.ts --key 1 --top 3 fixtures/access.log
 * deno run -R tools/count.ts --hits fixtures/text.txt ferry rail
 * ```
 *
 * @module
 */
import {
  defineTool,
  fail,
  findFiles,
  type Given,
  loadTextWidth,
  type Options,
  readAllLines,
  run,
  stdout,
  type Tool,
  UsageError,
  values,
  warn,
} from "@byteline/byteline/cli";
import {
  COUNT_OPTIONS,
  type CountedKeys,
  type CountedWords,
  countKeys,
  countWords,
  KEY_OPTIONS,
  type KeyTotal,
  mergeCounts,
  type Sources,
  type Total,
} from "@byteline/byteline/search";

const KEY_FLAGS = Object.keys(KEY_OPTIONS);
/** With any of these, all operands are files. */
const WITHOUT_WORD_OPERANDS = ["word", "file", "top", "merge", ...KEY_FLAGS];

const definition = defineTool({
  name: "count",
  summary: "Count keys, matches or words.",
  usage: [
    "[OPTIONS] FILE WORD...",
    "[OPTIONS] -e WORD... [FILE...]",
    "--key FIELD | --match REGEX | --lines [OPTIONS] [FILE...]",
    "--top N [OPTIONS] [FILE...]",
    "--merge [RESULT...]",
  ],
  details: [
    "With a key, it prints each key and its count, the commonest first. --match counts every match. Records " +
    "that lack the key are reported, and a line that is not JSON makes the exit code 1. With --csv, " +
    "--record-lines or --record-start and no key, --total counts the records.",
    "A word counts where no letter, digit, mark or _ of any script touches it. Composed and decomposed " +
    "spellings count alike. In Chinese, Japanese, Thai and the like, a dictionary tells where words end. --top keeps a word with an apostrophe whole, and skips binary files in directories. The output is tab-separated, with a column for the file where there are several.",
  ],
  firstFile: (isGiven) => isGiven(...WITHOUT_WORD_OPERANDS) ? 0 : Infinity,
  textOperands: { which: "rest", unless: WITHOUT_WORD_OPERANDS },
  options: {
    word: { short: "e", value: "WORD", repeat: true, help: "count WORD; all operands are then files" },
    file: { short: "f", value: "WORDFILE", repeat: true, help: "count the words in WORDFILE, one a line" },
    ...KEY_OPTIONS,
    ...COUNT_OPTIONS,
    merge: { help: "add up totals that were saved with --json" },
  },
  examples: [
    ["The busiest addresses in a log", "bl-count --key 1 --top 3 fixtures/access.log"],
    ["The values of a column", "bl-count --csv --key country fixtures/sales.csv"],
    ["Requests in each hour", "bl-count --match ':(\\d\\d):\\d\\d:' --sort key fixtures/access.log"],
    ["The lines that hold either word", "bl-count --hits fixtures/text.txt ferry rail"],
    ["The commonest words", "bl-count -i --top 3 fixtures/text.txt"],
    [
      "Count piece by piece, and add up",
      "parallel --pipepart -a fixtures/text.txt --block 1k bl-count --total --json -e the | bl-count --merge",
    ],
  ],
  permissions: ["read"],
  optionPermissions: [{ options: ["recursive"], permissions: ["ffi"] }],
});

type Flags = Options<typeof definition>;
type AnyTotal = Total | KeyTotal;

const HOOKS = { onError: (path: string, error: Error) => fail(error, path), onWarning: warn };
/** What a ranking does without. */
const OUTPUT_FLAGS = ["substring", "hits", "total", "json"];

/** The flags for a function: all but the script's own, and these. */
function except(flags: Flags, ...others: string[]): object {
  const left = ["word", "file", "merge", ...others];
  return Object.fromEntries(Object.entries(flags).filter(([key]) => !left.includes(key)));
}

function cellsOf(total: AnyTotal): string[] {
  const cells = "word" in total ? [total.word] : total.key;
  return (total.file === undefined ? cells : [total.file, ...cells]).map(values.escaped);
}

function printTotal(total: AnyTotal): void {
  stdout.write(`${cellsOf(total).reduce((row, cell) => `${row}${cell}\t`, "")}${total.count}\n`);
}

const EIGHTHS = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
const LONGEST_BAR = 30;

/** Each total is given with the sum that it is a share of. */
async function printChart(totals: [AnyTotal, number][]): Promise<void> {
  const widthOf = await loadTextWidth();
  const rows = totals.map(([total, sum]) => ({
    cells: cellsOf(total),
    count: total.count,
    share: total.count / sum,
  }));
  const largest = (of: (row: typeof rows[0]) => number) =>
    rows.reduce((most, row) => Math.max(most, of(row)), 0);
  // One long key is left to push its own figures aside.
  const widest = stdout.columns / 2 / rows[0].cells.length;
  const widths = rows[0].cells.map((_, column) =>
    largest(({ cells }) => widthOf(cells[column]) > widest ? 0 : widthOf(cells[column]))
  );
  const [digits, topShare] = [largest(({ count }) => `${count}`.length), largest(({ share }) => share)];
  const room = Math.min(
    LONGEST_BAR,
    stdout.columns - widths.reduce((sum, width) => sum + width + 2, digits + 11),
  );
  for (const { cells, count, share } of rows) {
    const key = cells.map((cell, column) =>
      cell + " ".repeat(Math.max(0, widths[column] - widthOf(cell)) + 2)
    ).join("");
    const eighths = room < 1 ? 0 : Math.max(1, Math.round(8 * room * share / topShare));
    const bar = "█".repeat(eighths >> 3) + EIGHTHS[eighths & 7];
    stdout.write(
      `${key}${`${count}`.padStart(digits)}  ${(100 * share).toFixed(1).padStart(5)}%${bar && "  "}${bar}\n`,
    );
  }
}

/** Prints a list of totals. They may be millions, so unless a chart needs them all, each is printed as it comes. */
class Ranking {
  readonly #opening?: string;
  readonly #charted: [AnyTotal, number][] = [];
  #hasOpened = false;

  /** In JSON, the list follows `opening`. */
  constructor({ json }: Flags, opening = '{"version":1,"totals":[') {
    if (json) this.#opening = opening;
  }

  readonly add = (total: AnyTotal, sum: number): void => {
    if (this.#opening) stdout.write((this.#hasOpened ? "," : this.#opening) + JSON.stringify(total));
    else if (stdout.isTerminal && ("word" in total || total.key.length > 0)) this.#charted.push([total, sum]);
    else printTotal(total);
    this.#hasOpened = true;
  };

  async end(counted?: CountedKeys): Promise<void> {
    if (this.#charted.length > 0) await printChart(this.#charted);
    if (!this.#opening || (!this.#hasOpened && Deno.exitCode && !counted)) return;
    const rest = counted
      ? `,${JSON.stringify({ ...counted, version: undefined, totals: undefined }).slice(1)}`
      : "}";
    stdout.write(`${this.#hasOpened ? "" : this.#opening}]${rest}\n`);
  }
}

async function printKeys(files: Sources, flags: Flags): Promise<void> {
  const ranking = new Ranking(flags);
  await ranking.end(
    await countKeys(files, { ...except(flags, ...OUTPUT_FLAGS), ...HOOKS, onTotal: ranking.add }),
  );
}

async function printTopWords(files: Sources, top: number, flags: Flags): Promise<void> {
  const ranking = new Ranking(flags, `{"version":1,"ignoreCase":${flags.ignoreCase},"top":[`);
  await countWords(files, {
    ...except(flags, ...OUTPUT_FLAGS, ...KEY_FLAGS),
    ...HOOKS,
    top,
    onTotal: ranking.add,
  });
  await ranking.end();
}

function printWordTotals(counted: CountedWords, { json }: Flags): void {
  if (json) stdout.write(`${JSON.stringify(counted)}\n`);
  else counted.totals.forEach(printTotal);
}

async function printMerged(files: Sources, flags: Flags): Promise<void> {
  const ranking = new Ranking(flags);
  const { top, sort } = flags;
  const merged = await mergeCounts<CountedWords | CountedKeys>(files, { top, sort, onTotal: ranking.add });
  if (merged.isIncomplete) {
    fail("the totals are incomplete, since a count that saved some of them had failed");
  }
  if (!("by" in merged)) return printWordTotals(merged, flags);
  if (flags.ignoreCase && !merged.ignoreCase) {
    fail("-i was not given to the counts, and has no effect on their sums");
  }
  if (merged.withoutKey > 0) warn(`records without the key, not counted: ${merged.withoutKey}`);
  await ranking.end(merged);
}

function isFile(path: string): boolean {
  try {
    return Deno.permissions.querySync({ name: "read", path }).state === "granted" &&
      Deno.statSync(path).isFile;
  } catch (error) {
    if (/\(os error \d+\)|NotCapable/.test(`${error}`)) return false;
    throw error;
  }
}

/** The words, and the names of the files, where no option gives the words. */
function wordsAfterFile([name, ...words]: string[]): [words: string[], names: string[]] {
  if (words.length === 0) throw new UsageError(`missing ${name === undefined ? "FILE" : "WORD"}`);
  // `count *.log error` takes all but the first log for words.
  const file = words.filter(Boolean).find(isFile);
  if (file) {
    warn(`'${file}' is a file, and is counted as a word; to read several files, give each word with -e`);
  }
  return [words, [name]];
}

async function printWords(flags: Flags, operands: string[], given: Given[]): Promise<void> {
  const { word, file, recursive } = flags;
  const printsRows = !flags.total && !flags.perFile;
  const [words, names] = word.length + file.length > 0 ? [word, operands] : wordsAfterFile(operands);
  for (const path of file) {
    for (const line of await readAllLines(path)) if (line.trim()) words.push(line.trim());
  }
  const files = await findFiles(names, flags, given);
  // Before the header, which would already change the file.
  if (printsRows) {
    for (const name of names.length > 0 || recursive ? names : ["-"]) stdout.refuseIfSame(name);
  }
  const counted = await countWords(files, words, {
    ...except(flags, ...KEY_FLAGS),
    ...HOOKS,
    output: stdout,
  });
  if (!printsRows && counted.totals.length > 0) printWordTotals(counted, flags);
}

async function main(flags: Flags, operands: string[], given: Given[]): Promise<void> {
  const { merge, top, total, perFile, sort } = flags;
  const firstOf = (...keys: string[]) => given.find(([key]) => keys.includes(key))?.[0];
  function refuse(mode: string, ...keys: string[]): void {
    if (firstOf(...keys)) throw new UsageError(`\`${firstOf(...keys)}\` and \`${mode}\` exclude each other`);
  }
  if ((merge || top) && firstOf("word", "file", "substring")) {
    throw new UsageError(`${top ? "--top" : "--merge"} takes no words and no --substring`);
  }
  if (merge) {
    refuse("merge", "hits", "perFile", ...KEY_FLAGS);
    return printMerged(await findFiles(operands), flags);
  }
  const byRecords = firstOf(...KEY_FLAGS);
  if (byRecords) {
    const patterns = given.filter(([key]) => key === "match");
    if (patterns.length > 1) throw new UsageError("--match takes one pattern; join several with |");
    refuse(byRecords, "word", "file", "substring", "hits");
    if (!total && !perFile && !firstOf("key", "match", "lines")) {
      throw new UsageError(`\`${byRecords}\` needs --key, --match, --lines or --total`);
    }
    return printKeys(await findFiles(operands, flags, given), flags);
  }
  if (top) return printTopWords(await findFiles(operands, flags, given), top, flags);
  if (sort) throw new UsageError("--sort needs --top, --key, --match or --lines");
  return printWords(flags, operands, given);
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
