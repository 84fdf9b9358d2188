// Most files of a tree are small, plain and without a match. This tells them at far less cost than a search has.
import { KIB, LF, NO_BYTES } from "../base/bytes.ts";
import { HEAD_SIZE } from "../encoding/format.ts";
import { ESC } from "../encoding/iso2022.ts";
import { DEFAULT_MAX_LINE } from "../read/lines/line_blocks.ts";
import type { ReaderSync } from "../read/sources/readers.ts";
import type { Prefilter } from "../scan/scanner.ts";
import type { Arena } from "../simd/arena.ts";
import type { GrepConfig, GrepSummary } from "./config.ts";
import type { Matcher } from "./matcher.ts";

const LARGEST = 512 * KIB;
/** The first byte of a UTF-8 BOM. The other BOMs are not valid UTF-8. */
const BOM_START = 0xef;

export class MatchPrefilter implements Prefilter<GrepSummary> {
  readonly summary: GrepSummary = { lines: 0, selected: 0, matches: 0, matchedBinary: false };
  readonly #arena: Arena;
  readonly #matcher: Matcher;
  readonly #beyond = new Uint8Array(1);
  #room: Uint8Array = NO_BYTES;

  /** Undefined where the options change how a file is read, or what a file without a match gives. */
  static for(arena: Arena, matcher: Matcher, config: GrepConfig): MatchPrefilter | undefined {
    const { invertMatch, encoding, delimiter, maxLine = DEFAULT_MAX_LINE } = config;
    const isUsual = !invertMatch && encoding === undefined && delimiter === undefined && maxLine >= LARGEST;
    return isUsual ? new MatchPrefilter(arena, matcher) : undefined;
  }

  private constructor(arena: Arena, matcher: Matcher) {
    this.#arena = arena;
    this.#matcher = matcher;
  }

  dismisses(file: ReaderSync): boolean {
    // The view is empty again whenever the arena has grown.
    if (this.#room.length === 0) this.#room = this.#arena.window(LARGEST);
    const length = file.readSync(this.#room);
    if (length === null || this.#room[0] === BOM_START) return false;
    const { kernels } = this.#arena;
    const start = this.#room.byteOffset;
    const end = start + length;
    const headEnd = Math.min(end, start + HEAD_SIZE);
    // Without an LF in its head, a file may have lines that end with CR.
    return length < LARGEST && kernels.findByte(start, headEnd, LF) < headEnd &&
      kernels.findInvalidUtf8(start, end, 1) === end && kernels.findByte(start, headEnd, ESC) === headEnd &&
      this.#matcher.count(start, end) === 0 &&
      file.readSync(this.#beyond) === null;
  }
}
