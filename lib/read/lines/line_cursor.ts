// Steps through the lines of a block.
import { CR, endBeforeCr, LF, MIB, NO_BYTES } from "../../base/bytes.ts";

export interface LineRules {
  /** The byte that ends a line in place of LF, CRLF and CR. */
  delimiter?: number;
  raw?: boolean;
  keepEnds?: boolean | "lf";
}

/** Steps through the lines of one block after another. */
export interface LineCursor<Line> {
  /** `crEndsLine` is needed only where lone CRs are still in the block. */
  load(block: Uint8Array, crEndsLine: boolean): void;
  /** Undefined when the block is used up. */
  next(): Line | undefined;
}

export class StringCursor implements LineCursor<string> {
  readonly #decode: (block: Uint8Array) => string;
  readonly #delimiter: string;
  readonly #keepEnds: boolean;
  /** What takes the place of each ending. */
  readonly #ending: string;
  readonly #dropsCr: boolean;
  #text = "";
  #position = 0;
  #mayHaveCr = false;
  #crEndsLine = false;

  constructor(rules: LineRules, decode: (block: Uint8Array) => string) {
    this.#decode = decode;
    this.#delimiter = String.fromCharCode(rules.delimiter ?? LF);
    this.#keepEnds = rules.keepEnds === true;
    this.#ending = rules.keepEnds === "lf" ? "\n" : "";
    this.#dropsCr = rules.delimiter === undefined && !rules.raw;
  }

  load(block: Uint8Array, crEndsLine: boolean): void {
    this.loadText(this.#decode(block), crEndsLine);
  }

  loadText(text: string, crEndsLine: boolean): void {
    this.#text = text;
    this.#position = 0;
    this.#crEndsLine = crEndsLine;
    // A search would join a huge line's pieces while its bytes are still in memory.
    this.#mayHaveCr = this.#dropsCr && (text.length > MIB || text.includes("\r"));
  }

  next(): string | undefined {
    const text = this.#text;
    const start = this.#position;
    if (start >= text.length) return undefined;
    let end = this.#crEndsLine ? this.#endWithCr(text, start) : text.indexOf(this.#delimiter, start);
    if (end < 0) {
      this.#position = text.length;
      return text.slice(start);
    }
    this.#position = end + 1;
    if (this.#keepEnds) end++;
    else if (this.#mayHaveCr && end > start && text.charCodeAt(end - 1) === CR) end--;
    if (!this.#ending) return text.slice(start, end);
    return text[end] === this.#ending ? text.slice(start, end + 1) : text.slice(start, end) + this.#ending;
  }

  #endWithCr(text: string, start: number): number {
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LF || (code === CR && text.charCodeAt(at + 1) !== LF)) return at;
    }
    return -1;
  }
}

export class ByteCursor implements LineCursor<Uint8Array> {
  readonly #rules: LineRules;
  #block = NO_BYTES;
  #position = 0;
  #crEndsLine = false;

  constructor(rules: LineRules) {
    this.#rules = rules;
  }

  load(block: Uint8Array, crEndsLine: boolean): void {
    this.#block = block;
    this.#position = 0;
    this.#crEndsLine = crEndsLine;
  }

  next(): Uint8Array | undefined {
    const block = this.#block;
    const start = this.#position;
    if (start >= block.length) return undefined;
    const { delimiter, raw, keepEnds } = this.#rules;
    const end = this.#crEndsLine
      ? endWithCr(block, start, block.length)
      : block.indexOf(delimiter ?? LF, start);
    this.#position = end < 0 ? block.length : end + 1;
    if (end < 0 || keepEnds) return block.subarray(start, this.#position);
    return block.subarray(start, delimiter === undefined && !raw ? endBeforeCr(block, start, end) : end);
  }
}

/** The index of the last byte of the first line end, where a lone CR is one too, or -1. */
export function endWithCr(bytes: Uint8Array, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    if (bytes[at] === LF || (bytes[at] === CR && (at + 1 === end || bytes[at + 1] !== LF))) return at;
  }
  return -1;
}

/** A line's text and its ending, which a last line may lack. */
export function splitEnding(
  line: string,
  { raw, crEndsLine }: { raw?: boolean; crEndsLine: boolean },
): [string, string] {
  if (!raw && line.endsWith("\r\n")) return [line.slice(0, -2), "\r\n"];
  const isEnded = line.endsWith("\n") || (crEndsLine && line.endsWith("\r"));
  return isEnded ? [line.slice(0, -1), line.slice(-1)] : [line, ""];
}
