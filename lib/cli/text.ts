// Text input for tools: the shared reader with its note on Windows-1252.
import { concatBytes, KIB, LF } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { encodeLossless, repairLines } from "../encoding/decode.ts";
import type { LineBlocksOptions } from "../read/line_blocks.ts";
import { type ReadLinesOptions, readLinesSync } from "../read/read_lines.ts";
import { Arena } from "../simd/arena.ts";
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

/** The public readers' options for a tool's flags. Under `--raw`, {@linkcode printText} gives the same bytes back. */
export function lineOptions(input: Input, flags: TextFlags): ReadLinesOptions & { bytes?: false } {
  const { encoding, raw, maxLine, delimiter, loneCr } = flags;
  return {
    encoding,
    raw,
    loneCr,
    lossless: true,
    maxLineBytes: maxLine,
    delimiter: delimiter === undefined ? undefined : String.fromCharCode(delimiter),
    onFallback: () => noteFallback(input.label),
  };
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

/** The lines of a small file, such as a config or a list of patterns. */
export function readAllLines(name: string, flags: TextFlags = {}): string[] {
  using input = new Input(name);
  return onFile(input.label, () => readLinesSync(input, lineOptions(input, flags)).toArray());
}
