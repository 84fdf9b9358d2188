// Prints the usual lines by a kernel: valid UTF-8, with at most a name and a number before each.
import { KIB, LF } from "../base/bytes.ts";
import { encodeLossless } from "../base/lossless.ts";
import { SpanTables } from "../regex/span_tables.ts";
import type { Part, Report } from "../scan/scanner.ts";
import type { Arena } from "../simd/arena.ts";
import { Fields } from "../simd/fields.ts";
import { IntList } from "../simd/int_list.ts";
import type { GrepConfig } from "./config.ts";
import type { Matcher } from "./matcher.ts";
import { namePrefix } from "./printer.ts";
import type { Runs } from "./runs.ts";

const TEXT_SIZE = 128 * KIB;
/** The room for a file's two prefixes, and for the separator. */
const LABEL_SIZE = 16 * KIB;

/** Positions are addresses in the arena. */
export class PrintKernel {
  /** `printedTo`, and `line` for the line at `countedTo`, are kept up by whatever prints a line. */
  readonly job;
  readonly #arena: Arena;
  readonly #config: GrepConfig;
  readonly #spans?: SpanTables;
  readonly #text: number;
  readonly #numbers: IntList;
  readonly #suitsOptions: boolean;
  #suitsFile = false;

  constructor(arena: Arena, config: GrepConfig, { patterns, dropsCr }: Matcher) {
    const { groupSeparator, onlyMatching } = config;
    const { node, firstWins, hiddenLength } = patterns;
    const separator = encodeLossless(groupSeparator === undefined ? "" : `${groupSeparator}\n`);
    const isPlain = config.output === "lines" && !config.color && !config.byteOffset && !config.initialTab;
    if (isPlain && onlyMatching && node && hiddenLength !== undefined) {
      this.#spans = new SpanTables(arena, node, firstWins);
    }
    this.#suitsOptions = isPlain && separator.length <= LABEL_SIZE && (!onlyMatching || !!this.#spans);
    this.#arena = arena;
    this.#config = config;
    this.#text = arena.reserve(TEXT_SIZE);
    // A line with a number takes two bytes at the least, and two entries here.
    this.#numbers = new IntList(arena, TEXT_SIZE);
    this.job = new Fields(arena, {
      delimiter: config.delimiter ?? LF,
      inverts: !!config.invertMatch,
      isRaw: !!config.raw,
      dropsCr,
      numbersLines: !!config.lineNumber,
      spanTables: this.#spans?.address ?? 0,
      prefixes: arena.reserve(LABEL_SIZE),
      prefixLength: 0,
      separator: arena.reserve(LABEL_SIZE),
      separatorLength: separator.length,
      printedTo: 0,
      countedTo: 0,
      line: 0,
      textEnd: 0,
      numbersEnd: 0,
      hiddenLength: hiddenLength ?? 0,
    });
    if (this.#suitsOptions) arena.bytes.set(separator, this.job.get("separator"));
  }

  useName(part: Part): void {
    const prefixes = encodeLossless(
      namePrefix(this.#config, part, "-") + namePrefix(this.#config, part, ":"),
    );
    this.#suitsFile = this.#suitsOptions && prefixes.length <= LABEL_SIZE;
    if (this.#suitsFile) this.#arena.bytes.set(prefixes, this.job.get("prefixes"));
    this.job.set("prefixLength", prefixes.length / 2);
  }

  /**
   * Prints runs up to a line that it cannot, and gives that line's run, with its start moved to the line. The job's
   * line numbers count from `firstLine`.
   */
  print(runs: Runs, run: number, firstLine: number, report: Report): number {
    if (!this.#suitsFile || this.#spans?.isFull) return run;
    const { kernels, bytes } = this.#arena;
    const [job, text, numbers] = [this.job, this.#text, this.#numbers];
    do {
      const [from, to] = [runs.addressOf(run), runs.addressOf(runs.count)];
      run = runs.runAt(kernels.printRuns(job.address, from, to, text, text + TEXT_SIZE, numbers.address));
      const textEnd = job.get("textEnd");
      const numberCount = numbers.indexAt(job.get("numbersEnd"));
      if (numberCount > 0) {
        report.writeNumbered(bytes.subarray(text, textEnd), numbers.view(numberCount), firstLine);
      } else if (textEnd > text) report.writeBytes(bytes, text, textEnd);
    } while (run < runs.count && this.#spans?.fillMissing());
    return run;
  }
}
