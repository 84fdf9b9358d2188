// Turns a ranking into advice.
import { KIB, MIB } from "../../base/bytes.ts";
import { AUTO, type Candidate, type Way } from "./candidates.ts";
import { amountOf, choiceOf, rates, type Recommendation, type Result } from "./results.ts";
import { differ, ENOUGH_RUNS, pairsAmong } from "./statistics.ts";

/** Below these, opening the files and the clock's own steps outweigh copying. */
const [LEAST_MS, LEAST_BYTES, LEAST_FILES] = [1, MIB, 50];
/** This much is enough in any case: in a few files, or copied in no time since it is mostly holes. */
const PLENTY_BYTES = 16 * MIB;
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

/** Those that save enough over the plain copier, beyond doubt. */
function fasterThanAuto(ranked: Result[]): Result[] {
  const auto = ranked.find(({ strategy }) => strategy === AUTO);
  if (!auto || auto.samplesMs.length < ENOUGH_RUNS) return [];
  return ranked.filter((result) =>
    auto.medianMs - result.medianMs >= Math.max(WORTHWHILE_MS, auto.medianMs * WORTHWHILE_SHARE) &&
    differ(rates(result), rates(auto), ranked.length - 1)
  );
}

function smallestGoodBuffer(ranked: Result[]): Result | undefined {
  const buffered = ranked.filter((result) => result.bufferSize !== null);
  const kin = buffered.filter(({ strategy }) => strategy === buffered[0].strategy);
  return kin.filter((result) => !differ(rates(result), rates(kin[0]), pairsAmong(kin.length)))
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
  const isEnough = best.bytes >= PLENTY_BYTES || (isMuch && (copies[0]?.medianMs ?? Infinity) >= LEAST_MS);
  if (!isEnough) return { best: null, buffer: null };

  const buffer = smallestGoodBuffer(ranked);
  const winners = fasterThanAuto(ranked).filter((result) => !candidateOf(result).isCustom);
  const faster = winners.find((result) => candidateOf(result).options);
  // What wins on a part may lose on the whole, as one thread does.
  const advised = amountOf(best) === wholeAmount ? winners.map(candidateOf) : [];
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
