// Compares results with those of an earlier process.
import { median } from "simple-statistics";
import { ParseError } from "../../base/errors.ts";
import { isCount, parseVersionedJson } from "../../text/json.ts";
import type { Environment } from "./environment.ts";
import { amountOf, isSameChoice, rates, type Result, type Samples, type Settings } from "./results.ts";
import { differ } from "./statistics.ts";

export interface Baseline {
  environment?: Partial<Environment>;
  settings?: Partial<Settings>;
  results: (Samples & { apart?: Result["apart"] })[];
}

/** Between two processes a row moves by about this much with nothing changed, which its own runs cannot show. */
const DRIFT = 1.17;
/** All rows together move further, with the load on the machine. */
const COMMON_DRIFT = 1.6;

/** Those that were run to the end. Results from before rows were set apart show that only by their size. */
export function rankedOf({ results }: Baseline): Samples[] {
  const kept = results.filter(({ apart }) => apart !== "dropped");
  const amount = Math.max(...kept.map(amountOf));
  return kept.filter((result) => amountOf(result) === amount);
}

function isBeyond(ratio: number, limit: number): boolean {
  return ratio > limit || ratio < 1 / limit;
}

/** Sets each result's `change`, and gives warnings. */
export function compare(
  results: Result[],
  environment: Environment,
  settings: Settings,
  old: Baseline,
): string[] {
  const unused = new Set(old.results);
  const pairs = results.flatMap((result) => {
    const before = [...unused].find((it) => isSameChoice(it, result));
    if (!before) return [];
    unused.delete(before);
    const isComparable = amountOf(before) === amountOf(result) && result.apart !== "dropped" &&
      before.apart !== "dropped";
    return [{ result, before, isComparable, ratio: median(rates(result)) / median(rates(before)) }];
  });
  const ratios = pairs.filter(({ isComparable }) => isComparable).map(({ ratio }) => ratio);
  for (const { result, before, isComparable, ratio } of pairs) {
    const others = pairs.filter((it) => it.isComparable && it.result !== result).map((it) => it.ratio);
    const ownRatio = others.length >= 2 ? ratio / median(others) : ratio;
    const hasMoved = isBeyond(ratio, COMMON_DRIFT) ||
      (isBeyond(ownRatio, DRIFT) && isBeyond(ratio, Math.sqrt(DRIFT)));
    result.change = {
      ratio,
      beyondNoise: isComparable && hasMoved && differ(rates(result), rates(before), ratios.length),
      isComparable,
    };
  }
  return [...differences(environment, settings, old), ...warningsOnPairs(pairs.length, ratios)];
}

/** `ratios` are those of the pairs that could be compared. */
function warningsOnPairs(pairCount: number, ratios: number[]): string[] {
  if (pairCount === 0) return ["The results given to --compare share no candidate with these."];
  if (ratios.length === 0) {
    return [
      "Nothing could be compared, since the earlier results are for another amount; raise --time to repeat it.",
    ];
  }
  const common = ratios.length >= 3 ? median(ratios) : 1;
  if (!isBeyond(common, DRIFT)) return [];
  const change = `${Math.round(Math.abs(common - 1) * 100)}% ${common > 1 ? "faster" : "slower"}`;
  return [`Most rows are ${change} than in --compare, which may be the machine's load.`];
}

function differences(environment: Environment, settings: Settings, old: Baseline): string[] {
  const changedIn = <T>(now: T, before: Partial<T> | undefined, names: Partial<Record<keyof T, string>>) =>
    (Object.keys(names) as (keyof T)[]).filter((key) =>
      (before?.[key] ?? now[key]) !== (now[key] ?? before?.[key])
    ).map((key) => names[key]);
  const changed = [
    ...changedIn(settings, old.settings, {
      size: "size",
      files: "number of files",
      cache: "cache state",
      sync: "sync setting",
    }),
    ...changedIn(environment, old.environment, {
      fileSystem: "file system",
      sourceFileSystem: "source file system",
      os: "system",
      osRelease: "kernel",
      arch: "processor",
      cores: "number of cores",
      deno: "Deno",
    }),
  ];
  return changed.length > 0
    ? [`The results given to --compare were measured with another ${changed.join(" and ")}.`]
    : [];
}

/** Reads what `--format json` wrote. */
export function parseBaseline(text: string): Baseline {
  const saved = parseVersionedJson(text, "copybench results");
  const isPositive = (value: unknown) => typeof value === "number" && value > 0;
  const isSamples = (it: Partial<Samples> | null) =>
    typeof it?.strategy === "string" && (it.bufferSize === null || isPositive(it.bufferSize)) &&
    isCount(it.bytes) && isPositive(it.files ?? it.bytes) && Array.isArray(it.samplesMs) &&
    it.samplesMs.length > 0 &&
    it.samplesMs.every(isPositive);
  if (Array.isArray(saved.results) && saved.results.every(isSamples)) return saved as unknown as Baseline;
  throw new ParseError("not copybench results: 'results' is missing or damaged");
}
