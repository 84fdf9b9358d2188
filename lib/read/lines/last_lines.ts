// Finds the last lines of a file or a pipe.
import { KIB } from "../../base/bytes.ts";
import { type FormatOptions, PLAIN, type TextFormat } from "../../encoding/format.ts";
import { countByte, passBytes } from "../../simd/bytes.ts";
import { LineMarker } from "../bytes/line_marks.ts";
import { detectFileFormat } from "../sources/file_format.ts";
import { readAt, type Seekable } from "../sources/readers.ts";
import { LineBlocks, type LineBlocksOptions } from "./line_blocks.ts";

const STEP = 64 * KIB;
/** Blocks vary a little in size, and the memory of one is to fit the next. */
const HEADROOM = 1.125;

/** Moves a file of `size` bytes to the start of its last lines, reading backwards, and gives its format. */
export function seekLastLines(
  file: Seekable,
  size: number,
  count: number,
  options: FormatOptions & { completeOnly?: boolean },
): TextFormat {
  const origin = file.seekSync(0, Deno.SeekMode.Current);
  const format = detectFileFormat(file, options, origin);
  const marker = new LineMarker(format, options.delimiter);
  const first = origin + format.bomLength;
  const buffer = new Uint8Array(STEP + marker.unit);
  if (options.completeOnly) count++;
  let found = count === 0 ? size : first;
  // The end of the last line has no line after it, so the search starts before the last byte.
  for (let end = options.completeOnly ? size : size - 1; count > 0 && end > first;) {
    const start = first + Math.floor((end - 1 - first) / STEP) * STEP;
    const marks = marker.marksOf(
      readAt(file, start, buffer.subarray(0, Math.min(buffer.length, size - start))),
    );
    for (let at = end - start; count > 0 && at > 0;) {
      at = marks.lastIndexOf(marker.mark, at - 1);
      if (at >= 0 && --count === 0) found = start + at + 1;
    }
    end = start;
  }
  file.seekSync(found, Deno.SeekMode.Start);
  return format;
}

/** Gives only the last lines of an input that cannot be read backwards, and holds little more than those. */
export class LastLineBlocks extends LineBlocks {
  readonly #count: number;
  readonly #delimiter?: number;
  readonly #held: { bytes: Uint8Array; ends: number }[] = [];
  #heldEnds = 0;
  #trimmed = false;

  constructor(count: number, options: LineBlocksOptions) {
    super(options);
    this.#count = count;
    this.#delimiter = options.delimiter;
  }

  override get done(): boolean {
    return super.done && this.#held.length === 0;
  }

  override take(): Uint8Array | null {
    for (let block = super.take(); block; block = super.take()) this.#hold(block);
    if (!super.done) return null;
    if (!this.#trimmed) this.#trim();
    return this.#held.shift()?.bytes ?? null;
  }

  get #marker(): LineMarker {
    return new LineMarker({ ...PLAIN, crEndsLine: this.format.crEndsLine }, this.#delimiter);
  }

  #hold(block: Uint8Array): void {
    if (this.#count === 0) return;
    const marker = this.#marker;
    const ends = countByte(marker.marksOf(block), marker.mark);
    this.#heldEnds += ends;
    let spare: ArrayBufferLike | undefined;
    while (this.#held.length > 0 && this.#heldEnds - this.#held[0].ends > this.#count) {
      const dropped = this.#held.shift()!;
      this.#heldEnds -= dropped.ends;
      spare = dropped.bytes.buffer;
    }
    // Reusing the memory keeps a long pipe from piling up garbage.
    const fits = spare && spare.byteLength >= block.length;
    const bytes = new Uint8Array(
      fits ? spare! : new ArrayBuffer(Math.ceil(block.length * HEADROOM)),
      0,
      block.length,
    );
    bytes.set(block);
    this.#held.push({ bytes, ends });
  }

  #trim(): void {
    this.#trimmed = true;
    const last = this.#held.at(-1);
    if (!last) return;
    const marker = this.#marker;
    const unterminated = marker.marksOf(last.bytes).at(-1) !== marker.mark ? 1 : 0;
    for (let surplus = this.#heldEnds + unterminated - this.#count; surplus > 0;) {
      const first = this.#held[0];
      const { passed, end } = passBytes(marker.marksOf(first.bytes), marker.mark, surplus);
      surplus -= passed;
      first.bytes = first.bytes.subarray(end);
      if (first.bytes.length === 0) this.#held.shift();
    }
  }
}
