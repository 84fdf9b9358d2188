/**
 * Prints the tokens of a text, one on each line.
 *
 * ```sh
 * deno run -R tools/tokens.ts fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { CR, LF } from "../lib/base/bytes.ts";
import { causeOf, FileError } from "../lib/base/errors.ts";
import { noteFallback } from "../lib/cli/encodings.ts";
import { filterTexts, type Input } from "../lib/cli/input.ts";
import { fail, stdout } from "../lib/cli/output.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, lineOptions, printText } from "../lib/cli/text.ts";
import { TEXT_OPTIONS, type TextFlags } from "../lib/cli/text_options.ts";
import { defineTool, type Options } from "../lib/cli/tool.ts";
import { nonEmpty, unescaped } from "../lib/text/values.ts";
import { repairLines } from "../lib/encoding/decode.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { findByte } from "../lib/simd/bytes.ts";
import { isAscii } from "../lib/text/characters.ts";
import { forEachToken, WHITE_SPACE } from "../lib/text/tokenize.ts";
import { readLinesSync } from "../mod.ts";

export const tool = defineTool({
  name: "tokens",
  summary: "Print one token on each line.",
  usage: ["[OPTIONS] [FILE...]"],
  details: [
    "White space is ASCII's, so a no-break space joins words.",
    "In CHARS and SEP, \\t, \\n, \\r, \\0 and \\\\ stand for their characters.",
  ],
  options: {
    delimiters: {
      short: "d",
      value: "CHARS",
      parse: (text: string) => unescaped(nonEmpty(text)),
      help: "split at each of these, not at white space",
    },
    quotes: { help: "keep a quoted phrase whole, without its quotes" },
    keepEmpty: { help: "keep the empty token between two delimiters" },
    reverse: { help: "reverse each line's tokens" },
    last: { help: "take only each line's last token" },
    join: {
      value: "SEP",
      parse: unescaped,
      group: "format",
      help: "put each line's tokens back on one line",
    },
    json: { group: "format", help: "print a JSON array for each line" },
    lineNumber: { short: "n", help: "print the line's number and a tab first" },
    nullData: { short: "z", help: "input lines end with NUL" },
    ...TEXT_OPTIONS,
  },
  examples: [
    ["Words without punctuation", "echo '- This, a sample string.' | bl-tokens -d ' ,.-'"],
    ["Each line backwards", "bl-tokens --reverse --join ' ' fixtures/notepad.txt"],
  ],
});

type Flags = Options<typeof tool> & TextFlags;

/** Tokens are printed this many at a time. */
const BATCH = 4096;
/** All of a line's tokens are held to reverse them. */
const MOST_REVERSED = 4_000_000;

/** What stands before, between and after a line's tokens. */
function framing(number: number, { join, json, lineNumber }: Flags): [string, string, string] {
  if (json) return lineNumber ? [`{"version":1,"line":${number},"tokens":[`, ",", "]}\n"] : ["[", ",", "]\n"];
  const head = lineNumber ? `${number}\t` : "";
  return [head, join ?? `\n${head}`, "\n"];
}

function printLine(line: string, number: number, options: Flags): void {
  const { last, reverse, json, quotes } = options;
  const [before, between, after] = framing(number, options);
  let tokens: string[] = [];
  let hasBegun = false;
  function print(batch: string[]): void {
    if (batch.length === 0) return;
    printText(hasBegun ? between : before);
    printText((json ? batch.map((token) => JSON.stringify(token)) : batch).join(between));
    hasBegun = true;
  }
  // A quote that is not closed must be found before any of its line is printed.
  if (quotes && line.length >= BATCH) forEachToken(line, options, () => {});
  forEachToken(line, options, (token) => {
    if (last) tokens[0] = token;
    else if (tokens.push(token) > MOST_REVERSED) {
      throw new RangeError(`--reverse takes up to ${MOST_REVERSED} tokens a line`);
    }
    if (reverse || tokens.length <= BATCH) return;
    print(tokens);
    tokens = [];
  });
  print(reverse ? tokens.reverse() : tokens);
  if (hasBegun) printText(after);
  else if (json || options.join !== undefined) printText(before + after);
}

function printByLine(input: Input, options: Flags): void {
  let number = 0;
  for (const line of readLinesSync(input, lineOptions(input, options))) {
    number++;
    try {
      printLine(line, number, options);
    } catch (error) {
      fail(new FileError(input.label, `line ${number}: ${causeOf(error)}`));
    }
  }
}

/** Turns each run of delimiters into one LF, in place, without a branch on the text. Gives the new length. */
function squeeze(bytes: Uint8Array, replacements: Uint8Array, isInToken: boolean): number {
  let length = 0;
  let previous = isInToken ? 1 : 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = replacements[bytes[at]];
    const current = -(byte ^ LF) >>> 31;
    bytes[length] = byte;
    length += current | previous;
    previous = current;
  }
  return length;
}

/** The plain case needs neither strings nor lines. */
function printByBlock(input: Input, options: Flags, delimiters: string): void {
  const replacements = new Uint8Array(256).map((_, byte) =>
    delimiters.includes(String.fromCharCode(byte)) ? LF : byte
  );
  const dropsCr = !options.raw && replacements[CR] === CR;
  const onFallback = () => noteFallback(input.label);
  let isInToken = false;
  try {
    for (const block of new LineBlocks(blockOptions(input, options, { pieces: "characters" })).from(input)) {
      const text = options.raw ? block : repairLines(block, { onFallback });
      if (dropsCr && findByte(text, CR) >= 0) {
        text.forEach((byte, at) => byte === CR && text[at + 1] === LF && (text[at] = LF));
      }
      const length = squeeze(text, replacements, isInToken);
      if (length > 0) isInToken = text[length - 1] !== LF;
      stdout.write(text, 0, length);
    }
  } finally {
    // Also after a failed read, or the next file's first token would join it.
    if (isInToken) stdout.writeByte(LF);
  }
}

function main(given: Options<typeof tool>, operands: string[]): Promise<void> {
  const options = { ...given, delimiter: given.nullData ? 0 : undefined };
  const { delimiters = WHITE_SPACE, quotes, keepEmpty, reverse, last, join, json, lineNumber, nullData } =
    options;
  const isPlain = isAscii(delimiters) && join === undefined &&
    !(quotes || keepEmpty || reverse || last || json || lineNumber || nullData);
  return filterTexts(
    operands,
    options,
    (input) => isPlain ? printByBlock(input, options, delimiters) : printByLine(input, options),
  );
}

if (import.meta.main) await run(tool, main);
