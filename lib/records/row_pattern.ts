// A pattern on the rows of a batch, by grep's engines.
import { endBeforeCr, LF } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import { parseValue } from "../base/options.ts";
import { someNode } from "../regex/ast.ts";
import { BacktrackingEngine } from "../regex/engines.ts";
import { PerlParser } from "../regex/perl.ts";
import { Matcher } from "../search/matcher.ts";
import type { Finding, KeyFinder, OnKey } from "./finder.ts";
import type { RecordRules } from "./options.ts";
import type { RowIndex } from "./row_index.ts";

/** Only backtracking can tell where a group is. It sees just the lines that the other engines have found. */
function groupEngine(
  pattern: string,
  { ignoreCase: foldCase = false, lineEnd }: RecordRules,
): BacktrackingEngine | undefined {
  const node = new PerlParser(pattern, foldCase, lineEnd === 0).parseAll();
  if (!someNode(node, (it) => it.type === "group" && it.opening === "(?<g1>")) return undefined;
  return new BacktrackingEngine(node, 0, { foldCase, extent: "anywhere", firstWins: true }, false);
}

/** The rows of a batch are asked about in order. */
export class RowPattern implements KeyFinder {
  readonly #rows: RowIndex;
  readonly #rules: RecordRules;
  readonly #matcher: Matcher;
  readonly #groups?: BacktrackingEngine;
  /** The start and the end of each line that matches. */
  readonly #lines: number[] = [];
  #next = 0;

  constructor(rows: RowIndex, rules: RecordRules, option: "match" | "recordStart") {
    const { ignoreCase: foldCase = false, raw, lineEnd: delimiter } = rules;
    const givesKeys = option === "match";
    this.#rows = rows;
    this.#rules = rules;
    this.#matcher = parseValue(
      `\`${option}\``,
      rules[option]!,
      (pattern) =>
        new Matcher(rows.arena, {
          patterns: [pattern],
          syntax: "perl",
          extent: "anywhere",
          foldCase,
          raw,
          delimiter,
        }, givesKeys),
    );
    if (givesKeys) this.#groups = groupEngine(rules.match!, rules);
  }

  /** Searches the present batch. */
  load(): void {
    const [rows, matcher, lines] = [this.#rows, this.#matcher, this.#lines];
    const { bytes, arena: { kernels } } = rows;
    const { lineEnd = LF } = this.#rules;
    const [start, end] = [rows.startOf(0), rows.startOf(rows.count)];
    lines.length = this.#next = 0;
    for (let at = start; at < end; at = matcher.searchedTo) {
      for (const to of matcher.found.view(matcher.searchPiece(at, end))) {
        const from = kernels.findLineStart(start, to, lineEnd);
        lines.push(from, matcher.dropsCr ? endBeforeCr(bytes, from, to) : to);
      }
    }
    if (this.#groups) this.#tryOut(this.#groups);
  }

  matches(row: number): boolean {
    const [lines, start] = [this.#lines, this.#rows.startOf(row)];
    while (this.#next < lines.length && lines[this.#next] < start) this.#next += 2;
    return this.#next < lines.length && lines[this.#next] < this.#rows.startOf(row + 1);
  }

  find(row: number, onKey: OnKey): Finding {
    const { takesAllMatches = false } = this.#rules;
    const { bytes } = this.#rows;
    let finding: Finding = "absent";
    // A row of CSV may have several lines.
    for (; this.matches(row); this.#next += 2) {
      const [start, end] = [this.#lines[this.#next], this.#lines[this.#next + 1]];
      const keys = this.#groups?.firstGroups(bytes.subarray(start, end), takesAllMatches) ??
        this.#matcher.patterns.spans(bytes, start, end);
      for (const key of keys) {
        if (typeof key !== "string") onKey(bytes, key[0], key[1]);
        else {
          const encoded = encodeLossless(key);
          onKey(encoded, 0, encoded.length);
        }
        finding = "found";
        if (!takesAllMatches) return finding;
      }
    }
    return finding;
  }

  #tryOut(engine: BacktrackingEngine): void {
    const risky: Uint8Array[] = [];
    for (let index = 0; index < this.#lines.length; index += 2) {
      const [start, end] = [this.#lines[index], this.#lines[index + 1]];
      if (end - start > engine.safeLength) risky.push(this.#rows.bytes.subarray(start, end));
    }
    engine.tryOut(risky, true);
  }
}
