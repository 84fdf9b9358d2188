// What a benchmark copies: a file or a folder, whole or in part.
import type { Footprint } from "../outcome.ts";
import type { Candidate } from "./candidates.ts";

/** What one run copies. Its `amount` is bytes of a file, or files of a folder. */
export interface Portion {
  path: string;
  amount: number;
  bytes: number;
  /** Only for a folder. */
  files?: number;
  /** It is read from another file system than the subject's. */
  isElsewhere: boolean;
  /** What it took to make. */
  makeMs: number;
}

export interface Subject {
  /** All of it, as the user named it. Generated data has no path, and what `isUnfit` is copied only by way of `make`. */
  readonly whole: Omit<Portion, "path" | "isElsewhere" | "makeMs"> & { path?: string; isUnfit?: boolean };
  /** The least on which candidates can be told apart. */
  readonly leastAmount: number;
  /** A plain way to copy it, which shows how fast the disk is. */
  readonly reference: Candidate;
  /** Fills a free path with a part of it. */
  make(amount: number, path: string): Promise<Pick<Portion, "bytes" | "files">>;
  /** Changes when a program has damaged a portion. */
  stampOf(portion: Portion): string;
  /** The files of a portion, by their paths from its top. */
  filesOf(portion: Portion): string[];
  /** Throws where `target` is no copy of the portion. Unless `isThorough`, bytes are compared by samples. */
  check(portion: Portion, target: string, isThorough: boolean): Promise<Footprint>;
}
