import { buildReport } from "../../lib/benchmark/build_report.ts";

/** A report on rows of a strategy, a buffer size, times, and more fields of the runs. */
export function reportOf(rows, old, environment = {}, size = 2 ** 20, { limits, controlMs = [] } = {}) {
  const trials = rows.map((
    [
      strategy,
      bufferSize,
      times,
      { bytes = 2 ** 20, isDropped, external = false, isElsewhere = false, startMs, cpuShare = 1, ...run } =
        {},
    ],
  ) => ({
    candidate: {
      strategy,
      bufferSize,
      external,
      options: strategy === "auto" ? {} : { strategy },
      isAdvised: strategy === "bl-copy",
    },
    isDropped,
    start: startMs && { elapsedMs: startMs },
    runs: times.map((elapsedMs) => ({
      elapsedMs,
      cpuMs: elapsedMs * cpuShare,
      outcome: "copy",
      diskBytes: bytes,
      portion: { bytes, amount: bytes, isElsewhere },
      ...run,
    })),
  }));
  const settings = { file: "<b>.bin", size, dir: ".", cache: "warm", sync: false };
  return buildReport({ trials, controlMs, timeForWhole: 60 }, {
    environment: { os: "linux", arch: "x86_64", cores: 2, deno: "2", ...environment },
    settings,
    limits,
    warnings: [],
  }, old);
}
