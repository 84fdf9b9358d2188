// What a benchmark copies: a file or a folder, whole or in part.
import { MIB } from "../base/bytes.ts";
import type { Footprint } from "../copy/outcome.ts";

const STRETCH = 4 * MIB;

/** What one run copies. */
export interface Portion {
  path: string;
  /** How much was asked for, in the unit of {@linkcode amountOf}. It may hold a little more or less. */
  amount: number;
  bytes: number;
  /** Only for a folder. */
  files?: number;
  /** It is read from another file system than the subject's. */
  isElsewhere: boolean;
}

/** How closely to compare a copy's bytes. */
export interface Scrutiny {
  /** All of them, and not only samples. */
  isThorough: boolean;
  /** After this long, what is left is not compared. */
  withinMs: number;
}

export interface Subject {
  /** All of it, as the user named it. Generated data has no path, and what `isUnfit` is copied only by way of `make`. */
  readonly whole: Omit<Portion, "path" | "isElsewhere"> & {
    path?: string;
    isUnfit?: boolean;
    hasOddNames?: boolean;
  };
  /** The amount to start with, which even a slow disk copies in a moment. */
  readonly firstAmount: number;
  /** The least on which candidates can be told apart well. */
  readonly fairAmount: number;
  /** The user's regular files, in random order. */
  readonly originals: { path: string; size: number }[];
  /** Fills a free path with a part of it. */
  make(amount: number, path: string): Promise<Pick<Portion, "bytes" | "files">>;
  /** Changes when a program has damaged a portion. */
  stampOf(portion: Portion): string;
  /** The files of a portion, by their paths from its top. */
  filesOf(portion: Portion): string[];
  /** Throws where `target` is no copy of the portion. */
  check(portion: Portion, target: string, scrutiny: Scrutiny): Promise<Footprint>;
}

/** A file's stretches in order, for as long as there is time. `end` is by `performance.now()`. */
export function* rangesUntil(end: number, size: number): Generator<[number, number]> {
  for (let start = 0; start < size && (start === 0 || performance.now() < end); start += STRETCH) {
    yield [start, start + STRETCH];
  }
}
