/**
 * Prints the tokens of a text, one on each line.
 *
 * ```sh
 * deno run -R tools/tokens.ts fixtures/notepad.txt
 * ```
 *
 * @module
 */
import { tokenize } from "@byteline/byteline";
import {
  defineTool,
  fail,
  forEachText,
  type Options,
  run,
  stdout,
  TEXT_OPTIONS,
  type TextInput,
  type Tool,
  values,
} from "@byteline/byteline/cli";

const definition = defineTool({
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
      parse: (text: string) => values.unescaped(values.nonEmpty(text)),
      help: "split at each of these, not at white space",
    },
    quotes: { help: "keep a quoted phrase whole, without its quotes" },
    keepEmpty: { help: "keep the empty token between two delimiters" },
    reverse: { help: "reverse each line's tokens" },
    last: { help: "take only each line's last token" },
    join: {
      value: "SEP",
      parse: values.unescaped,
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
  permissions: ["read"],
});

type Flags = Options<typeof definition>;

const LF = 0x0a;
const WHITE_SPACE = " \t\n\v\f\r";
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
  const { last, reverse, json, delimiters, quotes, keepEmpty } = options;
  const [before, between, after] = framing(number, options);
  let tokens: string[] = [];
  let hasBegun = false;
  function print(batch: string[]): void {
    if (batch.length === 0) return;
    stdout.write(hasBegun ? between : before);
    stdout.write((json ? batch.map((token) => JSON.stringify(token)) : batch).join(between));
    hasBegun = true;
  }
  // A quote that is not closed must be found before any of its line is printed.
  if (quotes && line.length >= BATCH) tokenize(line, { delimiters, quotes, onToken() {} });
  function onToken(token: string): void {
    if (last) tokens[0] = token;
    else if (tokens.push(token) > MOST_REVERSED) {
      throw new RangeError(`--reverse takes up to ${MOST_REVERSED} tokens a line`);
    }
    if (reverse || tokens.length <= BATCH) return;
    print(tokens);
    tokens = [];
  }
  tokenize(line, { delimiters, quotes, keepEmpty, onToken });
  print(reverse ? tokens.reverse() : tokens);
  if (hasBegun) stdout.write(after);
  else if (json || options.join !== undefined) stdout.write(before + after);
}

function printByLine(input: TextInput, options: Flags): void {
  let number = 0;
  for (const line of input.lines({ delimiter: options.nullData ? "\0" : undefined })) {
    number++;
    try {
      printLine(line, number, options);
    } catch (error) {
      fail(error, `${input.label}: line ${number}`);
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
function printByBlock(input: TextInput, delimiters: string): void {
  const replacements = new Uint8Array(256).map((_, byte) =>
    delimiters.includes(String.fromCharCode(byte)) ? LF : byte
  );
  let isInToken = false;
  try {
    for (const text of input.blocks({ crlfToLf: !delimiters.includes("\r") })) {
      const length = squeeze(text, replacements, isInToken);
      if (length > 0) isInToken = text[length - 1] !== LF;
      stdout.write(text, 0, length);
    }
  } finally {
    // Also after a failed read, or the next file's first token would join it.
    if (isInToken) stdout.writeByte(LF);
  }
}

function main(options: Options<typeof definition>, operands: string[]): Promise<void> {
  const { delimiters = WHITE_SPACE, quotes, keepEmpty, reverse, last, join, json, lineNumber, nullData } =
    options;
  const isPlain = !/[\x80-\uffff]/.test(delimiters) && join === undefined &&
    !(quotes || keepEmpty || reverse || last || json || lineNumber || nullData);
  return forEachText(
    operands,
    options,
    (input) => isPlain ? printByBlock(input, delimiters) : printByLine(input, options),
  );
}

/** Its options and its help. */
export const tool: Tool = definition;

if (import.meta.main) await run(definition, main);
