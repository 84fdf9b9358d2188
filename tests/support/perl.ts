// What -P finds, by GNU grep and by our searcher: the numbers of the lines, and the matches in them.
import { openSourceSync } from "../../lib/read/sources/source.ts";
import { configure } from "../../lib/search/config.ts";
import { createSearcher } from "../../lib/search/searcher.ts";
import { fromUtf8, utf8 } from "./data.ts";
import { printedBy, scanPart } from "./searching.ts";

/** Undefined where GNU grep refuses the pattern. */
export function gnuMatches(pattern, letters, path) {
  // PCRE2 10.42 has faults in two optimisations: `\W` misses all beyond ASCII, and `\P{Han}*\P{Greek}` gives nothing back.
  pattern = `(*NO_JIT)(*NO_AUTO_POSSESS)${pattern}`;
  // It is a repetition only from 10.43 on.
  pattern = pattern.replace(/\{(?=,\d+\})/g, "{0");
  const [lines, matches] = ["n", "on"].map((output) =>
    new Deno.Command("grep", {
      args: [`-aP${output}${letters}`, "-e", pattern, path],
      env: { LC_ALL: "C.UTF-8" },
    }).outputSync()
  );
  return lines.code > 1 ? undefined : { lines: fromUtf8(lines.stdout), matches: fromUtf8(matches.stdout) };
}

export function ourMatches(pattern, letters, text) {
  const [lines, matches] = [false, true].map((onlyMatching) => {
    const [ignoreCase, lineRegexp, nullData] = [..."ixz"].map((letter) => letters.includes(letter));
    const flags = {
      perlRegexp: true,
      text: true,
      lineNumber: true,
      onlyMatching,
      ignoreCase,
      lineRegexp,
      nullData,
    };
    const part = { name: "-", offset: 0, isRange: false, reader: openSourceSync(utf8(text)) };
    return fromUtf8(printedBy((report) => scanPart(createSearcher(configure(pattern, flags)), part, report)));
  });
  return { lines, matches };
}
