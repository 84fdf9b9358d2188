// Finds the lines of a text that match a pattern, with a kernel that is compiled for it.
import { CR, KIB, MIB } from "../base/bytes.ts";
import { repairLines } from "../encoding/decode.ts";
import type { Arena } from "../simd/arena.ts";
import type { IntList } from "../simd/int_list.ts";
import { Alphabet, AlphabetFullError } from "./alphabet.ts";
import { type Node, someNode } from "./ast.ts";
import { classesIn, compileKernel, type Kernel, TooLargeError } from "./bit_parallel.ts";

/** The longest text that can be folded. Memory that is never written to costs nothing. */
const SCRATCH_SIZE = 96 * MIB;
const VECTOR_ROOM = 64;

/** This much is folded after a byte that needs it, since such bytes come in clusters. */
const STRETCH = 32 * KIB;

export interface LineRulesOfText {
  delimiter: number;
  /** Bytes that are not UTF-8 are characters of their own. Otherwise their line is Windows-1252. */
  isRaw: boolean;
  /** The CR of a CRLF is no part of its line. */
  dropsCr: boolean;
}

export class LineKernel {
  /** A line has been read as Windows-1252. */
  usedFallback = false;
  readonly #arena: Arena;
  readonly #node: Node;
  readonly #rules: LineRulesOfText;
  /** Absent where only ASCII can be part of a match, or stand in its way. */
  readonly #alphabet?: Alphabet;
  readonly #needsNonAscii: boolean;
  readonly #needsCr: boolean;
  readonly #scratch: number;
  readonly #forPlain: Kernel;
  #forFolded?: Kernel;

  /** Undefined where the pattern is too large. */
  static for(arena: Arena, node: Node, rules: LineRulesOfText): LineKernel | undefined {
    try {
      return new LineKernel(arena, node, rules);
    } catch (error) {
      if (error instanceof TooLargeError || error instanceof AlphabetFullError) return undefined;
      throw error;
    }
  }

  private constructor(arena: Arena, node: Node, rules: LineRulesOfText) {
    this.#arena = arena;
    this.#node = node;
    this.#rules = rules;
    this.#forPlain = compileKernel(node, arena.kernels.memory, { delimiter: rules.delimiter });
    const classes = classesIn(node);
    const wide = classes.filter(({ isAsciiOnly }) => !isAsciiOnly);
    const testsLineEnd = someNode(node, (it) => it.type === "assertion" && it.test !== "start");
    this.#needsCr = rules.dropsCr && (testsLineEnd || classes.some(({ accepts }) => accepts(CR)));
    // Between the bytes of one character there is no place for an assertion to hold.
    const matchesInsideCharacters = someNode(
      node,
      (it) => it.type === "assertion" && it.test === "notAsciiBoundary",
    );
    if (wide.length > 0 || this.#needsCr || matchesInsideCharacters) this.#alphabet = new Alphabet(arena);
    for (const wanted of wide) this.#alphabet!.tableOf(wanted);
    this.#needsNonAscii = wide.length > 0 || matchesInsideCharacters;
    this.#scratch = this.#alphabet ? arena.reserve(SCRATCH_SIZE) : 0;
  }

  /**
   * Lists the address of each matching line's delimiter, and gives their number. The text ends with a
   * delimiter. It gives undefined where it cannot judge the text.
   */
  findLines(start: number, end: number, lineEnds: IntList): number | undefined {
    const { kernels } = this.#arena;
    const { delimiter } = this.#rules;
    let next: number | undefined = lineEnds.address;
    while (start < end && next !== undefined) {
      const unusual = this.#alphabet
        ? kernels.findUnusual(start, end, this.#needsNonAscii, this.#needsCr)
        : end;
      const plainEnd = unusual < end ? kernels.findLineStart(start, unusual, delimiter) : end;
      if (plainEnd > start) next = this.#forPlain(start, plainEnd, next);
      if (plainEnd === end) break;
      start = kernels.findByte(Math.min(unusual + STRETCH, end - 1), end, delimiter) + 1;
      next = this.#findFolded(plainEnd, start, next);
    }
    return next === undefined ? undefined : lineEnds.indexAt(next);
  }

  /** Gives the end of what it stored. */
  #findFolded(start: number, end: number, out: number): number | undefined {
    const { kernels } = this.#arena;
    const { delimiter } = this.#rules;
    try {
      const foldedEnd = this.#fold(start, end);
      if (foldedEnd === undefined) return undefined;
      this.#forFolded ??= compileKernel(this.#node, kernels.memory, { delimiter, alphabet: this.#alphabet });
      const outEnd = this.#forFolded(this.#scratch, foldedEnd, out);
      kernels.mapLineEnds(
        out,
        (outEnd - out) / Int32Array.BYTES_PER_ELEMENT,
        this.#scratch,
        start,
        end,
        delimiter,
      );
      return outEnd;
    } catch (error) {
      if (error instanceof TooLargeError || error instanceof AlphabetFullError) return undefined;
      throw error;
    }
  }

  #fold(start: number, end: number): number | undefined {
    // Repaired, it can be three times as long.
    if (end - start > SCRATCH_SIZE / 3) return undefined;
    const scratch = this.#scratch;
    const rules = { isRaw: this.#rules.isRaw || !this.#needsNonAscii, dropsCr: this.#needsCr };
    const foldedEnd = this.#alphabet!.fold(start, end, scratch, rules);
    if (foldedEnd !== undefined) return foldedEnd;
    const repaired = repairLines(this.#arena.bytes.subarray(start, end), {
      delimiter: this.#rules.delimiter,
    });
    this.usedFallback = true;
    // Folding writes up to a vector ahead of what it has read.
    const copy = scratch + VECTOR_ROOM;
    this.#arena.bytes.set(repaired, copy);
    return this.#alphabet!.fold(copy, copy + repaired.length, scratch, rules);
  }
}
