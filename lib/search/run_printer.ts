// Prints one file's runs of lines, with their separators and the context that lies in earlier blocks.
import { LF } from "../base/bytes.ts";
import type { Part, Report } from "../scan/scanner.ts";
import type { Arena } from "../simd/arena.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
import { CarriedLines, type Stretch } from "./carried_lines.ts";
import { describesLines, type GrepConfig } from "./config.ts";
import type { Matcher } from "./matcher.ts";
import type { PrintKernel } from "./print_kernel.ts";
import { type Place, Printer, storedLength } from "./printer.ts";
import type { Runs } from "./runs.ts";
import type { Selection } from "./selection.ts";

/** What a thread sets up once, for all of its files. */
export interface Stages {
  config: GrepConfig;
  arena: Arena;
  matcher: Matcher;
  selection: Selection;
  printKernel?: PrintKernel;
  /** As they were typed. A class may still match more. */
  areAsciiPatterns: boolean;
}

/** Positions are addresses in the arena. */
export class RunPrinter {
  readonly #stages: Stages;
  readonly #kernel: PrintKernel;
  readonly #part: Part;
  readonly #report: Report;
  readonly #delimiter: number;
  readonly #carried: CarriedLines;
  /** It is made for the first line, since most files of a tree have none. */
  #printer?: Printer;

  #blockStart = 0;
  #blockEnd = 0;
  #blockLine = 1;
  /** The place of the line at `#placed`. It only moves forward. */
  #place: Place = { line: 1, offset: 0, unit: 1 };
  #placed = 0;

  constructor(stages: Stages, part: Part, report: Report) {
    this.#stages = stages;
    this.#kernel = stages.printKernel!;
    this.#part = part;
    this.#report = report;
    this.#delimiter = stages.config.delimiter ?? LF;
    this.#carried = new CarriedLines(this.#delimiter);
    this.#kernel.job.set("printedTo", -Infinity);
  }

  /** `place` is that of the block's first line. */
  beginBlock(start: number, end: number, place: Place): void {
    const { job } = this.#kernel;
    // Each block may lie anywhere, but follows the last one in the text.
    job.set("printedTo", job.get("printedTo") - this.#blockEnd + start);
    job.set("countedTo", start);
    job.set("line", 0);
    this.#blockStart = start;
    this.#blockEnd = end;
    this.#blockLine = place.line;
    this.#place = { ...place };
    this.#placed = start;
  }

  /** Prints by the kernel, and by the printer each line that the kernel leaves. */
  print(runs: Runs): void {
    if (runs.count === 0) return;
    if (!this.#printer) {
      this.#printer = new Printer(this.#stages.config, this.#stages.matcher, this.#part, this.#report);
      this.#kernel.useName(this.#part);
    }
    if (!this.#carried.isEmpty) this.#printCarried(runs);
    for (let run = 0; run < runs.count;) {
      this.#beginGroupAt(runs.startOf(run));
      run = this.#kernel.print(runs, run, this.#blockLine, this.#report);
      if (run === runs.count) return;
      this.#printFirstLine(runs, run);
      if (runs.startOf(run) === runs.endOf(run)) run++;
    }
  }

  /** Takes these runs as printed by another. */
  skip(runs: Runs): void {
    if (runs.count > 0) this.#kernel.job.set("printedTo", runs.endOf(runs.count - 1));
  }

  /** Keeps what may be context for the next block, and gives the number of that block's first line, where lines are numbered. */
  endBlock(): number {
    const { selection, arena, config } = this.#stages;
    const first = selection.contextStart(this.#blockEnd);
    if (first < this.#blockEnd) {
      this.#carried.add(arena.bytes.subarray(first, this.#blockEnd), this.#placeOf(first), config.before);
    }
    return this.#lineAt(this.#blockEnd);
  }

  #printFirstLine(runs: Runs, run: number): void {
    const { arena, matcher } = this.#stages;
    const [start, end] = [runs.startOf(run), runs.endOf(run)];
    const lineEnd = arena.kernels.findByte(start, end, this.#delimiter);
    this.#beginGroupAt(start);
    const text = matcher.textOf(arena.bytes, start, lineEnd, this.#blockEnd);
    this.#printer!.print(text, this.#placeOf(start), runs.isSelected(run));
    runs.moveStart(run, Math.min(lineEnd + 1, end));
    this.#kernel.job.set("printedTo", runs.startOf(run));
  }

  /** Prints a separator, unless `start` is where the last printed line ends. */
  #beginGroupAt(start: number): void {
    const { job } = this.#kernel;
    if (job.get("printedTo") !== start) this.#printer!.beginGroup();
    job.set("printedTo", start);
  }

  /** Prints the carried lines that are context before a block's first run. */
  #printCarried(runs: Runs): void {
    const { arena: { kernels }, config } = this.#stages;
    const inBlock = runs.isSelected(0)
      ? 0
      : kernels.countByte(runs.startOf(0), runs.endOf(0), this.#delimiter);
    const stretches = this.#carried.take(config.before - inBlock);
    if (stretches.length === 0) return;
    this.#beginGroupAt(stretches.reduce((at, { bytes }) => at - bytes.length, this.#blockStart));
    for (const stretch of stretches) this.#printContext(stretch);
    this.#kernel.job.set("printedTo", this.#blockStart);
  }

  #printContext({ bytes, place }: Stretch): void {
    const printer = this.#printer!;
    if (printer.printAtOnce(bytes)) return;
    const isValid = findInvalidUtf8(bytes) < 0;
    const moving = { ...place };
    for (let start = 0; start < bytes.length; moving.line++) {
      const end = bytes.indexOf(this.#delimiter, start);
      printer.print(this.#stages.matcher.textOf(bytes, start, end, bytes.length, isValid), moving, false);
      moving.offset += storedLength(place, bytes, start, end + 1);
      start = end + 1;
    }
  }

  #placeOf(at: number): Place {
    const place = this.#place;
    place.line = this.#lineAt(at);
    place.offset += storedLength(place, this.#stages.arena.bytes, this.#placed, at);
    this.#placed = at;
    return place;
  }

  #lineAt(at: number): number {
    const { config, arena } = this.#stages;
    const { job } = this.#kernel;
    if (!config.lineNumber && !describesLines(config)) return 1;
    job.set("line", job.get("line") + arena.kernels.countByte(job.get("countedTo"), at, this.#delimiter));
    job.set("countedTo", at);
    return this.#blockLine + job.get("line");
  }
}
