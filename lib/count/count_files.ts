// Takes the sources of a count through the scan driver.
import type { Sources } from "../scan/entries.ts";
import type { Row, ScanConfig, Summary } from "../scan/scanner.ts";
import { scanAll, type ScanJob } from "../scan/schedule.ts";

/**
 * Gives undefined where only failures came of it, so that no count of 0 stands beside them. `onFailure` runs for each source
 * that the work goes on without.
 */
export async function countFiles<Config extends ScanConfig, S extends Summary>(
  sources: Sources,
  job: ScanJob<Config, S>,
  onFailure?: () => void,
): Promise<Row[] | undefined> {
  const { onError, onWarning } = job.config;
  let [hasCounted, hasFailed] = [false, false];
  function goOn(path: string, error: Error): void {
    hasFailed = true;
    onFailure?.();
    onError!(path, error);
  }
  const rows = await scanAll(sources, {
    ...job,
    config: { ...job.config, onError: onError && goOn },
    onFile(entry, summary) {
      hasCounted = true;
      job.onFile(entry, summary);
    },
  });
  if (hasFailed && !hasCounted) return undefined;
  if (hasFailed) onWarning?.("the totals are incomplete, since not every file could be read");
  return rows;
}
