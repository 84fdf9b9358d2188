// The report as CSV.
import { stringify } from "@std/csv/stringify";
import type { Report, Result } from "../results.ts";
import { hasEnoughRuns } from "./wording.ts";

/** A spreadsheet would run a cell that starts like a formula. */
function asText(cell: string): string {
  return /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
}

function ifSure(result: Result, figure: number): string {
  return hasEnoughRuns(result) ? figure.toFixed(4) : "";
}

export function formatCsv({ results, settings }: Report): string {
  const rows = results.map((result) => ({
    strategy: asText(result.strategy),
    bufferSize: result.bufferSize,
    external: result.external,
    bytes: result.bytes,
    runs: result.samplesMs.length,
    medianMs: result.medianMs.toFixed(4),
    spread: ifSure(result, result.spread),
    lowMs: ifSure(result, result.intervalMs.low),
    highMs: ifSure(result, result.intervalMs.high),
    bytesPerSecond: Math.round(result.bytesPerSecond),
    cpuMs: result.cpuMs?.toFixed(3),
    reads: result.reads,
    writes: result.writes,
    verified: result.verified,
    tiedWithBest: result.tiedWithBest,
    cache: settings.cache,
    sync: settings.sync,
    changeRatio: result.change?.ratio.toFixed(4),
    changeBeyondNoise: result.change?.beyondNoise,
    outcome: result.outcome,
    diskBytes: result.diskBytes,
    apart: result.apart,
    jobs: result.jobs,
    files: result.files,
    filesPerSecond: result.filesPerSecond?.toFixed(0),
    isAdvised: result.isAdvised,
  }));
  return rows.length > 0 ? stringify(rows, { columns: Object.keys(rows[0]) }) : "";
}
