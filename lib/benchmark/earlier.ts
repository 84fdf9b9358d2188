// Reads earlier results, and takes from them the settings that a comparison is not given.
import { attempt, ParseError } from "../base/errors.ts";
import { isOutOfReach } from "../os/error_codes.ts";
import { mayRead } from "../os/paths.ts";
import { Input } from "../read/input.ts";
import type { Source } from "../read/sources/source.ts";
import { isCount, isRecord, parseVersionedJson } from "../text/json.ts";
import type { Environment } from "./environment.ts";
import type { BenchmarkCopyOptions } from "./options.ts";
import { amountOf, type Report, type Result, type Samples, type Settings } from "./results.ts";

export interface Baseline extends Pick<Report, "limits" | "controlMs"> {
  environment?: Partial<Environment>;
  settings?: Partial<Settings>;
  results: (Samples & Partial<Pick<Result, "apart" | "external" | "cpuMs">>)[];
}

/** Reads what `--format json` wrote. */
export function parseBaseline(text: string): Baseline {
  const saved = parseVersionedJson(text, "copybench results");
  const isPositive = (value: unknown) => typeof value === "number" && value > 0;
  const areTimes = (value: unknown) => Array.isArray(value) && value.every(isPositive);
  const isSamples = (it: Partial<Samples> | null) =>
    typeof it?.strategy === "string" && (it.bufferSize === null || isPositive(it.bufferSize)) &&
    isCount(it.bytes) && isPositive(it.files ?? it.bytes) && areTimes(it.samplesMs) &&
    it.samplesMs!.length > 0;
  const { results, controlMs = [], settings = {} } = saved;
  const { file = null, dir = ".", cache = "warm", sync = false, options = {} } = { ...settings as Settings };
  const { strategies = [], buffers = [], jobs = [] } = { ...options };
  const soundness = {
    results: Array.isArray(results) && results.every(isSamples),
    controlMs: areTimes(controlMs),
    settings: (file === null || typeof file === "string") && typeof dir === "string" &&
      ["warm", "cold"].includes(cache) && typeof sync === "boolean" &&
      [strategies, buffers, jobs].every(Array.isArray),
  };
  const [damaged] = Object.entries(soundness).find(([, isSound]) => !isSound) ?? [];
  if (damaged) throw new ParseError(`not copybench results: '${damaged}' is missing or damaged`);
  return saved as unknown as Baseline;
}

export async function baselineOf(
  { compare, onWarning }: BenchmarkCopyOptions,
): Promise<Baseline | undefined> {
  if (compare === undefined) return undefined;
  if (isRecord(compare) && "results" in compare) return parseBaseline(JSON.stringify(compare));
  using input = await Input.open(compare as Source, { onWarning, decompress: true });
  return await input.parseLines((lines) => parseBaseline(lines.join("\n")));
}

/** The programs, or the others, that were run to the end. Early results show that only by their size. */
export function rankedOf({ results }: Baseline, external: boolean): Samples[] {
  const kept = results.filter((it) => it.apart !== "dropped" && !!it.external === external);
  const amount = Math.max(...kept.map(amountOf));
  return kept.filter((result) => amountOf(result) === amount);
}

/**
 * The job, with what is not given taken from the earlier one. Programs are not among that: saved results are data, and
 * must not start any.
 */
export function likeEarlier(
  source: Source | undefined,
  options: BenchmarkCopyOptions,
  { settings = {}, limits }: Baseline,
): { source?: Source; options: BenchmarkCopyOptions } {
  const ifThere = (path: string | null | undefined, what: string) => {
    if (!path || (mayRead(path) && attempt(() => Deno.statSync(path), isOutOfReach))) {
      return path ?? undefined;
    }
    // Results from before there were limits have always been compared wherever the command ran.
    if (limits) throw new Error(`the earlier results' ${what}, ${path}, is not there; name one`);
    options.onWarning?.(`the earlier results' ${what}, ${path}, is not there, so this run has another`);
    return undefined;
  };
  const hasData = source !== undefined || options.size !== undefined || options.files !== undefined;
  const file = hasData ? source : ifThere(settings.file, "source");
  const { size, files } = hasData || file ? options : settings;
  const { cache = settings.cache, sync = settings.sync, dir = ifThere(settings.dir, "target folder") } =
    options;
  return { source: file, options: { ...options, size, files, cache, sync, dir } };
}
