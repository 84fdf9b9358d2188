/**
 * Parsers for the values of options and operands, and a size as it is printed. Each parser throws a RangeError that says what it takes.
 *
 * @module
 */
import { escapeControls } from "./escape.ts";
import { formatBytes } from "./units.ts";

export { formatBytes };
export { parseValue } from "../base/options.ts";

/** A whole number within these bounds. */
export function integer(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^[+-]?\d+$/.test(text) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    const range = value > most ? `at most ${most}` : `at least ${least}`;
    throw new RangeError(`'${text}' is not a whole number${Number.isNaN(value) ? "" : ` of ${range}`}`);
  };
}

/** `64K` and `64KiB` are powers of 1024, `64KB` of 1000, and `b` is 512, as in GNU's tools. */
export function size(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const match = /^(\d+)(?:(b)|([kKmMgGTPE])(iB|B)?|B)?$/.exec(text);
    if (!match) throw new RangeError(`'${text}' is not a size such as 4096, 64K, 1MiB or 1MB`);
    const [, digits, blocks, prefix, suffix] = match;
    const power = prefix ? "KMGTPE".indexOf(prefix.toUpperCase()) + 1 : 0;
    const value = Number(digits) * (blocks ? 512 : (suffix === "B" ? 1000 : 1024) ** power);
    if (value < least) throw new RangeError(`'${text}' is too small: the least is ${least}`);
    if (value > most) throw new RangeError(`'${text}' is too large: the most is ${formatBytes(most)}`);
    return value;
  };
}

/** A number of seconds, such as `0.5`. */
export function seconds(text: string): number {
  if (/^(\d{1,6}\.?\d*|\.\d+)$/.test(text)) return Number(text);
  throw new RangeError(`'${text}' is not a number of seconds`);
}

/** Values with commas between them. */
export function listOf<T>(parse: (text: string) => T): (text: string) => T[] {
  return (text) => text.split(",").map((item) => parse(item.trim()));
}

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", 0: "\0", "\\": "\\" };

/** Text in which `\t`, `\n`, `\r`, `\0` and `\\` stand for characters that are hard to type. */
export function unescaped(text: string): string {
  return text.replace(/\\([tnr0\\])/g, (_, letter: string) => ESCAPES[letter]);
}

/** Text with its control characters spelled out, so that it can neither break a line nor command a terminal. */
export function escaped(text: string): string {
  return escapeControls(text);
}

/** Any text but the empty one. */
export function nonEmpty(text: string): string {
  if (text === "") throw new RangeError("it cannot be empty");
  return text;
}
