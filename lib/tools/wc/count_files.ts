// Counts wc's operands, and prints a row for each.
import { listEntries } from "../../cli/entries.ts";
import { Input } from "../../cli/input.ts";
import { printJson, stdout } from "../../cli/output.ts";
import type { Given } from "../../cli/parse.ts";
import { scanEntries } from "../../cli/scan.ts";
import { readAllLines } from "../../cli/text.ts";
import { redirectedFile } from "../../os/standard_streams.ts";
import { isStdin } from "../../read/named_input.ts";
import type { ScanConfig, Scanner } from "../../scan/scanner.ts";
import type { Entry } from "../../scan/walk.ts";
import {
  addCounts,
  chosenColumns,
  type Column,
  counterConfig,
  createTextCounter,
  noCounts,
  pickColumns,
  TEXT_COUNTER_WORKER,
  type TextCounterConfig,
  type TextCounts,
  USUAL_COLUMNS,
} from "../../count/text_counter.ts";
import { escapeControls } from "../../text/escape.ts";

export { WALK_OPTIONS } from "../../cli/entries.ts";
export { SCAN_OPTIONS } from "../../cli/scan.ts";

export interface WcFlags extends Record<Column, boolean>, ScanConfig {
  perLine: boolean;
  quiet: boolean;
  json: boolean;
  files0From?: string;
  recursive: boolean;
  jobs?: number;
}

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

export async function countFiles(options: WcFlags, operands: string[], given: Given[]): Promise<void> {
  const { files0From, recursive, json } = options;
  const chosen = chosenColumns(options);
  const columns = chosen.length > 0 ? chosen : USUAL_COLUMNS;
  const names = files0From === undefined ? operands : readAllLines(files0From, { delimiter: 0, raw: true });
  const entries = files0From !== undefined && names.length === 0
    ? []
    : [...await listEntries(names, given, { recursive })];
  const isNamed = names.length > 0 || recursive;
  const hasTotal = entries.length > 1;

  const onlyBytes = columns.join() === "bytes";
  const config: TextCounterConfig = {
    ...counterConfig(columns, options),
    perLine: options.perLine ? { format: json ? "json" : "text", named: hasTotal } : undefined,
    decompress: options.decompress,
  };
  const counter = await createTextCounter(config);
  // GNU does not read a piped list of names ahead, and so does not align.
  const width = json || options.perLine || (files0From && isStdin(files0From))
    ? 1
    : columnWidth(entries, columns);
  function printRow(counts: TextCounts, name?: string): void {
    const cells = columns.map((column) => `${counts[column]}`.padStart(width));
    if (name !== undefined) cells.push(name.includes("\n") ? escapeControls(name) : stdout.showName(name));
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
    noteFlags: options,
    onFile(name, counts) {
      total = addCounts(total, counts);
      if (json) files.push({ file: name, ...pickColumns(counts, columns) });
      else if (!options.perLine) printRow(counts, isNamed ? name : undefined);
    },
  });
  if (options.perLine) return;
  if (json) printJson({ files, total: pickColumns(total, columns) });
  else if (hasTotal) printRow(total, "total");
}
