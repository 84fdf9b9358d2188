// Text input for tools: the shared reader with its note on Windows-1252.
import { Arena } from "../simd/arena.ts";
import { concatBytes, KIB, LF } from "../io/bytes.ts";
import { decodeLines, decodeLossless, encodeLossless, repairLines } from "../io/decode.ts";
import { blame } from "../io/errors.ts";
import { LineBlocks, type LineBlocksOptions } from "../io/line_blocks.ts";
import { StringCursor } from "../io/line_cursor.ts";
import { findByte } from "../simd/bytes.ts";
import { Input } from "./input.ts";
import { stdout, warn } from "./output.ts";
import type { TextFlags } from "./text_options.ts";

let arena: Arena | undefined;

/** The shared reader, set up by a tool's flags. Unless given an arena, only one can be in use at a time. */
export function blockOptions(
  { encoding, raw, maxLine, delimiter, loneCr }: TextFlags,
  more: LineBlocksOptions = {},
): LineBlocksOptions {
  const settings = { encoding, raw, delimiter, loneCr, maxLineBytes: maxLine, readSize: 256 * KIB };
  return { ...settings, ...more, arena: more.arena ?? (arena ??= new Arena()) };
}

const noted = new Set<string>();

/** Says, once for a file, that it is not UTF-8. */
export function noteFallback(label: string): void {
  if (noted.has(label)) return;
  noted.add(label);
  warn(`${label}: not valid UTF-8, read as Windows-1252; --encoding names another`);
}

/** Decodes whole lines. Under `--raw`, {@linkcode printText} gives the same bytes back. */
export function decoderFor(input: Input, { raw, delimiter }: TextFlags): (lines: Uint8Array) => string {
  const options = { delimiter, onFallback: () => noteFallback(input.label) };
  return raw ? decodeLossless : (lines) => decodeLines(lines, options);
}

/**
 * Makes blocks of lines fit to print: valid UTF-8. From a line with a NUL on, the input is no text, and stays as
 * it is, so that `tail -n +9 installer.sh | tar x` works.
 */
export function printableFrom(
  label: string,
  { raw, delimiter }: TextFlags,
): (block: Uint8Array) => Uint8Array {
  const options = { delimiter, onFallback: () => noteFallback(label) };
  let isText = !raw;
  return (block) => {
    if (!isText) return block;
    const nul = delimiter === 0 ? -1 : findByte(block, 0);
    if (nul < 0) return repairLines(block, options);
    isText = false;
    const textEnd = block.lastIndexOf(LF, nul) + 1;
    return concatBytes([repairLines(block.subarray(0, textEnd), options), block.subarray(textEnd)]);
  };
}

export function printText(text: string): void {
  if (text.isWellFormed()) stdout.write(text);
  else stdout.write(encodeLossless(text));
}

/** Calls `use` with each line and its number. */
export function forEachLine(
  input: Input,
  flags: TextFlags & { keepEnds?: boolean },
  use: (line: string, number: number) => void,
): void {
  const cursor = new StringCursor(flags, decoderFor(input, flags));
  let number = 0;
  for (const block of new LineBlocks(blockOptions(flags, { readSize: 56 * KIB })).from(input)) {
    cursor.load(block, false);
    for (let line: string | undefined; (line = cursor.next()) !== undefined;) use(line, ++number);
  }
}

/** The lines of a small file, such as a config or a list of patterns. */
export function readAllLines(name: string, flags: TextFlags = {}): string[] {
  using input = new Input(name);
  const lines: string[] = [];
  try {
    forEachLine(input, flags, (line) => lines.push(line));
  } catch (error) {
    throw blame(input.label, error);
  }
  return lines;
}
