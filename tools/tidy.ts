/**
 * Tidies blanks and letter case, and cleans a captured terminal log.
 *
 * ```sh
 * deno run -R tools/tidy.ts --upper fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { editInPlace } from "../lib/cli/in_place.ts";
import { filterInputs, forEachInput } from "../lib/cli/input.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, lineOptions, noteFallback, printText } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { render } from "../lib/tools/tidy/render.ts";
import { rewriteLines } from "../lib/tools/tidy/rewrite.ts";
import { readLinesSync } from "../mod.ts";

export const tool = defineTool({
  name: "tidy",
  summary: "Tidy the blanks and the case of each line.",
  usage: ["OPTIONS [FILE...]"],
  details: ["Blanks are spaces and tabs. The changes are made in the order of the options below."],
  options: {
    render: { help: "apply CR, backspace and erase-line as a terminal would, and drop colours" },
    squeeze: { help: "make each run of blanks one space" },
    squeezeBlankLines: { help: "make a line of nothing but blanks one space" },
    trim: { help: "remove the blanks at both ends" },
    noBlanks: { help: "remove every blank" },
    upper: { group: "case", help: "to upper case" },
    lower: { group: "case", help: "to lower case" },
    swapCase: { group: "case", help: "swap upper and lower case" },
    inPlace: { short: "i", help: "edit the files, keeping their encoding, mark and line ends" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Clean a progress log", String.raw`printf '10%%\r\033[32mdone\033[0m\n' | bl-tidy --render`],
    ["Shout", "bl-tidy --upper fixtures/notepad.txt"],
  ],
});

type Flags = Options<typeof tool>;

function swapCase(text: string): string {
  return text.replace(
    /(\p{Lowercase}+)|\p{Uppercase}+/gu,
    (run, lower) => lower ? run.toUpperCase() : run.toLowerCase(),
  );
}

const EDITS = {
  render,
  squeeze: (text) => text.replace(/[ \t]+/g, " "),
  squeezeBlankLines: (text) => text.replace(/^[ \t]+$/, " "),
  // The lookbehind keeps a long run of blanks from being tried at each of its places.
  trim: (text) => text.replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, ""),
  noBlanks: (text) => text.replace(/[ \t]+/g, ""),
  upper: (text) => text.toUpperCase(),
  lower: (text) => text.toLowerCase(),
  swapCase,
} satisfies Partial<Record<keyof Flags, (text: string) => string>>;

function main(options: Flags, operands: string[]): Promise<void> {
  const edits = Object.entries(EDITS).filter(([key]) => options[key as keyof Flags]).map(([, edit]) => edit);
  if (edits.length === 0) throw new UsageError("there is nothing to do: name a change, such as --trim");
  if (options.inPlace && operands.length === 0) throw new UsageError("-i needs a FILE");
  const edit = (line: string) => edits.reduce((text, next) => next(text), line);
  // For a terminal, CR returns to the start of the line, even in a log that has no LF yet.
  const flags = { ...options, loneCr: options.render ? "never" as const : undefined };
  if (options.inPlace) {
    return forEachInput(operands, (input) => {
      const settings = { ...blockOptions(flags), onFallback: () => noteFallback(input.label) };
      return editInPlace(input, (target) => rewriteLines(input, target, settings, edit));
    });
  }
  return filterInputs(operands, (input) => {
    for (const line of readLinesSync(input, { ...lineOptions(input, flags), keepEnds: "lf" })) {
      printText(line.endsWith("\n") ? `${edit(line.slice(0, -1))}\n` : edit(line));
    }
  });
}

if (import.meta.main) await run(tool, main);
