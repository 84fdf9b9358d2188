// Compares results with those of an earlier process.
import { median } from "simple-statistics";
import type { Mount } from "../os/mounts.ts";
import type { Baseline } from "./earlier.ts";
import { SLOWER_THAN_MEMORY } from "./probes.ts";
import {
  amountOf,
  type Comparison,
  isSameChoice,
  type Limits,
  rates,
  type Report,
  type Result,
} from "./results.ts";
import { differ } from "./statistics.ts";

type Earlier = Baseline["results"][number];
type Now = Pick<Report, "results" | "environment" | "settings" | "limits" | "controlMs">;

/** Between two processes a row moves by about this much against the others, which its own runs cannot show. */
const DRIFT = 1.17;
/** With nothing changed, all rows move together by this much where they wait for a slow disk, and where they work. */
const [WAITING_DRIFT, WORKING_DRIFT] = [1.1, 1.4];
/** The same for rows that work, where there is no control to tell the load. */
const UNCONTROLLED_DRIFT = 1.6;
/** Even a row that waits feels this much of the machine's load. */
const LEAST_LOAD_SHARE = 0.15;
/** The limits have few runs behind them. */
const LIMITS_DRIFT = 1.15;
/** Two samples of a folder may differ this much in their amount. */
const LIKE_AMOUNT = 1.05;

function isBeyond(ratio: number, limit: number): boolean {
  return ratio > limit || ratio < 1 / limit;
}

/** The share of a row's time that went to the processor. Only a slow disk's waits are steady enough to count. */
function workingShare(row: Earlier): number | undefined {
  if (median(rates(row)) > SLOWER_THAN_MEMORY) return 1;
  return typeof row.cpuMs === "number" ? Math.min(1, row.cpuMs / median(row.samplesMs)) : undefined;
}

/** How far the load, as the control shows it, may have moved a time in the direction of `ratio`. */
function byLoad(ratio: number, controlRatio: number | null, share: number): number {
  const load = ratio > 1 ? controlRatio ?? 1 : 1 / (controlRatio ?? 1);
  return Math.max(1, load) ** Math.max(share, LEAST_LOAD_SHARE);
}

/** Sets each result's `change`, and gives the change as a whole. */
export function compare(now: Now, old: Baseline): { comparison?: Comparison; warnings: string[] } {
  const unused = new Set(old.results);
  const pairs = now.results.flatMap((result) => {
    const before = [...unused].find((it) => isSameChoice(it, result));
    if (!before) return [];
    unused.delete(before);
    const isComparable = !isBeyond(amountOf(before) / amountOf(result), LIKE_AMOUNT) &&
      result.apart !== "dropped" && before.apart !== "dropped";
    return [{ result, before, isComparable, ratio: median(rates(result)) / median(rates(before)) }];
  });
  const comparable = pairs.filter(({ isComparable }) => isComparable);
  const controlRatio = now.controlMs?.length && old.controlMs?.length
    ? median(old.controlMs) / median(now.controlMs)
    : null;
  const shareOf = (rows: Earlier[]) => {
    const shares = rows.map(workingShare).filter((share) => share !== undefined);
    return shares.length > 0 ? median(shares) : 1;
  };
  const share = Math.max(
    shareOf(comparable.map((it) => it.result)),
    shareOf(comparable.map((it) => it.before)),
  );
  const working = controlRatio === null ? UNCONTROLLED_DRIFT : WORKING_DRIFT;
  const isUnexplained = (ratio: number) =>
    isBeyond(
      ratio,
      WAITING_DRIFT ** (1 - share) * working ** share * byLoad(ratio, controlRatio, share),
    );
  const differs = ({ result, before }: { result: Result; before: Earlier }) =>
    differ(rates(result), rates(before), comparable.length);

  for (const pair of pairs) {
    const { result, isComparable, ratio } = pair;
    const others = comparable.filter((it) => it !== pair).map((it) => it.ratio);
    const standsOut = others.length >= 2 && isBeyond(ratio / median(others), DRIFT) &&
      isBeyond(ratio, Math.sqrt(DRIFT));
    result.change = {
      ratio,
      beyondNoise: isComparable && (isUnexplained(ratio) || standsOut) && differs(pair),
      isComparable,
    };
  }
  const common = comparable.length > 0 ? median(comparable.map(({ ratio }) => ratio)) : undefined;
  const ofRace = common === undefined ? undefined : {
    ratio: common,
    beyondNoise: isUnexplained(common) && comparable.filter(differs).length >= comparable.length / 2,
    basis: "race" as const,
  };
  const ofLimits = changeInLimits(now.limits, old.limits, controlRatio);
  const change = ofRace?.beyondNoise || !ofLimits?.beyondNoise ? ofRace : ofLimits;
  return {
    comparison: change && { ...change, controlRatio, earlierLimits: old.limits ?? null },
    warnings: [
      ...differences(now, old),
      ...gaps(pairs.length, comparable.length),
      ...missedPrograms([...unused], now),
    ],
  };
}

/** A race from the page cache to the page cache does not see the disks. The slower disk and the copy must agree. */
function changeInLimits(
  now: Limits | undefined,
  old: Limits | undefined,
  controlRatio: number | null,
): Pick<Comparison, "ratio" | "beyondNoise" | "basis"> | undefined {
  if (!now?.copyBytesPerSecond || !old?.copyBytesPerSecond) return undefined;
  const [speed, earlier] = [now, old].map((it) =>
    Math.min(it.readBytesPerSecond ?? Infinity, it.writeBytesPerSecond ?? Infinity)
  );
  const ratio = now.copyBytesPerSecond / old.copyBytesPerSecond;
  const drift = LIMITS_DRIFT * byLoad(ratio, controlRatio, 0);
  const agree = ratio > 1 ? speed / earlier > drift : speed / earlier < 1 / drift;
  const beyondNoise = Math.min(speed, earlier) < SLOWER_THAN_MEMORY && agree && isBeyond(ratio, drift);
  return { ratio, beyondNoise, basis: "limits" };
}

function gaps(pairCount: number, comparableCount: number): string[] {
  if (pairCount === 0) return ["The results given to --compare share no candidate with these."];
  if (comparableCount > 0) return [];
  return [
    "No row could be compared, since the earlier race was on another amount; raise --time to repeat it.",
  ];
}

function missedPrograms(unpaired: Earlier[], { results }: Now): string[] {
  const hadPrograms = unpaired.some(({ external }) => external);
  return hadPrograms && !results.some(({ external }) => external)
    ? ["The earlier results' programs were not run; --vs has to name them again."]
    : [];
}

function changeInMount(side: string, now?: Mount | null, old?: Mount | null): string[] {
  if (!now || old?.type !== now.type || old.options === now.options) return [];
  const [after, before] = [now, old].map(({ options }) => new Set(`${options}`.split(",")));
  const lists = [["now", after.difference(before)], ["no longer", before.difference(after)]] as const;
  const told = lists.filter(([, list]) => list.size > 0).map(([when, list]) => `${when} ${[...list].join()}`);
  return told.length > 0 ? [`The ${side}'s mount options have changed: ${told.join(", and ")}.`] : [];
}

function differences({ environment, settings }: Now, old: Baseline): string[] {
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
  return [
    ...changed.length > 0
      ? [`The results given to --compare were measured with another ${changed.join(" and ")}.`]
      : [],
    ...changeInMount("target", environment.mount, old.environment?.mount),
    ...environment.isOneDisk
      ? []
      : changeInMount("source", environment.sourceMount, old.environment?.sourceMount),
  ];
}
