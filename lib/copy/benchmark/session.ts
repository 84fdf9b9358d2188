// Sets a benchmark up, runs it, and gives its report.
import { KIB, MIB } from "../../base/bytes.ts";
import { parseOption, parseValue } from "../../base/checks.ts";
import { blame, FileError, onFile, UsageError } from "../../base/errors.ts";
import { statIfExists } from "../../os/file_identity.ts";
import { hasLibc, whyNoLibc } from "../../os/libc.ts";
import { toPath, withoutLastSlash } from "../../os/paths.ts";
import { requireRun } from "../../os/programs.ts";
import { borrowInput } from "../../read/named_input.ts";
import { allLinesOf } from "../../read/named_text.ts";
import { isStdinPath, type Source } from "../../read/source.ts";
import { isRecord } from "../../text/json.ts";
import { integer, listOf, seconds, size } from "../../text/values.ts";
import { asRegularFile } from "../regular_file.ts";
import { findStrategy, MAX_BUFFER_SIZE } from "../strategies.ts";
import { commandFor } from "./advice.ts";
import { type BenchmarkOptions, runBenchmark } from "./benchmark.ts";
import { adviceOf, buildReport } from "./build_report.ts";
import {
  AUTO,
  type Candidate,
  customCandidate,
  fileCandidates,
  TREE_STRATEGIES,
  treeCandidates,
} from "./candidates.ts";
import { type Baseline, parseBaseline, rankedOf } from "./comparison.ts";
import { describeEnvironment } from "./environment.ts";
import { externalCandidate, parseCommand } from "./external.ts";
import { FileSubject } from "./file_subject.ts";
import type { BenchmarkCopyOptions } from "./options.ts";
import { advisedCandidate } from "./own_command.ts";
import { amountOf, choiceLabel, isSameChoice, type Report, type Settings } from "./results.ts";
import type { Subject } from "./subject.ts";
import { TreeSubject } from "./tree_subject.ts";
import { Workspace } from "./workspace.ts";

interface Plan {
  /** A regular file, a folder, or nothing for generated data. */
  source?: { path: string; label: string; size?: number };
  size?: number;
  files?: number;
  candidates: Candidate[];
  dir: string;
  workspace: Workspace;
  deadline: number;
  /** Makes a program of the advice. */
  asProgram(command: string): Candidate;
  runs?: number;
  sync: boolean;
  cache: Settings["cache"];
  baseline?: Baseline;
  onProgress(fraction: number, label: string): void;
}

/** From 1 KiB to 16 MiB, each four times the last. */
const USUAL_BUFFERS = Array.from({ length: 8 }, (_, power) => KIB * 4 ** power);

function subjectOf({ source, files, size = 64 * MIB }: Plan): Subject {
  if (!source) return files ? new TreeSubject(files) : new FileSubject(undefined, size);
  const subject = source.size === undefined
    ? new TreeSubject(withoutLastSlash(source.path))
    : new FileSubject(source.path, source.size);
  if (subject.whole.amount === 0) throw new FileError(source.label, "is empty, so there is nothing to time");
  return subject;
}

function earlierRaceOf(baseline: Baseline | undefined, { whole }: Subject): BenchmarkOptions["earlierRace"] {
  const ranked = baseline ? rankedOf(baseline).filter(({ files }) => !files === !whole.files) : [];
  if (ranked.length === 0) return undefined;
  return {
    amount: amountOf(ranked[0]),
    wasRanked: (candidate) => ranked.some((it) => isSameChoice(it, candidate)),
  };
}

async function measure(plan: Plan): Promise<Report> {
  const { source, candidates, dir, workspace, runs, sync, cache, baseline } = plan;
  const subject = subjectOf(plan);
  const plainCommand = commandFor({}, !!subject.whole.files);
  // The plain command stands in for the advised one in the pilot.
  const own = candidates.some(({ external }) => external) ? [plan.asProgram(plainCommand)] : [];
  const trials = await runBenchmark([...candidates, ...own], {
    subject,
    workspace,
    deadline: plan.deadline,
    advisedCommand(trials) {
      const { command = plainCommand } = adviceOf(trials, subject.whole.amount);
      return command === plainCommand ? own[0] : plan.asProgram(command);
    },
    runs,
    sync,
    coldCache: cache === "cold",
    earlierRace: earlierRaceOf(baseline, subject),
    onProgress: (fraction, stage, candidate) =>
      plan.onProgress(fraction, `${stage}: ${choiceLabel(candidate)}`),
  }).catch((error) => Promise.reject(blame(dir, error)));
  const settings = {
    file: source?.label ?? null,
    size: subject.whole.bytes,
    files: subject.whole.files,
    dir,
    cache,
    sync,
  };
  return buildReport(trials, describeEnvironment(workspace.folder, source?.path), settings, baseline);
}

function candidatesOf(options: BenchmarkCopyOptions, isFolder: boolean, timeoutMs: number): Candidate[] {
  const { vs = [], candidates = {}, signal } = options;
  const strategyOf = (name: string) => TREE_STRATEGIES.includes(name) ? name : findStrategy(name).name;
  const strategies = options.strategies?.map((name) => parseValue("--strategies", `${name}`, strategyOf));
  const jobs = parseOption(options, "jobs", listOf(integer(2, 256))) ?? [2, 4, 8];
  const buffers = parseOption(options, "buffers", listOf(size(1, MAX_BUFFER_SIZE))) ?? USUAL_BUFFERS;
  const all = isFolder ? treeCandidates(jobs) : fileCandidates(buffers);
  const misfit = strategies?.find((name) => !all.some(({ strategy }) => strategy === name));
  if (misfit) throw new UsageError(`--strategies: '${misfit}' is not for a ${isFolder ? "folder" : "file"}`);
  const chosen = all.filter(({ strategy }) => strategy === AUTO || (strategies?.includes(strategy) ?? true));
  const programs = vs.map((text) =>
    externalCandidate(parseValue("--vs", text, parseCommand), timeoutMs, signal)
  );
  const functions = Object.entries(candidates).map(([name, copy]) => {
    if (typeof copy !== "function") throw new TypeError(`The candidate '${name}' is not a function`);
    if (all.some(({ strategy }) => strategy === name)) {
      throw new RangeError(`'${name}' is the name of a strategy`);
    }
    return customCandidate(name, copy);
  });
  return [...chosen, ...programs, ...functions];
}

async function baselineOf({ compare, onWarning }: BenchmarkCopyOptions): Promise<Baseline | undefined> {
  if (compare === undefined) return undefined;
  if (isRecord(compare) && "results" in compare) return parseBaseline(JSON.stringify(compare));
  using borrowed = await borrowInput(compare as Source, { onWarning });
  return await allLinesOf(borrowed).then((lines) => parseBaseline(lines.join("\n")))
    .catch((error) => Promise.reject(blame(borrowed.input.label, error)));
}

function folderIn(source: Source | undefined): string | undefined {
  if (typeof source !== "string" && !(source instanceof URL)) return undefined;
  const path = toPath(source);
  return !isStdinPath(path) && onFile(path, () => statIfExists(path))?.isDirectory ? path : undefined;
}

/** {@linkcode benchmarkCopy}, whose options' types have been checked. */
export async function runSession(source: Source | undefined, options: BenchmarkCopyOptions): Promise<Report> {
  const { dir = ".", cache = "warm", sync = false, signal, onProgress } = options;
  const time = parseOption(options, "time", seconds) ?? 20;
  const timeoutMs = (parseOption(options, "timeout", seconds) ?? Math.max(5, time / 2)) * 1000;
  const runs = parseOption(options, "runs", integer(1, 1000));
  const asked = {
    size: parseOption(options, "size", size(1)),
    files: parseOption(options, "files", integer(1, 1_000_000)),
  };
  if (source !== undefined && (asked.size || asked.files)) {
    throw new UsageError(`${asked.size ? "--size and FILE" : "--files and FOLDER"} exclude each other`);
  }
  const folder = folderIn(source);
  using borrowed = source === undefined || folder ? undefined : await borrowInput(source, options);
  if (borrowed?.input.stat?.isCharDevice && !borrowed.input.file?.isTerminal()) {
    throw new FileError(borrowed.input.label, "is a device, which may never end; --size copies random data");
  }
  const baseline = await baselineOf(options);
  // Generated data is as large as it was for the earlier results.
  const earlier = asked.size || asked.files || source ? undefined : baseline?.settings;
  const data = earlier?.file === null ? earlier : asked;
  const candidates = candidatesOf(options, !!(folder ?? data.files), timeoutMs);
  if (options.vs?.length) requireRun("--vs");
  if (cache === "cold" && !hasLibc()) throw new Error(`--cache cold: ${whyNoLibc()}`);
  using workspace = onFile(dir, () => new Workspace(dir));
  using file = borrowed && await asRegularFile(borrowed, workspace.target);
  const report = await measure({
    ...{ candidates, dir, workspace, runs, sync, cache, baseline },
    deadline: performance.now() + time * 1000,
    asProgram: (command) => advisedCandidate(command, timeoutMs, signal),
    size: data.size,
    files: data.files,
    source: folder === undefined
      ? file && { ...file, label: borrowed!.input.label }
      : { path: folder, label: folder },
    onProgress(fraction, label) {
      onProgress?.({ fraction, label });
      signal?.throwIfAborted();
    },
  });
  signal?.throwIfAborted();
  // As it is saved, with no key for what is undefined.
  return JSON.parse(JSON.stringify(report));
}
