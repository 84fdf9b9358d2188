/**
 * Counts lines, words, characters and bytes.
 *
 * ```sh
 * deno run -R tools/wc.ts fixtures/text.txt
 * ```
 *
 * @module
 */
import { listEntries, WALK_OPTIONS } from "../lib/cli/entries.ts";
import { Input, isStdin } from "../lib/cli/input.ts";
import { printJson, showName, stdout } from "../lib/cli/output.ts";
import type { Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { JOBS_OPTION, scanEntries } from "../lib/cli/scan.ts";
import { readAllLines } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { redirectedFile } from "../lib/os/standard_streams.ts";
import type { Scanner } from "../lib/scan/scanner.ts";
import type { Entry } from "../lib/scan/walk.ts";
import { escapeControls } from "../lib/text/escape.ts";
import {
  addCounts,
  createTextCounter,
  noCounts,
  TEXT_COUNTER_WORKER,
  type TextCounterConfig,
  type TextCounts,
} from "../lib/search/wc/text_counter.ts";

export const tool = defineTool({
  name: "wc",
  summary: "Count lines, words and bytes.",
  usage: ["[OPTIONS] [FILE...]"],
  details: ["Counts come in the order of the options below. With none of them, it prints -l, -w and -c."],
  options: {
    lines: { short: "l", help: "count line ends" },
    records: { help: "count lines, an unterminated last one too" },
    words: { short: "w", help: "count words" },
    chars: { short: "m", help: "count characters" },
    bytes: { short: "c", help: "count bytes" },
    maxLineLength: { short: "L", help: "the display width of the widest line" },
    perLine: { help: "print the number of words on each line instead" },
    json: { help: "print JSON" },
    files0From: { value: "FILE", help: "read the names, each ended by NUL, from FILE" },
    ...WALK_OPTIONS,
    ...ENCODING_OPTIONS,
    ...JOBS_OPTION,
  },
  examples: [
    ["Count a UTF-16 file", "bl-wc -lwm fixtures/notepad.txt"],
    ["Count the lines of a tree", "bl-wc -l -r --include '*.txt' fixtures"],
  ],
  differences: [
    "`-c` counts the file's bytes; the other counts are of its text, decompressed and without a byte-order mark.",
    "A byte that is not UTF-8 counts as one character, and can be a word. A control character neither starts nor ends a word, as up to coreutils 9.4.",
    "A directory gets an error and no row of zeros. A newline in a name is printed as `\\n`, without quotes.",
  ],
});

type Flags = Options<typeof tool>;

const COLUMNS = ["lines", "records", "words", "chars", "bytes", "maxLineLength"] as const;
type Column = typeof COLUMNS[number];

/** GNU's rule: room for the sum of the sizes, and at least 7 where one is unknown. */
function columnWidth(entries: Entry[], columns: Column[]): number {
  if (entries.length === 1 && columns.length === 1) return 1;
  const sizes = entries.filter(({ problem }) => !problem).map(({ name, isFile, size }) =>
    isStdin(name) ? redirectedFile(0)?.size : isFile ? size : undefined
  );
  const sum = sizes.reduce((total: number, size) => total + (size ?? 0), 0);
  return Math.max(`${sum}`.length, sizes.includes(undefined) ? 7 : 1);
}

/** Counts the bytes of a file as it is stored. With `onlyBytes` it takes the size, where that can be trusted. */
function storedBytes(reading: Scanner<TextCounts>, onlyBytes: boolean): Scanner<TextCounts> {
  return {
    dividesFiles: !onlyBytes,
    scan(part, report) {
      const input = part.reader instanceof Input ? part.reader : undefined;
      if (onlyBytes && input?.size !== undefined) return { ...noCounts(), bytes: input.size };
      const counts = reading.scan(part, report);
      return input?.isCompressed ? { ...counts, bytes: input.bytesRead } : counts;
    },
  };
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  const { files0From, recursive, json } = options;
  if (files0From !== undefined && operands.length > 0) {
    throw new UsageError("--files0-from and FILE exclude each other");
  }
  const chosen = COLUMNS.filter((column) => options[column]);
  if (options.perLine && chosen.some((column) => column !== "words")) {
    throw new UsageError("--per-line counts only words");
  }
  const columns: Column[] = chosen.length > 0 ? chosen : ["lines", "words", "bytes"];
  const names = files0From === undefined ? operands : readAllLines(files0From, { delimiter: 0, raw: true });
  const entries = files0From !== undefined && names.length === 0
    ? []
    : [...await listEntries(names, given, { recursive })];
  const isNamed = names.length > 0 || recursive;
  const hasTotal = entries.length > 1;

  const onlyBytes = columns.join() === "bytes";
  const config: TextCounterConfig = {
    countsText: columns.includes("words") || columns.includes("chars"),
    measuresWidth: columns.includes("maxLineLength"),
    perLine: options.perLine ? { format: json ? "json" : "text", named: hasTotal } : undefined,
    encoding: options.encoding,
    raw: options.raw || onlyBytes,
    decompress: options.decompress,
  };
  const counter = await createTextCounter(config);
  // GNU does not read a piped list of names ahead, and so does not align.
  const width = json || options.perLine || (files0From && isStdin(files0From))
    ? 1
    : columnWidth(entries, columns);
  const pick = (counts: TextCounts) => Object.fromEntries(columns.map((column) => [column, counts[column]]));
  function printRow(counts: TextCounts, name?: string): void {
    const cells = columns.map((column) => `${counts[column]}`.padStart(width));
    if (name !== undefined) cells.push(name.includes("\n") ? escapeControls(name) : showName(name));
    stdout.write(`${cells.join(" ")}\n`);
  }

  let total = noCounts();
  const files: object[] = [];
  await scanEntries(entries, {
    scanner: storedBytes(counter, onlyBytes),
    config,
    workerUrl: TEXT_COUNTER_WORKER,
    jobs: options.jobs,
    prints: options.perLine,
    merge: addCounts,
    onFile(name, counts) {
      total = addCounts(total, counts);
      if (json) files.push({ file: name, ...pick(counts) });
      else if (!options.perLine) printRow(counts, isNamed ? name : undefined);
    },
  });
  if (options.perLine) return;
  if (json) printJson({ files, total: pick(total) });
  else if (hasTotal) printRow(total, "total");
}

if (import.meta.main) await run(tool, main);
