// Turns lines that should be UTF-8 into text. A line that is not valid UTF-8 is Windows-1252 as a whole: judged
// by the line, `groß“` is not mistaken for a two-byte character, and the result is the same in any block.
import { ByteSink, CR, LF, MIB, utf8 } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { byteLength, codeAt } from "../base/utf8.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
import { decoderFor } from "./decoders.ts";
import { isMultiByte } from "./format.ts";

let legacy: TextDecoder | undefined;

export interface DecodeOptions {
  /** The byte that ends a line, where that is not LF or CR. */
  delimiter?: number;
  /** Called when a line is read as Windows-1252. */
  onFallback?: () => void;
}

export function decodeWindows1252(bytes: Uint8Array): string {
  return (legacy ??= new TextDecoder("windows-1252")).decode(bytes);
}

/** The kernel validates, since a decoder with `fatal` takes five times as long. */
export function decodeLines(block: Uint8Array, options: DecodeOptions = {}): string {
  return decodeUtf8(repairLines(block, options));
}

/** The lines as valid UTF-8: `block` itself where it is. */
export function repairLines(block: Uint8Array, { delimiter, onFallback }: DecodeOptions = {}): Uint8Array {
  if (findInvalidUtf8(block) < 0) return block;
  onFallback?.();
  const repaired = new ByteSink(block.length + (block.length >> 2));
  for (const { bytes, isLegacy } of stretchesOf(block, "windows-1252", delimiter)) {
    // In steps, so that a huge line is not held as a string too.
    for (let at = 0; isLegacy && at < bytes.length; at += MIB) {
      repaired.write(utf8(decodeWindows1252(bytes.subarray(at, at + MIB))));
    }
    if (!isLegacy) repairStrays(bytes, repaired);
  }
  return repaired.bytes;
}

type LineKind = "utf-8" | "windows-1252" | "stray bytes";

/** An invalid line is UTF-8 with stray bytes where its valid characters outweigh those. */
export function kindOfLine(line: Uint8Array): LineKind {
  let [valid, invalid] = [0, 0];
  for (let at = 0; at < line.length;) {
    const length = line[at] < 0x80 ? 1 : byteLength(codeAt(line, at, line.length));
    // `Ã` or `Â` before a symbol is hardly ever meant, so those count double.
    if (length > 1) valid += line[at] <= 0xc3 ? 2 : 1;
    else if (line[at] >= 0x80) invalid++;
    at += length;
  }
  if (invalid === 0) return "utf-8";
  return valid > invalid ? "stray bytes" : "windows-1252";
}

/** What chance hardly ever makes of legacy bytes: an accent in a Latin word, or a common sign. */
const LATIN_TEXT = /[a-z][À-ž]|[À-ž][a-z]|[a-z\d] ?[¡-¿×÷]|[\u2010-\u2026€™]/i;
const COMMON_SCRIPTS = [
  "Cyrillic",
  "Greek",
  "Hebrew",
  "Arabic",
  "Han",
  "Hiragana",
  "Katakana",
  "Hangul",
  "Thai",
  "Devanagari",
];
let twoOfOneScript: RegExp | undefined;

/** Whether a line with more than ASCII is in the text's legacy encoding, where others may be UTF-8. */
function isLegacyLine(line: Uint8Array, encoding: string): boolean {
  if (encoding === "windows-1252") return kindOfLine(line) === encoding;
  if (findInvalidUtf8(line) >= 0) return true;
  // A short word can be valid UTF-8 by chance, as cp866's "сад" is one Mongolian letter.
  const asUtf8 = decodeUtf8(line);
  if (encoding === "iso-2022-jp" || LATIN_TEXT.test(asUtf8)) return false;
  if (isMultiByte(encoding)) {
    return line.filter((byte) => byte >= 0xe0).length < 2 &&
      !line.some((byte) => byte >= 0x80 && byte < 0xa1);
  }
  twoOfOneScript ??= new RegExp(COMMON_SCRIPTS.map((script) => `\\p{sc=${script}}{2}`).join("|"), "u");
  return !twoOfOneScript.test(asUtf8) && /^[\0-\x7f\p{L}\p{M}’]*$/u.test(decoderFor(encoding).decode(line));
}

/** Cuts lines into stretches that are all in a legacy encoding, or all not. `asciiIsLegacy` is for lines that fit both. */
export function* stretchesOf(
  lines: Uint8Array,
  encoding: string,
  delimiter?: number,
  asciiIsLegacy?: boolean,
): Generator<{ bytes: Uint8Array; isLegacy: boolean }> {
  if (encoding === "iso-2022-jp") asciiIsLegacy = true;
  let first = 0;
  let isLegacy = true;
  for (let start = 0, end = 0; start < lines.length; start = ++end) {
    let seen = 0;
    for (; end < lines.length; end++) {
      const byte = lines[end];
      const endsLine = delimiter === undefined
        ? byte === LF || (byte === CR && lines[end + 1] !== LF)
        : byte === delimiter;
      if (endsLine) break;
      seen |= byte;
    }
    const kind: boolean = seen < 0x80
      ? asciiIsLegacy ?? isLegacy
      : isLegacyLine(lines.subarray(start, end), encoding);
    if (kind !== isLegacy && start > first) {
      yield { bytes: lines.subarray(first, start), isLegacy };
      first = start;
    }
    isLegacy = kind;
  }
  yield { bytes: lines.subarray(first), isLegacy };
}

function repairStrays(bytes: Uint8Array, repaired: ByteSink): void {
  let start = 0;
  for (let at = 0; at < bytes.length;) {
    const size = byteLength(codeAt(bytes, at, bytes.length));
    at += size;
    if (size > 1 || bytes[at - 1] < 0x80) continue;
    repaired.write(bytes.subarray(start, at - 1));
    repaired.write(utf8(decodeWindows1252(bytes.subarray(at - 1, at))));
    start = at;
  }
  repaired.write(bytes.subarray(start));
}

let legacyBytes: Map<number, number> | undefined;

/** Undefined where the encoding lacks a character. */
export function encodeWindows1252(text: string): Uint8Array | undefined {
  legacyBytes ??= new Map(
    Array.from(
      { length: 128 },
      (_, low) => [decodeWindows1252(Uint8Array.of(128 + low)).charCodeAt(0), 128 + low],
    ),
  );
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    const byte = code < 0x80 ? code : legacyBytes.get(code);
    if (byte === undefined) return undefined;
    bytes[index] = byte;
  }
  return bytes;
}
