// What a search does with each block of its text: one sink for each kind of output.
import { LF } from "../base/bytes.ts";
import type { Part, Report } from "../scan/scanner.ts";
import { countByte } from "../simd/bytes.ts";
import type { GrepConfig, GrepSummary } from "./config.ts";
import type { Place } from "./printer.ts";
import { RunPrinter, type Stages } from "./run_printer.ts";

/** Whole lines, at these addresses in the arena. */
export interface Block {
  start: number;
  end: number;
  /** Of its first line. */
  place: Place;
  isBinary: boolean;
}

/** Takes a part's blocks in order, of which it may select up to `limit` more lines, and keeps the summary. */
export type Sink = (block: Block, limit: number) => void;

type CreateSink = (stages: Stages, summary: GrepSummary, part: Part, report: Report) => Sink;

export const SINKS: Record<GrepConfig["output"], CreateSink> = {
  presence: presenceSink,
  lineCount: lineCountSink,
  matchCount: matchCountSink,
  lines: printingSink,
  json: printingSink,
  rows: printingSink,
};

function addSelected(summary: GrepSummary, selected: number, limit: number): void {
  summary.selected += selected;
  summary.isFinal = selected === limit;
}

function presenceSink({ selection }: Stages, summary: GrepSummary): Sink {
  return ({ start, end }, limit) => {
    const wanted = Math.min(limit, 1);
    addSelected(summary, selection.select(start, end, wanted), wanted);
  };
}

function lineCountSink({ config, arena, matcher, selection }: Stages, summary: GrepSummary): Sink {
  /** Without a limit, no runs are needed. */
  function countAll(start: number, end: number): number {
    const matching = matcher.count(start, end);
    if (!config.invertMatch) return matching;
    // The last line may lack its delimiter.
    return arena.kernels.countByte(start, end - 1, config.delimiter ?? LF) + 1 - matching;
  }
  return ({ start, end }, limit) =>
    addSelected(
      summary,
      limit === Infinity ? countAll(start, end) : selection.select(start, end, limit),
      limit,
    );
}

function matchCountSink({ config, arena, matcher, selection }: Stages, summary: GrepSummary): Sink {
  return ({ start, end }, limit) => {
    const selected = selection.select(start, end, limit, (runs) => {
      // Each run is one selected line.
      for (let run = 0; run < runs.count; run++) {
        const next = runs.endOf(run);
        const lineEnd = arena.bytes[next - 1] === (config.delimiter ?? LF) ? next - 1 : next;
        for (const _ of matcher.spans(matcher.textOf(arena.bytes, runs.startOf(run), lineEnd, end))) {
          summary.matches++;
        }
      }
    });
    addSelected(summary, selected, limit);
  };
}

function printingSink(stages: Stages, summary: GrepSummary, part: Part, report: Report): Sink {
  const { selection } = stages;
  const printer = new RunPrinter(stages, part, report);
  const findBinaryMatch = presenceSink(stages, summary);
  if (part.lead) replayLead(stages, printer, part.lead, part.offset);
  return (block, limit) => {
    if (block.isBinary) {
      const earlier = summary.selected;
      findBinaryMatch(block, limit);
      summary.matchedBinary = summary.selected > earlier;
      return;
    }
    printer.beginBlock(block.start, block.end, block.place);
    addSelected(
      summary,
      selection.select(block.start, block.end, limit, (runs) => printer.print(runs)),
      limit,
    );
    summary.isFinal &&= !selection.hasContextLeft;
    summary.lines = printer.endBlock() - 1;
  };
}

/** Searches the lines before a part without printing them. A match among them has its context in the part, and the reverse. */
function replayLead(
  { config, arena, selection }: Stages,
  printer: RunPrinter,
  lead: Uint8Array,
  offset: number,
): void {
  const start = arena.hold(lead);
  const end = start + lead.length;
  const line = 1 - countByte(lead, config.delimiter ?? LF);
  printer.beginBlock(start, end, { line, offset: offset - lead.length, unit: 1 });
  selection.select(start, end, Infinity, (runs) => printer.skip(runs));
  printer.endBlock();
}
