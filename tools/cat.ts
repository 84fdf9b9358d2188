/**
 * Joins files, and numbers or squeezes their lines.
 *
 * ```sh
 * deno run -R tools/cat.ts -n fixtures/notepad.txt
 * ```
 *
 * @module
 */
import {
  defineTool,
  forEachText,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  type Tool,
} from "@byteline/byteline/cli";
import { printFormatted } from "../lib/tools/cat/formatter.ts";

const definition = defineTool({
  name: "cat",
  summary: "Print files, one after another.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "By default it copies bytes. With -v it shows each byte as it is in the file. With the other options that change the output, it prints the text as UTF-8.",
  ],
  options: {
    number: { short: "n", help: "number all lines" },
    numberNonblank: { short: "b", help: "number the lines that are not empty" },
    squeezeBlank: { short: "s", help: "print one empty line in place of several" },
    dropBlank: { short: "S", help: "drop lines that are empty or only white space" },
    showEnds: { short: "E", help: "show $ at the end of each line" },
    showTabs: { short: "T", help: "show tabs as ^I" },
    showNonprinting: { short: "v", help: "show other control and non-ASCII bytes with ^ and M-" },
    showAll: { short: "A", help: "the same as -vET" },
    e: { short: "e", shortOnly: true, help: "the same as -vE" },
    t: { short: "t", shortOnly: true, help: "the same as -vT" },
    unbuffered: {
      short: "u",
      shortOnly: true,
      help: "has no effect: output is always flushed before waiting for input",
    },
    encoding: TEXT_OPTIONS.encoding,
    raw: TEXT_OPTIONS.raw,
  },
  examples: [
    ["Number the lines of a UTF-16 file", "bl-cat -n fixtures/notepad.txt"],
    ["See what a file really holds", "bl-cat -A fixtures/legacy.txt"],
  ],
  differences: [
    "A line that holds only CRLF is empty for `-b` and `-s`.",
    "With options, an unfinished line from a pipe is printed when its end arrives.",
  ],
  permissions: ["read"],
});

function copyBytes(operands: string[]): Promise<void> {
  const buffer = new Uint8Array(256 * 1024);
  return forEachText(operands, { raw: true }, (input) => {
    for (let count = input.readSync(buffer); count !== null; count = input.readSync(buffer)) {
      stdout.write(buffer, 0, count);
    }
  });
}

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  const { showAll, e, t, encoding, raw, unbuffered: _, ...asked } = options;
  if (!(showAll || e || t || encoding || Object.values(asked).some(Boolean))) return copyBytes(operands);
  const showNonprinting = asked.showNonprinting || showAll || e || t;
  const showEnds = asked.showEnds || showAll || e;
  const showTabs = asked.showTabs || showAll || t;
  return printFormatted(operands, { ...asked, raw, showNonprinting, showEnds, showTabs }, {
    encoding,
    raw: raw || (showNonprinting && !encoding),
  });
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
