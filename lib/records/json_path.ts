// Finds a value in a line of JSON, and checks all of the line on the way. JSON.parse takes several times as long, and
// rounds large numbers.
import { areEqual, NO_BYTES, utf8 } from "../base/bytes.ts";
import { attempt, isA } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";

/** A member's name in UTF-8, or an index in an array. */
export type Step = Uint8Array | number;

const [QUOTE, BACKSLASH, COMMA, COLON, MINUS, PLUS, DOT, ZERO] = utf8('"\\,:-+.0');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY, LETTER_E, LETTER_U] = utf8("{}[]eu");
const ESCAPES = utf8('"\\/bfnrt');
const HEX_DIGITS = utf8("0123456789abcdefABCDEF");
const LITERALS = ["true", "false", "null"].map(utf8);

/** In place of a position. */
const INVALID = -1;
/** In place of a number of steps that have been taken. */
const OFF_PATH = -1;
const MOST_DEPTH = 1000;

/** Reads a path as jq writes it: `.user.id`, `.tags[0]`, `."a.b"` or `.["a.b"]`. */
export function parseJsonPath(path: string): Step[] {
  const step = /\.([^.[\]"\s|]+)|\.?\[(\d{1,9})\]|\.("(?:[^"\\]|\\.)*")|\.?\[("(?:[^"\\]|\\.)*")\]/y;
  const steps: Step[] = [];
  while (path !== "." && step.lastIndex < path.length) {
    const [, bare, index, dotted, bracketed] = step.exec(path) ?? [];
    const name = bare ?? attempt(() => JSON.parse(dotted ?? bracketed), isA(SyntaxError));
    if (index === undefined && name === undefined) {
      throw new RangeError(`'${path}' is not a path such as .user.id, .tags[0] or ."first name"`);
    }
    steps.push(index === undefined ? utf8(name) : Number(index));
  }
  return steps;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

/** Each method gives the position after what it has read, or INVALID. A NUL after the line stops them all. */
export class JsonFinder {
  /** The value that was found last: a string without its quotes and escapes, and anything else as it is written. */
  bytes = NO_BYTES;
  start = 0;
  end = 0;
  readonly #path: Step[];
  #line = NO_BYTES;
  #hasEscape = false;

  constructor(path: Step[]) {
    this.#path = path;
  }

  find(line: Uint8Array, start: number, end: number): "found" | "absent" | "invalid" {
    this.bytes = this.#line = line;
    this.start = INVALID;
    const after = line[end];
    line[end] = 0;
    const first = this.#space(start);
    const isValid = first === end || this.#space(this.#value(first, 0, 0)) === end;
    line[end] = after;
    return !isValid ? "invalid" : this.start === INVALID ? "absent" : "found";
  }

  #space(at: number): number {
    const line = this.#line;
    for (let byte = line[at]; byte <= 0x20; byte = line[++at]) {
      if (byte !== 0x20 && byte !== 0x09 && byte !== 0x0d && byte !== 0x0a) break;
    }
    return at;
  }

  #value(at: number, taken: number, depth: number): number {
    const first = this.#line[at];
    let end: number;
    if (first === QUOTE) end = this.#string(at);
    else if (first === OPEN_OBJECT) end = this.#object(at, taken, depth + 1);
    else if (first === OPEN_ARRAY) end = this.#array(at, taken, depth + 1);
    else end = first === MINUS || isDigit(first) ? this.#number(at) : this.#literal(at);
    if (taken === this.#path.length && end !== INVALID) this.#keep(at, end);
    return end;
  }

  #keep(start: number, end: number): void {
    const quotes = this.#line[start] === QUOTE ? 1 : 0;
    const isEscaped = quotes > 0 && this.#hasEscape;
    this.bytes = isEscaped ? this.#unescaped(start, end) : this.#line;
    this.start = isEscaped ? 0 : start + quotes;
    this.end = isEscaped ? this.bytes.length : end - quotes;
  }

  #unescaped(start: number, end: number): Uint8Array {
    return utf8(JSON.parse(decodeUtf8(this.#line.subarray(start, end))));
  }

  #object(at: number, taken: number, depth: number): number {
    const line = this.#line;
    const wanted = this.#stepAfter(taken);
    at = this.#space(at + 1);
    if (line[at] === CLOSE_OBJECT) return at + 1;
    while (depth <= MOST_DEPTH && line[at] === QUOTE) {
      const nameEnd = this.#string(at);
      if (nameEnd === INVALID) break;
      const isOnPath = typeof wanted !== "number" && this.#isNamed(at, nameEnd, wanted);
      // Of two members with one name, the last counts.
      if (isOnPath) this.start = INVALID;
      at = this.#space(nameEnd);
      if (line[at] !== COLON) break;
      at = this.#value(this.#space(at + 1), isOnPath ? taken + 1 : OFF_PATH, depth);
      if (at === INVALID) break;
      at = this.#space(at);
      if (line[at] !== COMMA) return line[at] === CLOSE_OBJECT ? at + 1 : INVALID;
      at = this.#space(at + 1);
    }
    return INVALID;
  }

  #array(at: number, taken: number, depth: number): number {
    const line = this.#line;
    const wanted = this.#stepAfter(taken);
    at = this.#space(at + 1);
    if (line[at] === CLOSE_ARRAY) return at + 1;
    for (let index = 0; depth <= MOST_DEPTH; index++) {
      at = this.#value(at, index === wanted ? taken + 1 : OFF_PATH, depth);
      if (at === INVALID) break;
      at = this.#space(at);
      if (line[at] !== COMMA) return line[at] === CLOSE_ARRAY ? at + 1 : INVALID;
      at = this.#space(at + 1);
    }
    return INVALID;
  }

  #stepAfter(taken: number): Step {
    return taken === OFF_PATH || taken === this.#path.length ? OFF_PATH : this.#path[taken];
  }

  #isNamed(start: number, end: number, name: Uint8Array): boolean {
    if (this.#hasEscape) return areEqual(this.#unescaped(start, end), name);
    if (end - start - 2 !== name.length) return false;
    for (let index = 0; index < name.length; index++) {
      if (this.#line[start + 1 + index] !== name[index]) return false;
    }
    return true;
  }

  #string(at: number): number {
    const line = this.#line;
    this.#hasEscape = false;
    while (true) {
      const byte = line[++at];
      if (byte === QUOTE) return at + 1;
      if (byte < 0x20) return INVALID;
      if (byte !== BACKSLASH) continue;
      this.#hasEscape = true;
      if (line[++at] === LETTER_U) {
        for (let left = 4; left > 0; left--) if (!HEX_DIGITS.includes(line[++at])) return INVALID;
      } else if (!ESCAPES.includes(line[at])) return INVALID;
    }
  }

  #number(at: number): number {
    const line = this.#line;
    if (line[at] === MINUS) at++;
    at = line[at] === ZERO ? at + 1 : this.#digits(at);
    if (at !== INVALID && line[at] === DOT) at = this.#digits(at + 1);
    if (at === INVALID || (line[at] | 0x20) !== LETTER_E) return at;
    return this.#digits(line[at + 1] === PLUS || line[at + 1] === MINUS ? at + 2 : at + 1);
  }

  #digits(start: number): number {
    let at = start;
    while (isDigit(this.#line[at])) at++;
    return at > start ? at : INVALID;
  }

  #literal(at: number): number {
    for (const literal of LITERALS) {
      let length = 0;
      while (length < literal.length && this.#line[at + length] === literal[length]) length++;
      if (length === literal.length) return at + length;
    }
    return INVALID;
  }
}
