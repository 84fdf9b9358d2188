// The modes of splitting, and the options that choose them.
import { UsageError } from "../base/errors.ts";
import { parseOption } from "../base/options.ts";
import { checkRecordOptions, groupsLines, hasKey } from "../records/options.ts";
import { nonEmpty } from "../text/values.ts";
import type { Limits } from "./cutters.ts";
import { MAX_PARTS, type SplitOptions } from "./options.ts";

export type Mode =
  | { kind: "lines" | "bytes"; size: number }
  | ({ kind: "lineBytes" | "keys" } & Limits)
  | { kind: "parts"; count: number }
  | { kind: "ratio"; count: number; shares: readonly number[]; seed: number; isByKey: boolean }
  /** `only` is the index of the one part to print. */
  | { kind: "byteChunks" | "lineChunks" | "roundRobin"; count: number; only?: number };

/** GNU's `N`, `K/N`, `l/N`, `l/K/N`, `r/N` and `r/K/N`. */
function parseChunks(text: string): Mode {
  const match = /^(?:([lr])\/)?(?:(\d+)\/)?(\d+)$/.exec(text);
  if (!match) throw new RangeError(`'${text}' is not N, K/N, l/N, l/K/N, r/N or r/K/N`);
  const count = Number(match[3]);
  const only = match[2] === undefined ? undefined : Number(match[2]) - 1;
  if (count < 1 || count > MAX_PARTS) {
    throw new RangeError(`'${text}': there are from 1 to ${MAX_PARTS} parts`);
  }
  if (only !== undefined && (only < 0 || only >= count)) {
    throw new RangeError(`'${text}': there is no such part`);
  }
  return {
    kind: match[1] === "l" ? "lineChunks" : match[1] === "r" ? "roundRobin" : "byteChunks",
    count,
    only,
  };
}

export function cutsBytes({ kind }: Mode): boolean {
  return kind === "bytes" || kind === "byteChunks";
}

/** The mode must count the records before it can cut. */
export function countsRecords(mode: Mode): boolean {
  return mode.kind === "parts" || (mode.kind === "ratio" && !mode.isByKey);
}

/** The mode must know the input's size, or count its records. */
export function needsTotal(mode: Mode): boolean {
  return countsRecords(mode) || mode.kind === "byteChunks" || mode.kind === "lineChunks";
}

/** The parts grow side by side. */
export function isDealt({ kind }: Mode): boolean {
  return kind === "roundRobin" || losesOrder({ kind });
}

/** Nothing tells in which order the records of the parts were. */
export function losesOrder({ kind }: Pick<Mode, "kind">): boolean {
  return kind === "keys" || kind === "ratio";
}

/** A record may have several lines. */
export function hasRecords(options: SplitOptions): boolean {
  return !!options.csv || groupsLines(options);
}

function chosenMode(options: SplitOptions): Mode {
  const { parts, bytes, lineBytes, lines, ratio, seed = 0 } = options;
  const limits = { size: Number(lineBytes ?? Infinity), lines: lines ?? Infinity };
  if (ratio) return { kind: "ratio", count: ratio.length, shares: ratio, seed, isByKey: hasKey(options) };
  if (hasKey(options)) return { kind: "keys", ...limits };
  if (parts) return { kind: "parts", count: parts };
  if (bytes) return { kind: "bytes", size: Number(bytes) };
  if (lineBytes) return { kind: "lineBytes", ...limits };
  return parseOption(options, "number", parseChunks) ?? { kind: "lines", size: lines ?? 1000 };
}

/** Fails where the option `key` is given with one of the `others`. */
function refuse(options: SplitOptions, key: keyof SplitOptions, others: (keyof SplitOptions)[]): void {
  const other = others.find((it) => options[it] !== undefined);
  if (other && options[key] !== undefined) {
    throw new UsageError(`\`${other}\` and \`${key}\` exclude each other`);
  }
}

/** Fails where the options do not go together. */
export function modeOf(options: SplitOptions): Mode {
  const { csv, header, skip, delimiter, ratio, seed, filter, gzip, manifest, dryRun } = options;
  refuse(options, "manifest", ["filter"]);
  refuse(options, "lines", ["parts", "bytes", "number", "ratio"]);
  parseOption(options, "manifest", nonEmpty);
  const mode = chosenMode(options);
  if (mode.kind === "keys") {
    refuse(options, options.match ? "match" : "key", ["parts", "bytes", "number", "filter"]);
  }
  if ((csv || header) && cutsBytes(mode)) {
    throw new UsageError("`csv` and `header` need a mode that cuts between lines");
  }
  if ((skip !== undefined || groupsLines(options)) && cutsBytes(mode)) {
    throw new UsageError("`skip`, `recordLines` and `recordStart` need a mode that cuts between lines");
  }
  if (delimiter !== undefined && !csv && !hasKey(options)) {
    throw new UsageError("`delimiter` needs `csv` or `key`; `separator` names what ends a line");
  }
  checkRecordOptions(options);
  if (ratio && ratio.length < 2) throw new UsageError("`ratio` needs two shares or more, as in 80,20");
  if (seed !== undefined && !ratio) throw new UsageError("`seed` needs `ratio`");
  if (printsOne(mode) && (filter !== undefined || manifest !== undefined || gzip || dryRun)) {
    throw new UsageError("a part that is printed takes no `filter`, `manifest`, `gzip` or `dryRun`");
  }
  if (printsOne(mode) && !options.output) {
    throw new UsageError("the one part that `number` picks needs `output`");
  }
  return mode;
}

export function printsOne(mode: Mode): boolean {
  return "only" in mode && mode.only !== undefined;
}
