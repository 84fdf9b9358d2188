// Turns a ranking into advice.
import { KIB, MIB } from "../../base/bytes.ts";
import type { CopyOptions } from "../options.ts";
import type { Candidate } from "./candidates.ts";
import { type Choice, choiceOf, rates, type Result } from "./results.ts";
import { differ, pairsAmong } from "./statistics.ts";

/** What to use. */
export interface Recommendation {
  /** Null where too little was copied to tell. */
  best: Choice | null;
  /** The fastest that wrote the bytes anew, where `best` is a clone. */
  copy?: Choice;
  /** The smallest buffer that is within noise of the fastest candidate that has one. */
  buffer: Choice | null;
  /** The winner, or else the best that `copy` can do, as a command. */
  command?: string;
  /** The same in TypeScript. */
  code?: string;
}

/** Below these, opening the files and the clock's own steps outweigh copying. */
const [LEAST_MS, LEAST_BYTES, LEAST_FILES] = [1, MIB, 50];

function commandFor(options: CopyOptions, isFolder: boolean): string {
  const { strategy, bufferSize, concurrency, reflink } = options;
  const flags = [
    isFolder && "-r",
    strategy && `--strategy ${strategy}`,
    bufferSize && `--buffer ${bufferSize % KIB === 0 ? `${bufferSize / KIB}K` : bufferSize}`,
    concurrency && `-j ${concurrency}`,
    reflink && `--reflink=${reflink}`,
  ];
  return ["bl-copy", ...flags.filter(Boolean), "SOURCE TARGET"].join(" ");
}

function codeFor(options: CopyOptions): string {
  const pairs = Object.entries(options).filter(([, value]) => value !== undefined);
  const settings = pairs.map(([key, value]) => `${key}: ${JSON.stringify(value)}`).join(", ");
  return `await copy(source, target, { ${settings} }); // from "@byteline/byteline/copy"`;
}

export function recommend(results: Result[], candidateOf: (result: Result) => Candidate): Recommendation {
  const ranked = results.filter(({ apart }) => !apart);
  const copies = ranked.filter(({ outcome, mayBeClone }) => outcome === "copy" && !mayBeClone);
  const [best] = ranked;
  const isEnough = best && (best.files ? best.files >= LEAST_FILES : best.bytes >= LEAST_BYTES) &&
    (copies[0]?.medianMs ?? Infinity) >= LEAST_MS;
  if (!isEnough) return { best: null, buffer: null };

  const buffered = ranked.filter((result) => result.bufferSize !== null);
  const kin = buffered.filter(({ strategy }) => strategy === buffered[0].strategy);
  const [smallest] = kin.filter((result) => !differ(rates(result), rates(kin[0]), pairsAmong(kin.length)))
    .sort((a, b) => a.bufferSize! - b.bufferSize!);
  const usable = results.filter(({ outcome }) => outcome !== "link").map(candidateOf);
  const options = usable.find((candidate) => candidate.options)?.options;
  return {
    best: choiceOf(best),
    copy: copies[0] && copies[0] !== best ? choiceOf(copies[0]) : undefined,
    buffer: smallest ? choiceOf(smallest) : null,
    command: options && commandFor(options, !!best.files),
    code: usable.find(({ isGuest }) => !isGuest)?.code ?? (options && codeFor(options)),
  };
}
