// Numbers, squeezes and shows the lines of files.
import { CR, isAsciiSpace, KIB, LF, utf8 } from "../../base/bytes.ts";
import { forEachText, printableFrom } from "../../cli/input.ts";
import { stdout } from "../../cli/output.ts";
import type { TextFlags } from "../../read/input.ts";
import { Arena } from "../../simd/arena.ts";

export type Formatting = Record<
  | "number"
  | "numberNonblank"
  | "squeezeBlank"
  | "dropBlank"
  | "showEnds"
  | "showTabs"
  | "showNonprinting"
  | "raw",
  boolean
>;

/** The kernel numbers this much at a time. Its output is at most 17 times as large: 16 bytes for each LF. */
const NUMBERING_STEP = 128 * KIB;

function caretNotation(byte: number): string {
  if (byte >= 0x80) return `M-${caretNotation(byte - 0x80)}`;
  return byte < 0x20 || byte === 0x7f ? `^${String.fromCharCode(byte ^ 0x40)}` : String.fromCharCode(byte);
}

/** Formats text that comes in pieces, in which a line can run on from one file into the next. */
class Formatter {
  readonly arena = new Arena();
  readonly #label = this.arena.reserve(16);
  readonly #numbered = this.arena.reserve(17 * NUMBERING_STEP);
  readonly #options: Formatting;
  /** How each byte is shown, where that is not as itself. */
  readonly #shown?: (string | undefined)[];
  readonly #onlyNumbers: boolean;
  #lineNumber = 1;
  #isInLine = false;
  #followsEmpty = false;
  /** The white space with which a long line starts, while -S may still drop it. */
  #blanks: Uint8Array[] = [];
  /** How many CRs end the text so far. -E shows them only if an LF follows. */
  #heldCrs = 0;

  constructor(options: Formatting) {
    const { showTabs, showNonprinting, numberNonblank, squeezeBlank, dropBlank, showEnds } = options;
    this.#options = options;
    if (showTabs || showNonprinting) {
      const isShown = (byte: number) =>
        byte === 0x09 ? showTabs : showNonprinting && (byte < 0x20 || byte > 0x7e);
      this.#shown = Array.from({ length: 256 }, (_, byte) => isShown(byte) ? caretNotation(byte) : undefined);
    }
    this.#onlyNumbers = options.number &&
      !(this.#shown || numberNonblank || squeezeBlank || dropBlank || showEnds);
  }

  write(block: Uint8Array): void {
    const mayUseKernel = this.#onlyNumbers && Arena.owning(block) === this.arena;
    for (let start = 0; start < block.length;) {
      const numbered = mayUseKernel && !this.#isInLine
        ? this.#numberLines(block.subarray(start, start + NUMBERING_STEP))
        : 0;
      const end = numbered > 0 ? start + numbered : block.indexOf(LF, start) + 1 || block.length;
      if (numbered === 0) this.#writeLine(block, start, end);
      start = end;
    }
  }

  /** Numbers whole lines, as far as their numbers are equally wide, and gives how many bytes it took. */
  #numberLines(text: Uint8Array): number {
    const { kernels, bytes } = this.arena;
    const label = this.#nextLabel();
    const start = text.byteOffset;
    const room = Math.min(10 ** (label.length - 1) - this.#lineNumber, text.length);
    const end = kernels.passBytes(start, start + text.lastIndexOf(LF) + 1, LF, room);
    this.#lineNumber += kernels.passedCount();
    bytes.set(utf8(label), this.#label);
    stdout.write(
      bytes,
      this.#numbered,
      kernels.numberLines(start, end, this.#numbered, this.#label, label.length - 1),
    );
    return end - start;
  }

  #nextLabel(): string {
    return `${this.#lineNumber}\t`.padStart(7);
  }

  #writeLine(block: Uint8Array, start: number, end: number): void {
    const isEnded = block[end - 1] === LF;
    if (!this.#isInLine && !this.#beginLine(block, start, end)) return;
    this.#isInLine = !isEnded;
    const { showEnds } = this.#options;
    const lineEnd = isEnded ? end - 1 : end;
    let textEnd = lineEnd;
    // After a CR, a terminal would draw the $ over the start of the line.
    while (showEnds && textEnd > start && block[textEnd - 1] === CR) textEnd--;
    if (textEnd > start) this.releaseCrs();
    this.#writeText(block, start, textEnd);
    this.#heldCrs += lineEnd - textEnd;
    if (!isEnded) return;
    this.releaseCrs("^M");
    stdout.write(showEnds ? "$\n" : "\n");
  }

  releaseCrs(shown: string = this.#shown?.[CR] ?? "\r"): void {
    for (; this.#heldCrs > 0; this.#heldCrs--) stdout.write(shown);
  }

  /** Prints what goes before a line, and gives whether the line is printed at all. */
  #beginLine(block: Uint8Array, start: number, end: number): boolean {
    const { number, numberNonblank, squeezeBlank, dropBlank, raw } = this.#options;
    const isEnded = block[end - 1] === LF;
    if (dropBlank && block.subarray(start, end).every(isAsciiSpace)) {
      this.#blanks = isEnded ? [] : [...this.#blanks, block.slice(start, end)];
      return false;
    }
    const isEmpty = isEnded && end - start === (!raw && block[start] === CR ? 2 : 1);
    if (squeezeBlank && isEmpty && this.#followsEmpty) return false;
    this.#followsEmpty = isEmpty;
    if (numberNonblank ? !isEmpty : number) {
      stdout.write(this.#nextLabel());
      this.#lineNumber++;
    }
    while (this.#blanks.length > 0) this.#writeText(this.#blanks[0], 0, this.#blanks.shift()!.length);
    return true;
  }

  #writeText(block: Uint8Array, start: number, end: number): void {
    for (let at = start; this.#shown && at < end; at++) {
      const notation = this.#shown[block[at]];
      if (notation === undefined) continue;
      stdout.write(block, start, at);
      stdout.write(notation);
      start = at + 1;
    }
    stdout.write(block, start, end);
  }
}

export async function printFormatted(
  operands: string[],
  formatting: Formatting,
  flags: TextFlags,
): Promise<void> {
  const formatter = new Formatter(formatting);
  await forEachText(operands, flags, (input) => {
    const printable = printableFrom(input.label, flags);
    for (const block of input.lineBlocks({ arena: formatter.arena, pieces: "characters" })) {
      formatter.write(printable(block));
    }
  });
  formatter.releaseCrs();
}
