// Runs grep's searcher without the cost of a process.
import { DirectReport } from "../../lib/scan/reports.ts";
import { scanThrough } from "../../lib/scan/scanner.ts";

export const scanPart = (searcher, part, report) => scanThrough(searcher.begin(part, report), part.reader);

/** The bytes that `print` writes to its report. */
export function printedBy(print) {
  const output = [];
  const report = new DirectReport({ writeSync: (bytes) => output.push(bytes.slice()) && bytes.length });
  print(report);
  report.take();
  return Buffer.concat(output);
}
