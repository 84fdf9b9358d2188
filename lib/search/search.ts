// The search of grep, as a function.
import { EncodingError } from "../base/errors.ts";
import { readOptions } from "../base/options.ts";
import { workerUrl } from "../os/side_modules.ts";
import { type AsyncSequence, inBatches } from "../read/sequence.ts";
import { namesHighBytes } from "../regex/perl.ts";
import { areSeveral, type Sources } from "../scan/entries.ts";
import { SCAN_HOOKS } from "../scan/options.ts";
import { DirectReport } from "../scan/reports.ts";
import { scanAll, type ScanJob, scanSteps } from "../scan/schedule.ts";
import type { Entry } from "../scan/walk.ts";
import type { WriterSync } from "../write/buffered_writer.ts";
import { configure, type GrepConfig, type GrepSummary, printsLines } from "./config.ts";
import {
  type FoundLine,
  GREP_OPTIONS,
  type PrintMatchesOptions,
  SEARCH_OPTIONS,
  type SearchOptions,
} from "./options.ts";
import { fileName, namePrefix, nameWith } from "./printer.ts";
import { createSearcher } from "./searcher.ts";

/** Each thread builds its own tables, so more patterns than this are left to one. */
const MOST_SHARED_PATTERNS = 50_000;

function jobOf(config: GrepConfig, report: DirectReport): Omit<ScanJob<GrepConfig, GrepSummary>, "onFile"> {
  const { syntax, raw, patterns, output } = config;
  const scanner = createSearcher(config);
  if (syntax === "perl" && !raw && patterns.some(namesHighBytes)) {
    config.onWarning?.(
      "\\x80 to \\xff are the characters U+0080 to U+00FF here; --raw makes them bytes, as LC_ALL=C does elsewhere",
    );
  }
  // Workers would keep a program alive that leaves its rows half read.
  const jobs = config.jobs ?? (output === "rows" || patterns.length > MOST_SHARED_PATTERNS ? 1 : undefined);
  return {
    scanner,
    config,
    report,
    jobs,
    workerUrl: workerUrl("grep_worker", import.meta.url, () => import("./grep_worker.ts")),
  };
}

/** No line can be selected, so nothing need be read. */
function selectsNothing({ maxCount, patterns, invertMatch }: GrepConfig): boolean {
  return maxCount === 0 || (patterns.length === 0 && !invertMatch);
}

/**
 * The lines that match a pattern, or any of several, with their numbers. It reads as `grep` does: any encoding, gzip
 * and zstd. A string is a basic regular expression unless the options say otherwise.
 *
 * @example
 * ```ts
 * import { search } from "@byteline/byteline/search";
 * import { assertEquals } from "@std/assert";
 *
 * const found = search("fixtures/notepad.txt", /CAFÉ \w+$/i).map(({ line, text }) => `${line}: ${text}`);
 * assertEquals(await found.toArray(), ["3: café noir"]);
 * ```
 */
export function search(
  sources: Sources,
  pattern: string | readonly string[] | RegExp,
  options: SearchOptions = {},
): AsyncSequence<FoundLine> {
  const config: GrepConfig = {
    ...configure(pattern, readOptions(options, SEARCH_OPTIONS, SCAN_HOOKS)),
    output: "rows",
  };
  const steps = scanSteps(selectsNothing(config) ? [] : sources, {
    ...jobOf(config, new DirectReport()),
    onFile({ name, walked }, { matchedBinary }) {
      if (!matchedBinary) return;
      const message = `${fileName(config, name)}: binary file matches; \`text\` gives its lines`;
      if (walked) config.onWarning?.(message);
      else if (config.onError) config.onError(name, new EncodingError(message));
      else throw new EncodingError(message);
    },
  });
  return inBatches(steps as AsyncGenerator<FoundLine[], void>, config.signal);
}

/** What is printed of a file once it has been searched: its name or its count. */
function outcomeOf(config: GrepConfig, entry: Entry, count: number): string {
  const { output, json, total, filesWithMatches } = config;
  const asJson = (more?: object) =>
    `${JSON.stringify({ version: 1, file: fileName(config, entry.name), ...more })}\n`;
  if (output !== "presence") {
    if (total) return "";
    return json
      ? asJson({ count })
      : `${namePrefix(config, { name: entry.name, isWalked: entry.walked }, ":")}${count}\n`;
  }
  const isListed = filesWithMatches ? count > 0 : count === 0;
  return !isListed ? "" : json ? asJson() : nameWith(config, entry.name, "\n");
}

/**
 * Searches as {@linkcode search} does, and prints to `output` what `grep` would. It makes no strings, and so is far
 * faster. It gives whether a line was selected.
 *
 * @example
 * ```ts
 * import { printMatches } from "@byteline/byteline/search";
 * import { assert } from "@std/assert";
 *
 * assert(await printMatches("fixtures", "café noir", Deno.stdout, { recursive: true, lineNumber: true }));
 * ```
 */
export async function printMatches(
  sources: Sources,
  pattern: string | readonly string[] | RegExp,
  output: WriterSync,
  options: PrintMatchesOptions = {},
): Promise<boolean> {
  const flags = readOptions(options, GREP_OPTIONS, {
    ...SCAN_HOOKS,
    color: "boolean",
    escapeNames: "boolean",
  });
  const config = configure(pattern, { withFilename: areSeveral(sources), ...flags });
  const report = new DirectReport(output ?? {}, { readsOn: printsLines(config) });
  const job = jobOf(config, report);
  if (selectsNothing(config) && !config.filesWithoutMatch) return false;
  let [found, total] = [false, 0];
  await scanAll(sources, {
    ...job,
    onFile(entry, { selected, matches, matchedBinary }) {
      const count = config.output === "matchCount" ? matches : selected;
      found ||= selected > 0;
      total += count;
      if (config.quiet) return found;
      if (matchedBinary) config.onWarning?.(`${fileName(config, entry.name)}: binary file matches`);
      if (!printsLines(config)) report.write(outcomeOf(config, entry, count));
    },
  });
  if (config.total && config.output !== "presence") {
    report.write(`${config.json ? JSON.stringify({ version: 1, total }) : total}\n`);
  }
  report.take();
  return found;
}
