// Turns a ranking into advice.
import { KIB, MIB } from "../base/bytes.ts";
import { AUTO, type Candidate, type Way } from "./candidates.ts";
import { WORKER_START_MS } from "../scan/pool.ts";
import { amountOf, choiceOf, rates, type Recommendation, type Result } from "./results.ts";
import { differ, LEAST_RUNS, pairsAmong } from "./statistics.ts";

/** Below these, opening the files and the clock's own steps outweigh copying. */
const [LEAST_MS, LEAST_BYTES, LEAST_FILES] = [1, MIB, 50];
/** This much is enough in any case: in a few files, or copied in no time since it is mostly holes. */
const PLENTY_BYTES = 16 * MIB;
/** So is what takes a slow disk this long, or a quarter of it in a folder, where opening files is the job. */
const PLENTY_MS = 100;
/** A flag is worth typing if it saves this share of the time, and more than is lost in the noise of starting Deno. */
const [WORTHWHILE_SHARE, WORTHWHILE_MS] = [0.1, 10];

function flagsFor({ strategy, bufferSize, concurrency, reflink }: Way): string {
  return [
    strategy && `--strategy ${strategy}`,
    bufferSize && `--buffer ${bufferSize % KIB === 0 ? `${bufferSize / KIB}K` : bufferSize}`,
    concurrency && `-j ${concurrency}`,
    reflink && `--reflink=${reflink}`,
  ].filter(Boolean).join(" ");
}

export function commandFor(way: Way, isFolder: boolean): string {
  return ["bl-copy", isFolder && "-r", flagsFor(way), "SOURCE TARGET"].filter(Boolean).join(" ");
}

function codeFor(way: Way): string {
  const pairs = Object.entries(way).filter(([, value]) => value !== undefined);
  const options = pairs.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(", ");
  return `await copy(source, target${options && `, { ${options} }`}); // from "@byteline/byteline/copy"`;
}

/** Whether a row would save enough of the plain copier's time on the whole source, if its median is true. */
export function savesEnough(result: Result, auto: Result, wholeAmount: number): boolean {
  const scale = wholeAmount / amountOf(auto);
  // What fewer threads save in starting does not grow with the source.
  const startMs = scale > 1 ? Math.max(0, (auto.threads ?? 1) - (result.threads ?? 1)) * WORKER_START_MS : 0;
  const savedMs = auto.medianMs - result.medianMs - startMs;
  return savedMs >= auto.medianMs * WORTHWHILE_SHARE && savedMs * scale >= WORTHWHILE_MS;
}

/** Those that save enough over the plain copier, beyond doubt. */
function fasterThanAuto(ranked: Result[], wholeAmount: number): Result[] {
  const auto = ranked.find(({ strategy }) => strategy === AUTO);
  if (!auto || auto.samplesMs.length < LEAST_RUNS) return [];
  return ranked.filter((result) =>
    savesEnough(result, auto, wholeAmount) && differ(rates(result), rates(auto), ranked.length - 1)
  );
}

function smallestGoodBuffer(ranked: Result[]): Result | undefined {
  const buffered = ranked.filter((result) => result.bufferSize !== null);
  const kin = buffered.filter(({ strategy }) => strategy === buffered[0].strategy);
  // In a noisy run, even a far slower one may not differ for sure.
  return kin.filter(({ medianMs }) => medianMs * (1 - WORTHWHILE_SHARE) <= kin[0].medianMs)
    .filter((result) => !differ(rates(result), rates(kin[0]), pairsAmong(kin.length)))
    .sort((a, b) => a.bufferSize! - b.bufferSize!)[0];
}

export function recommend(
  results: Result[],
  candidateOf: (result: Result) => Candidate,
  wholeAmount: number,
): Recommendation {
  const ranked = results.filter(({ apart, external }) => !apart && !external);
  const copies = ranked.filter(({ outcome, mayBeClone }) => outcome === "copy" && !mayBeClone);
  const [best] = ranked;
  if (!best) return { best: null, buffer: null };
  const isMuch = best.files ? best.files >= LEAST_FILES : best.bytes >= LEAST_BYTES;
  const copyMs = copies[0]?.medianMs;
  const isEnough = best.bytes >= PLENTY_BYTES || (copyMs ?? 0) >= (best.files ? PLENTY_MS / 4 : PLENTY_MS) ||
    (isMuch && (copyMs ?? Infinity) >= LEAST_MS);
  if (!isEnough) return { best: null, buffer: null };

  const buffer = smallestGoodBuffer(ranked);
  const winners = fasterThanAuto(ranked, wholeAmount).filter((result) => !candidateOf(result).isCustom);
  const faster = winners.find((result) => candidateOf(result).options);
  const advised = winners.map(candidateOf);
  const way = advised.find(({ options }) => options)?.options ?? {};
  return {
    best: choiceOf(best),
    copy: copies[0] && copies[0] !== best ? choiceOf(copies[0]) : undefined,
    buffer: buffer ? choiceOf(buffer) : null,
    faster: faster && { ...choiceOf(faster), flags: flagsFor(candidateOf(faster).options!) },
    command: commandFor(way, !!best.files),
    code: advised[0]?.code ?? codeFor(way),
  };
}
