// Text input for tools.
import { concatBytes, CR, KIB, LF } from "../base/bytes.ts";
import { onFile } from "../base/errors.ts";
import { repairLines } from "../encoding/decode.ts";
import { LineBlocks, type LineBlocksOptions } from "../read/lines/line_blocks.ts";
import type { ReadLinesOptions } from "../read/lines/line_options.ts";
import { guessing, HeldLines, lineOptions, type TextFlags } from "../read/named_text.ts";
import { type Lines, readLinesSync } from "../read/lines/read_lines.ts";
import { Arena } from "../simd/arena.ts";
import { findByte } from "../simd/bytes.ts";
import { forEachName, Input, notesOn } from "./input.ts";
import { stdout } from "./output.ts";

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

/**
 * Makes blocks of lines fit to print: valid UTF-8. From a line with a NUL on, the input is no text, and stays as
 * it is, so that `tail -n +9 installer.sh | tar x` works.
 */
export function printableFrom(
  label: string,
  { raw, delimiter }: TextFlags,
): (block: Uint8Array) => Uint8Array {
  const options = { delimiter, onFallback: () => notesOn(label).fallback() };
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

/** The lines of a small file that an option or an operand names. */
export function readAllLines(name: string, flags: TextFlags = {}): string[] {
  using input = new TextOperand(name, flags);
  const held = new HeldLines();
  onFile(input.label, () => input.lines().forEach((line) => held.add(line)));
  return held.lines;
}

/** An input with the flags that say how its text is read. lib/cli/mod.ts describes its methods. */
export class TextOperand extends Input {
  readonly #flags: TextFlags;
  #isTaken = false;

  constructor(name: string, flags: TextFlags) {
    super(name, { decompress: !flags.raw });
    this.#flags = flags;
  }

  lines(options: Pick<ReadLinesOptions, "keepEnds" | "delimiter" | "loneCr"> = {}): Lines<string> {
    this.#take();
    return readLinesSync(this, { ...lineOptions(this, this.#flags), ...options });
  }

  *blocks({ crlfToLf = false } = {}): Generator<Uint8Array> {
    this.#take();
    const { raw } = this.#flags;
    const onFallback = () => this.notes.fallback();
    const blocks = new LineBlocks(blockOptions(this, this.#flags, { pieces: "characters" }));
    for (const block of blocks.from(this)) {
      const text = raw ? block : repairLines(block, { onFallback });
      yield crlfToLf && !raw && findByte(text, CR) >= 0 ? withoutCrBeforeLf(text) : text;
    }
  }

  /** The first reader has read ahead, so a second would miss text. */
  #take(): void {
    if (this.#isTaken) {
      throw new Error("its text can be read only once; keep what lines() gave, and go on with that");
    }
    this.#isTaken = true;
  }
}

function withoutCrBeforeLf(bytes: Uint8Array): Uint8Array {
  let length = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] !== CR || bytes[at + 1] !== LF) bytes[length++] = bytes[at];
  }
  return bytes.subarray(0, length);
}

/** Opens each operand as text, for a tool that prints as it reads. */
export function forEachText(
  operands: string[],
  { encoding, raw, maxLine }: TextFlags,
  use: (input: TextOperand) => unknown,
): Promise<void> {
  return forEachName(operands.length === 0 ? ["-"] : operands, async (name) => {
    using input = new TextOperand(name, { encoding, raw, maxLine });
    stdout.refuseIfSame(name);
    await use(input);
  });
}
