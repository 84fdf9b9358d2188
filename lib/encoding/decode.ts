// Turns lines that should be UTF-8 into text. A line that is not valid UTF-8 is Windows-1252 as a whole: judged
// by the line, `groß“` is not mistaken for a two-byte character, and the result is the same in any block.
import { concatBytes, CR, LF, utf8 } from "../base/bytes.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
import { byteLength, codeAt } from "./utf8.ts";

// The kernel validates: a decoder with `fatal` takes five times as long.
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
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

/** Invalid bytes become U+FFFD, and a mark stays. */
export function decodeUtf8(bytes: Uint8Array): string {
  return decoder.decode(bytes);
}

export function decodeLines(block: Uint8Array, options: DecodeOptions = {}): string {
  return decoder.decode(repairLines(block, options));
}

/** The lines as valid UTF-8: `block` itself where it is. */
export function repairLines(block: Uint8Array, { delimiter, onFallback }: DecodeOptions = {}): Uint8Array {
  if (findInvalidUtf8(block) < 0) return block;
  onFallback?.();
  const pieces: Uint8Array[] = [];
  let runStart = 0;
  let runKind: LineKind = "utf-8";
  const endRun = (end: number) => {
    const run = block.subarray(runStart, end);
    pieces.push(
      runKind === "utf-8"
        ? run
        : utf8(runKind === "stray bytes" ? decodeWithStrays(run) : decodeWindows1252(run)),
    );
    runStart = end;
  };
  for (let start = 0, end = 0; start < block.length; start = ++end) {
    let seen = 0;
    for (; end < block.length; end++) {
      const byte = block[end];
      if (delimiter === undefined ? byte === LF || byte === CR : byte === delimiter) break;
      seen |= byte;
    }
    const kind: LineKind = seen < 0x80 ? runKind : kindOfLine(block.subarray(start, end));
    if (kind !== runKind) endRun(start);
    runKind = kind;
  }
  endRun(block.length);
  return concatBytes(pieces);
}

export type LineKind = "utf-8" | "windows-1252" | "stray bytes";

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
  return invalid === 0 ? "utf-8" : valid > invalid ? "stray bytes" : "windows-1252";
}

function decodeWithStrays(bytes: Uint8Array): string {
  return decodeLossless(bytes).replace(
    /[\udc80-\udcff]/gu,
    (stray) => decodeWindows1252(Uint8Array.of(stray.charCodeAt(0))),
  );
}

/** Decodes so that `encodeLossless` gives the bytes back: each invalid one becomes a lone surrogate. */
export function decodeLossless(bytes: Uint8Array): string {
  if (findInvalidUtf8(bytes) < 0) return decoder.decode(bytes);
  let text = "";
  for (let start = 0; start < bytes.length;) {
    // In short steps, since the kernel may have to copy what it is given. A step never ends in a character.
    const step = bytes.subarray(start, start + 256);
    const invalid = findInvalidUtf8(step);
    const length = invalid < 0 ? step.length : invalid;
    text += length > 0 ? decoder.decode(step.subarray(0, length)) : String.fromCharCode(0xdc00 + step[0]);
    start += length || 1;
  }
  return text;
}

export function encodeLossless(text: string): Uint8Array {
  if (text.isWellFormed()) return utf8(text);
  const pieces = text.split(/([\udc80-\udcff])/u);
  return concatBytes(
    pieces.map((piece, index) => index % 2 ? Uint8Array.of(piece.charCodeAt(0)) : utf8(piece)),
  );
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
