// Text input for tools: the shared reader with its note on Windows-1252.
import { concatBytes, KIB, LF, MIB } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { encodeLossless } from "../base/lossless.ts";
import { repairLines } from "../encoding/decode.ts";
import type { LegacyOptions } from "../read/legacy_text.ts";
import type { LineBlocksOptions } from "../read/line_blocks.ts";
import type { ReadLinesOptions } from "../read/line_options.ts";
import { readLinesSync } from "../read/read_lines.ts";
import { Arena } from "../simd/arena.ts";
import { findByte } from "../simd/bytes.ts";
import { formatBytes } from "../text/units.ts";
import { piecesOf } from "../write/buffered_writer.ts";
import { detectorFor, noteFallback } from "./encodings.ts";
import { Input } from "./input.ts";
import { stdout } from "./output.ts";
import type { TextFlags } from "./text_options.ts";

let arena: Arena | undefined;

/** The shared reader, set up by a tool's flags. Unless given an arena, only one can be in use at a time. */
export function blockOptions(
  input: Input,
  flags: TextFlags,
  more: LineBlocksOptions = {},
): LineBlocksOptions {
  const { encoding, raw, maxLine, delimiter, loneCr } = flags;
  const settings = { encoding, raw, delimiter, loneCr, maxLineBytes: maxLine, readSize: 256 * KIB };
  return { ...settings, ...guessing(input), ...more, arena: more.arena ?? (arena ??= new Arena()) };
}

function guessing({ label, stat }: Input): Pick<LegacyOptions, "detectEncoding" | "readsAhead"> {
  return { detectEncoding: detectorFor(label), readsAhead: !!stat?.isFile };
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
    ...guessing(input),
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
  else for (const piece of piecesOf(text)) stdout.write(encodeLossless(piece));
}

/** Prints text from several inputs. An unterminated last line stays so, unless the next input would run into it. */
export class TextPrinter {
  #isInLine = false;
  #owesLineEnd = false;

  beginInput(): void {
    this.#owesLineEnd = this.#isInLine;
  }

  print(text: string): void {
    if (text === "") return;
    if (this.#owesLineEnd) stdout.writeByte(LF);
    this.#owesLineEnd = false;
    this.#isInLine = !text.endsWith("\n");
    printText(text);
  }

  endLine(): void {
    if (this.#owesLineEnd) stdout.writeByte(LF);
    this.#owesLineEnd = this.#isInLine = false;
    stdout.writeByte(LF);
  }
}

const MOST_LINES = 5_000_000;
const MOST_CHARACTERS = 256 * MIB;

/** The lines of a small file, such as a config or a list of patterns. */
export function readAllLines(name: string, flags: TextFlags = {}): string[] {
  using input = new Input(name, { decompress: !flags.raw });
  const lines: string[] = [];
  let length = 0;
  onFile(input.label, () => {
    for (const line of readLinesSync(input, lineOptions(input, flags))) {
      length += line.length;
      if (lines.push(line) <= MOST_LINES && length <= MOST_CHARACTERS) continue;
      throw new RangeError(
        `too large to hold: the most is ${MOST_LINES} lines or ${formatBytes(MOST_CHARACTERS)}`,
      );
    }
  });
  return lines;
}
