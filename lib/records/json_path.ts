// Finds a value in a line of JSON. JSON.parse takes several times as long as the kernel, and rounds large numbers.
import { NO_BYTES, utf8 } from "../base/bytes.ts";
import { attempt, isA } from "../base/errors.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { IntList } from "../simd/int_list.ts";
import type { Field, Finding } from "./finder.ts";
import type { RowIndex } from "./row_index.ts";

/** A member's name in UTF-8, or an index in an array. */
type Step = Uint8Array | number;

const QUOTE = 0x22;
/** Follows the kernel's last step. */
const END = -1;

/** Reads a path as jq writes it: `.user.id`, `.tags[0]`, `."a.b"` or `.["a.b"]`. */
export function parseJsonPath(path: string): Step[] {
  const step = /\.([^.[\]"\s|?,()]+)|\.?\[(\d{1,9})\]|\.("(?:[^"\\]|\\.)*")|\.?\[("(?:[^"\\]|\\.)*")\]/y;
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

/** Half a surrogate pair has no UTF-8, so a string with one keeps its escapes, and stays apart from others. */
function unescaped(string: Uint8Array): Uint8Array {
  const text: string = JSON.parse(decodeUtf8(string));
  return text.isWellFormed() ? utf8(text) : string.subarray(1, -1);
}

/** Its value is a string without its quotes and escapes, or anything else as it is written. */
export class JsonField implements Field {
  readonly value = { bytes: NO_BYTES, start: 0, end: 0 };
  readonly #rows: RowIndex;
  readonly #path: IntList;
  readonly #found: IntList;

  /** The rows have no text yet. */
  constructor(rows: RowIndex, steps: Step[]) {
    const { arena } = this.#rows = rows;
    this.#found = new IntList(arena, 3);
    this.#path = new IntList(arena, 2 * steps.length + 1);
    steps.flatMap((step) => {
      if (typeof step === "number") return [0, step];
      const address = arena.reserve(step.length);
      arena.bytes.set(step, address);
      return [address, step.length];
    }).concat(END).forEach((number, index) => this.#path.set(index, number));
  }

  find(row: number): Finding {
    const { value } = this;
    const rows = this.#rows;
    const found = this.#found;
    const { bytes, arena: { kernels } } = rows;
    if (!kernels.findJsonValue(rows.startOf(row), rows.endOf(row), this.#path.address, found.address)) {
      return "invalid";
    }
    const start = found.get(0);
    const end = found.get(1);
    if (start === 0) return "absent";
    const quotes = bytes[start] === QUOTE ? 1 : 0;
    const hasEscape = found.get(2) !== 0;
    value.bytes = hasEscape ? unescaped(bytes.subarray(start, end)) : bytes;
    value.start = hasEscape ? 0 : start + quotes;
    value.end = hasEscape ? value.bytes.length : end - quotes;
    return "found";
  }
}
