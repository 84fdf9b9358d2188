// What split says of the records that it has cut.
import { hasJsonKey } from "../records/options.ts";
import { describeNotJson, notesOnTally, type Tally } from "../records/tally.ts";
import type { SplitOptions } from "./options.ts";
import { cutsBytes, hasRecords, losesOrder, type Mode } from "./plan.ts";

/** Formats whose records have several lines, and the flag that keeps those together. */
const FORMATS: [extension: RegExp, flag: string][] = [
  [/\.(fasta|fa|fna|faa)$/i, "--record-start '^>'"],
  [/\.(fastq|fq)$/i, "--record-lines 4"],
  [/\.sql$/i, "--record-start '^(CREATE|INSERT|COPY) '"],
  [/\.json$/i, "--record-start, with a pattern for the first line of each,"],
];

/** For a file that was cut by lines, though its name says that its records may have several. */
export function noteOnFormat(name: string, mode: Mode, options: SplitOptions): string | undefined {
  const isByLines = !cutsBytes(mode) && !hasRecords(options) && options.separator === undefined;
  // Where a key is found in JSON, each line that is not whole has a note of its own.
  if (!isByLines || hasJsonKey(options)) return undefined;
  if (/\.csv$/i.test(name) && losesOrder(mode) && options.header === undefined) {
    return "it was dealt by lines, with its header among them; --csv repeats that, and keeps rows whole";
  }
  const [, flag] = FORMATS.find(([extension]) => extension.test(name)) ?? [];
  const keepsFours = flag === "--record-lines 4" && mode.kind === "lines" && mode.size % 4 === 0;
  return flag && !keepsFours
    ? `it was cut by lines, which may break its records; ${flag} keeps them whole`
    : undefined;
}

export function notesOnRecords(tally: Tally, mode: Mode, options: SplitOptions): string[] {
  const fate = mode.kind === "ratio" ? "each dealt by itself" : "kept in the part for %no-key";
  const notJson = tally.notJson.count > 0 ? [`${describeNotJson(tally.notJson)}, ${fate}`] : [];
  return [...notJson, ...notesOnTally(tally, options, fate)];
}
