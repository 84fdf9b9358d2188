/**
 * Tidies blanks and letter case, and cleans a captured terminal log.
 *
 * ```sh
 * deno run -R tools/tidy.ts --upper fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { editText, type TextProducer } from "../lib/cli/in_place.ts";
import { filterTexts, forEachName } from "../lib/cli/input.ts";
import { run } from "../lib/cli/run.ts";
import { lineOptions, TextPrinter } from "../lib/cli/text.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { editorFor } from "../lib/tools/tidy/edits.ts";
import { rewriteLines } from "../lib/write/rewrite_lines.ts";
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

function main(options: Flags, operands: string[]): Promise<void> {
  const edit = editorFor(options);
  if (!edit) throw new UsageError("there is nothing to do: name a change, such as --trim");
  if (options.inPlace && operands.length === 0) throw new UsageError("-i needs a FILE");
  // For a terminal, CR returns to the start of the line, even in a log that has no LF yet.
  const flags = { ...options, loneCr: options.render ? "never" as const : undefined };
  if (options.inPlace) {
    const settings = { ...flags, maxLineBytes: flags.maxLine };
    const rewrite: TextProducer = (original, target, { legacyEncoding }) =>
      rewriteLines(original.open(), target, { ...settings, legacyEncoding }, edit);
    return forEachName(operands, (name) => editText(name, flags, rewrite));
  }
  const printer = new TextPrinter();
  return filterTexts(operands, flags, (input) => {
    printer.beginInput();
    for (const line of readLinesSync(input, { ...lineOptions(input, flags), keepEnds: "lf" })) {
      const isEnded = line.endsWith("\n");
      for (const piece of edit(isEnded ? line.slice(0, -1) : line)) printer.print(piece);
      if (isEnded) printer.endLine();
    }
  });
}

if (import.meta.main) await run(tool, main);
