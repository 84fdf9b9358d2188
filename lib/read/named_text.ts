// A named input's lines, with its notes on their encoding.
import { MIB } from "../base/bytes.ts";
import type { FormatOptions } from "../encoding/format.ts";
import { readLines } from "./lines/async_lines.ts";
import type { LegacyOptions } from "./lines/legacy_text.ts";
import type { ReadLinesOptions } from "./lines/line_options.ts";
import type { Borrowed, NamedInput } from "./named_input.ts";

/** How a tool's flags ask for text to be read. */
export interface TextFlags extends FormatOptions {
  maxLine?: number;
}

export function guessing({ notes, stat }: NamedInput): Pick<LegacyOptions, "detectEncoding" | "readsAhead"> {
  return { detectEncoding: notes.detector(), readsAhead: !!stat?.isFile };
}

/** The public readers' options for a tool's flags. Under `--raw`, stdout gives the same bytes back. */
export function lineOptions(input: NamedInput, flags: TextFlags): ReadLinesOptions & { bytes?: false } {
  const { encoding, raw, maxLine, delimiter, loneCr } = flags;
  return {
    encoding,
    raw,
    loneCr,
    lossless: true,
    maxLineBytes: maxLine,
    delimiter: delimiter === undefined ? undefined : String.fromCharCode(delimiter),
    onFallback: () => input.notes.fallback(),
    ...guessing(input),
  };
}

const MOST_LINES = 5_000_000;
const MOST_CHARACTERS = 256 * MIB;

/** The lines of a small file, such as a config or a list of patterns. */
export class HeldLines {
  readonly lines: string[] = [];
  #length = 0;

  add(line: string): void {
    this.#length += line.length;
    if (this.lines.push(line) <= MOST_LINES && this.#length <= MOST_CHARACTERS) return;
    throw new RangeError(
      `too large to hold: the most is ${MOST_LINES} lines or ${MOST_CHARACTERS / MIB} MiB`,
    );
  }
}

export async function allLinesOf({ input, read, encoding }: Borrowed): Promise<string[]> {
  input.decompress();
  const held = new HeldLines();
  for await (const line of readLines({ read }, lineOptions(input, { encoding }))) held.add(line);
  return held.lines;
}
