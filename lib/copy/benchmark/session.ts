// Sets a benchmark up, runs it, and gives its report.
import { MIB } from "../../base/bytes.ts";
import { blame, FileError } from "../../base/errors.ts";
import { withoutLastSlash } from "../../os/paths.ts";
import { type BenchmarkOptions, runBenchmark } from "./benchmark.ts";
import type { Candidate } from "./candidates.ts";
import { amountOf, type Baseline, finalistsOf, isSameChoice } from "./comparison.ts";
import { describeEnvironment } from "./environment.ts";
import { FileSubject } from "./file_subject.ts";
import { buildReport, choiceLabel, type Report, type Settings } from "./results.ts";
import type { Subject } from "./subject.ts";
import { TreeSubject } from "./tree_subject.ts";
import type { Workspace } from "./workspace.ts";

export interface Plan {
  /** A regular file, a folder, or nothing for generated data. */
  source?: { path: string; label: string; size?: number };
  size?: number;
  files?: number;
  candidates: Candidate[];
  dir: string;
  workspace: Workspace;
  time: number;
  runs?: number;
  sync: boolean;
  cache: Settings["cache"];
  baseline?: Baseline;
  onProgress(fraction: number, label: string): void;
}

function subjectOf({ source, files, size = 64 * MIB }: Plan): Subject {
  if (!source) return files ? new TreeSubject(files) : new FileSubject(undefined, size);
  const subject = source.size === undefined
    ? new TreeSubject(withoutLastSlash(source.path))
    : new FileSubject(source.path, source.size);
  if (subject.whole.amount === 0) throw new FileError(source.label, "is empty, so there is nothing to time");
  return subject;
}

function precedentOf(baseline: Baseline | undefined, { whole }: Subject): BenchmarkOptions["precedent"] {
  const finalists = baseline ? finalistsOf(baseline).filter(({ files }) => !files === !whole.files) : [];
  if (finalists.length === 0) return undefined;
  return {
    amount: amountOf(finalists[0]),
    wasFinalist: (candidate) => finalists.some((it) => isSameChoice(it, candidate)),
  };
}

export async function measure(plan: Plan): Promise<Report> {
  const { source, candidates, dir, workspace, runs, sync, cache, baseline } = plan;
  const subject = subjectOf(plan);
  const trials = await runBenchmark(candidates, {
    subject,
    workspace,
    budgetMs: plan.time * 1000,
    runs,
    sync,
    coldCache: cache === "cold",
    precedent: precedentOf(baseline, subject),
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
