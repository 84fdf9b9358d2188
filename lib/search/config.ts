// What a search is given, and what it gives back.
import type { PatternOptions } from "../regex/pattern_set.ts";
import type { ScanConfig, Summary } from "../scan/scanner.ts";

export interface GrepConfig extends ScanConfig, PatternOptions {
  patterns: string[];
  invert: boolean;
  /** `presence` stops at the first selected line. */
  output: "lines" | "json" | "lineCount" | "matchCount" | "presence";
  binaryFiles: "binary" | "text" | "without-match";
  maxCount: number;
  before: number;
  after: number;
  /** The name of stdin. */
  label: string;
  /** Lines start at a tab stop. */
  initialTab: boolean;
  /** What stands between groups of lines, where context was asked for. */
  groupSeparator?: string;
  onlyMatching: boolean;
  /** `nested` names every file but `soleOperand`, which may or may not be a directory. */
  names: "always" | "never" | "nested";
  soleOperand?: string;
  nullAfterName: boolean;
  escapeNames: boolean;
  lineNumbers: boolean;
  byteOffsets: boolean;
  color: boolean;
}

export interface GrepSummary extends Summary {
  /** Selected lines. */
  selected: number;
  /** Matches in them, where those are counted. */
  matches: number;
  /** A line was selected and not printed, since the file is binary. */
  matchedBinary: boolean;
  /** The offset after the line that reached `maxCount`. */
  stoppedAt?: number;
}

export function printsLines({ output }: GrepConfig): boolean {
  return output === "lines" || output === "json";
}

/** Whether it has to know where in a line the matches are. */
export function needsSpans({ output, onlyMatching, color }: GrepConfig): boolean {
  return output === "json" || output === "matchCount" || (output === "lines" && (onlyMatching || color));
}
