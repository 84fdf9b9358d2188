// Sets a benchmark up, runs it, and gives its report.
import { MIB } from "../base/bytes.ts";
import { blame, FileError, onFile, UsageError } from "../base/errors.ts";
import { parseOption } from "../base/options.ts";
import { SLOW_CALLS_MS } from "../copy/batches.ts";
import { asRegularFile } from "../copy/regular_file.ts";
import { statIfExists } from "../os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../os/libc.ts";
import { toPath, withoutLastSlash } from "../os/paths.ts";
import { requireRun } from "../os/programs.ts";
import { Input } from "../read/input.ts";
import { isPath } from "../read/operands.ts";
import type { Source } from "../read/sources/source.ts";
import { formatDuration } from "../text/units.ts";
import { integer, seconds, size } from "../text/values.ts";
import { commandFor } from "./advice.ts";
import { runBenchmark, TooLittleTime, USUAL_TIME } from "./benchmark.ts";
import { adviceOf, buildReport } from "./build_report.ts";
import { AUTO, type Candidate } from "./candidates.ts";
import { type Baseline, baselineOf, likeEarlier, rankedOf } from "./earlier.ts";
import { type Entrants, entrantsOf } from "./entrants.ts";
import { describeEnvironment, mayClone } from "./environment.ts";
import { FileSubject } from "./file_subject.ts";
import { measureLimits } from "./limits.ts";
import type { BenchmarkCopyOptions } from "./options.ts";
import { advisedCandidate } from "./own_command.ts";
import { MAX_ROUNDS } from "./race.ts";
import { amountOf, isSameChoice, type Report, type Settings } from "./results.ts";
import type { Subject } from "./subject.ts";
import { TreeSubject } from "./tree_subject.ts";
import { Sources, TargetFolder } from "./workspace.ts";

/** The options, read and checked. */
interface Job {
  settings: Omit<Settings, "size" | "files">;
  subject: Subject;
  entrants: Entrants;
  target: TargetFolder;
  /** By `performance.now()`. */
  began: number;
  baseline?: Baseline;
  signal?: AbortSignal;
  /** Makes a program of the advice. */
  asProgram(command: string): Candidate;
  onProgress(fraction: number, label: string): void;
  onWarning?(message: string): void;
}

/** The share of the time for measuring each disk alone. */
const LIMIT_SHARE = 0.04;

async function measure(job: Job): Promise<Report> {
  const {
    settings: { sync, cache, options: { time, runs, whole } = {} },
    subject,
    entrants,
    target,
    baseline,
  } = job;
  const allowedMs = (time ?? USUAL_TIME) * 1000;
  // With the whole source, more time is all for the race, so that it can be said how much that needs.
  const totalMs = whole ? Math.min(allowedMs, USUAL_TIME * 1000) : allowedMs;
  let deadline = job.began + allowedMs;
  const onProgress = (label: string, round = 0) =>
    job.onProgress(
      runs
        ? round / runs
        : Math.min(1, Math.max(round / MAX_ROUNDS, (performance.now() - job.began) / (deadline - job.began))),
      label,
    );
  const environment = describeEnvironment(target.path, subject.whole.path);
  using sources = new Sources(subject, target.path, entrants.hasCustom);
  const limits = await measureLimits({
    subject,
    sources,
    target: target.path,
    mayClone: mayClone(environment),
    sync,
    eachMs: totalMs * LIMIT_SHARE,
    onStage: onProgress,
  });

  const isFolder = !!subject.whole.files;
  const hasSlowCalls = Math.max(limits.readFileMs ?? 0, limits.writeFileMs ?? 0) > SLOW_CALLS_MS;
  const candidates = entrants.inOrder(hasSlowCalls);
  const plainCommand = commandFor({}, isFolder);
  // The plain command stands in for the advised one in the pilot.
  const own = candidates.some(({ external }) => external) ? [job.asProgram(plainCommand)] : [];
  const earlierRace = (external: boolean) =>
    baseline ? rankedOf(baseline, external).filter(({ files }) => !!files === isFolder) : [];
  const trials = [...candidates, ...own].map((candidate) => ({
    candidate,
    runs: [],
    isRequired: candidate.strategy === AUTO || candidate.isCustom ||
      (!candidate.isLesson && earlierRace(false).some((it) => isSameChoice(it, candidate))),
  }));
  const settings = { ...job.settings, size: subject.whole.bytes, files: subject.whole.files };
  const findings = await runBenchmark(trials, {
    ...{ subject, sources, limits, sync, cache, runs, totalMs, deadline, onProgress, signal: job.signal },
    target: target.copy,
    mayClone: mayClone(environment),
    whole: whole ? (time ? "in time" : "at any rate") : undefined,
    earlierAmount: (external) => earlierRace(external).map(amountOf)[0],
    advisedCommand(trials) {
      const { command = plainCommand } = adviceOf(trials, settings);
      return command === plainCommand ? own[0] : job.asProgram(command);
    },
    onLonger(later) {
      deadline = later;
      job.onWarning?.(`the whole source will take about ${formatDuration(later - performance.now())} more`);
    },
  });
  const tookMs = performance.now() - job.began;
  const overrun = !runs && !whole && tookMs > allowedMs * 1.25 + 1000
    ? [`It took ${formatDuration(tookMs)}, since even the smallest steps did not fit into --time.`]
    : [];
  return buildReport(findings, {
    environment,
    settings,
    limits,
    warnings: [...entrants.warnings, ...overrun],
  }, baseline);
}

function folderIn(source: Source | undefined): string | undefined {
  const path = source !== undefined && isPath(source) ? toPath(source) : undefined;
  return path !== undefined && onFile(path, () => statIfExists(path))?.isDirectory ? path : undefined;
}

/** The options that decide what is raced. Those of earlier results fill in, where they are for the same kind of source. */
function raceOptionsOf(
  given: BenchmarkCopyOptions,
  isFolder: boolean,
  baseline?: Baseline,
): NonNullable<Settings["options"]> {
  const earlier = !!baseline?.settings?.files === isFolder ? baseline?.settings?.options ?? {} : {};
  const {
    strategies = earlier.strategies,
    buffers = earlier.buffers,
    jobs = earlier.jobs,
    whole = earlier.whole,
  } = given;
  const length = (given.time ?? given.runs) === undefined ? earlier : given;
  const [time, runs] = [parseOption(length, "time", seconds), parseOption(length, "runs", integer(1, 1000))];
  return { strategies, buffers, jobs, time, runs, whole: whole || undefined };
}

/** {@linkcode benchmarkCopy}, whose options' types have been checked. */
export async function runSession(named: Source | undefined, given: BenchmarkCopyOptions): Promise<Report> {
  if (named !== undefined && (given.size ?? given.files) !== undefined) {
    throw new UsageError(
      `\`${
        given.files ? "files" : "size"
      }\` is for generated data, and not for a \`source\`; \`dir\` names its target`,
    );
  }
  const baseline = await baselineOf(given);
  const { source, options } = baseline
    ? likeEarlier(named, given, baseline)
    : { source: named, options: given };
  const { dir = ".", cache = "warm", sync = false, signal, onProgress, onWarning } = options;
  const bytes = parseOption(options, "size", size(options.files ? 0 : 1));
  const files = parseOption(options, "files", integer(1, 1_000_000));
  const folder = folderIn(source);
  using input = source === undefined || folder ? undefined : await Input.open(source, { signal });
  if (input?.stat?.isCharDevice && !input.file?.isTerminal()) {
    throw new FileError(input.label, "is a device, which may never end; `size` copies random data");
  }
  const race = raceOptionsOf(options, !!(folder ?? files), baseline);
  const timeoutMs = (options.timeout ?? Math.max(5, (race.time ?? USUAL_TIME) / 2)) *
    1000;
  const entrants = entrantsOf({ ...options, ...race }, !!(folder ?? files), timeoutMs);
  if (options.vs?.length) requireRun("`vs`");
  if (cache === "cold" && !hasLibc()) throw new Error(`\`cache\` cold: ${whyNoLibc()}`);

  using target = onFile(dir, () => new TargetFolder(dir));
  using file = input && await asRegularFile(input, target.copy);
  const began = performance.now();
  const label = folder ?? input?.label ?? null;
  const subject = folder || files
    ? new TreeSubject(folder ? withoutLastSlash(folder) : { files: files!, size: bytes })
    : new FileSubject(file?.path, file?.size ?? bytes ?? 64 * MIB);
  if (subject.whole.amount === 0) throw new FileError(label!, "is empty, so there is nothing to time");
  const report = await measure({
    ...{ subject, entrants, target, began, baseline, signal, onWarning },
    settings: { file: label, dir, cache, sync, options: race },
    asProgram: (command) => advisedCandidate(command, timeoutMs, signal),
    onProgress(fraction, label) {
      onProgress?.({ fraction, label });
      signal?.throwIfAborted();
    },
  }).catch((error) => Promise.reject(error instanceof TooLittleTime ? error : blame(dir, error)));
  signal?.throwIfAborted();
  // As it is saved, with no key for what is undefined.
  return JSON.parse(JSON.stringify(report));
}
