// How a text was saved, told from its first bytes. docs/reading-text.md gives the rules.
import { CR, KIB, LF } from "../base/bytes.ts";
import { decoderFor, encodingNamed } from "./decoders.ts";

export interface TextFormat {
  /** As {@linkcode encodingNamed} spells it. */
  readonly encoding: string;
  /** The encoding was named, by an option or a BOM, as something to decode, so the bytes go through a decoder. */
  readonly needsDecoder: boolean;
  readonly bomLength: number;
  /** A lone CR ends a line, as LF and CRLF always do. */
  readonly crEndsLine: boolean;
}

export interface FormatOptions {
  encoding?: string;
  raw?: boolean;
  /** The byte that ends a line in place of LF, CRLF and CR. */
  delimiter?: number;
  /**
   * Changes when a lone CR ends a line: `never`, or already where one comes `beforeLf`. Excel for the Mac ends a
   * CSV's records with CR, and the lines in a cell with LF.
   */
  loneCr?: "never" | "beforeLf";
}

export const PLAIN: TextFormat = { encoding: "utf-8", needsDecoder: false, bomLength: 0, crEndsLine: false };

/** Nothing after this many bytes has a say. */
export const HEAD_SIZE = 64 * KIB;

export const BYTE_ORDER_MARKS: Readonly<Record<string, readonly number[]>> = {
  "utf-32le": [0xff, 0xfe, 0, 0],
  "utf-32be": [0, 0, 0xfe, 0xff],
  "utf-8": [0xef, 0xbb, 0xbf],
  "utf-16le": [0xff, 0xfe],
  "utf-16be": [0xfe, 0xff],
};

/** The size in bytes of the units that line ends are made of. */
export function unitSize({ encoding }: Pick<TextFormat, "encoding">): 1 | 2 | 4 {
  return encoding.startsWith("utf-16") ? 2 : encoding.startsWith("utf-32") ? 4 : 1;
}

/** Where an ASCII character has its byte in a unit. The other bytes are zero. */
export function lowByteIndex(format: Pick<TextFormat, "encoding">): number {
  return format.encoding.endsWith("be") ? unitSize(format) - 1 : 0;
}

/**
 * The format of a text that starts with `head`, or undefined where more bytes are needed to tell. The answer is
 * the same however many more bytes `head` holds, and a whole first line that is not empty is enough.
 */
export function detectFormat(
  head: Uint8Array,
  atEnd: boolean,
  options: FormatOptions,
): TextFormat | undefined {
  if (options.raw) return PLAIN;
  const final = atEnd || head.length >= HEAD_SIZE;
  head = head.subarray(0, HEAD_SIZE);
  const byBom = encodingOfBom(head, final);
  if (byBom === undefined) return undefined;
  const named = options.encoding === undefined ? undefined : encodingNamed(options.encoding);
  const encoding = byBom ?? named ?? encodingWithoutBom(head, final, options.delimiter ?? LF);
  if (encoding === undefined) return undefined;
  let crEndsLine = options.delimiter === undefined && options.loneCr !== "never" &&
    hasOnlyCr(head, final, encoding);
  if (crEndsLine === false && options.loneCr === "beforeLf") {
    const text = decoderFor(encoding).decode(head);
    // A cell of the first row may hold an LF.
    const outsideQuotes = text.replace(/(?<=^\ufeff?|[,;\t|])(?:"[^"]*")+/g, "");
    crEndsLine = [text, outsideQuotes].some((it) => /^[^\r\n]*\r[^\n]/.test(it));
  }
  if (crEndsLine === undefined) return undefined;
  const bomLength = byBom === null ? 0 : BYTE_ORDER_MARKS[byBom].length;
  return { encoding, needsDecoder: encoding !== "utf-8" || named !== undefined, bomLength, crEndsLine };
}

/** Null without a BOM; undefined while `head` may be the start of one. */
export function encodingOfBom(head: Uint8Array, final: boolean): string | null | undefined {
  if (head[0] > 0 && head[0] < 0xef) return null;
  for (const [encoding, bom] of Object.entries(BYTE_ORDER_MARKS)) {
    if (!bom.every((byte, index) => index >= head.length || head[index] === byte)) continue;
    if (head.length >= bom.length) return encoding;
    if (!final) return undefined;
  }
  return null;
}

function encodingWithoutBom(head: Uint8Array, final: boolean, lineEnd: number): string | undefined {
  // `a\0b\0` is as good a list of names as it is UTF-16.
  if (lineEnd === 0) return "utf-8";
  const startsEmpty = head[0] === lineEnd;
  if (startsEmpty && head.length > 1 && head[1] !== 0) return "utf-8";
  const firstEnd = head.indexOf(lineEnd, startsEmpty ? 1 : 0);
  if (firstEnd < 0 && !final) return undefined;
  const length = firstEnd < 0 ? head.length : firstEnd + 1;
  if (!head.subarray(0, length).includes(0)) return "utf-8";

  const wide = [true, false].find((littleEndian) => isUtf32(head.subarray(0, length), littleEndian));
  if (wide !== undefined) return wide ? "utf-32le" : "utf-32be";
  const evenLength = length + length % 2;
  if (head.length < evenLength) return final ? "utf-8" : undefined;
  const sample = head.subarray(0, evenLength);
  // Most binary files have a whole unit of zeros, which spares decoding them.
  for (let at = 0; at < evenLength; at += 2) if (sample[at] === 0 && sample[at + 1] === 0) return "utf-8";
  const little = utf16Score(sample, "utf-16le", lineEnd);
  const big = startsEmpty ? 0 : utf16Score(sample, "utf-16be", lineEnd);
  return little === 0 && big === 0 ? "utf-8" : little >= big ? "utf-16le" : "utf-16be";
}

/** Controls that text does not hold, private and unassigned characters, and failures to decode. */
const NOT_TEXT = "[[\\p{Cc}\\p{Co}\\p{Cn}\\ufffd]--[\\t-\\r\\x1a\\x1b]]";

function looksLikeText(text: string): boolean {
  return !new RegExp(NOT_TEXT, "v").test(text);
}

function isUtf32(sample: Uint8Array, littleEndian: boolean): boolean {
  if (sample.length <= 4) return false;
  const view = new DataView(sample.buffer, sample.byteOffset);
  const codes: number[] = [];
  for (let at = 0; at + 4 <= sample.length; at += 4) {
    const code = view.getUint32(at, littleEndian);
    if (code > 0x10ffff) return false;
    codes.push(code);
  }
  return codes.some((code) => code < 0x80) && looksLikeText(String.fromCodePoint(...codes));
}

/** How many characters of a first line read as Latin-1 in this byte order, or 0 where it is no such text. */
function utf16Score(sample: Uint8Array, encoding: string, lineEnd: number): number {
  const text = new TextDecoder(encoding).decode(sample, { stream: true });
  if (sample.length < 4 || !looksLikeText(text)) return 0;
  let latin = 0;
  for (let index = 0; index < text.length; index++) if (text.charCodeAt(index) < 0x100) latin++;
  if (latin * 2 > text.length) return latin;
  // Other scripts have few zero bytes. They count when the line ends properly and is not UTF-8 with a stray NUL.
  const asUtf8 = new TextDecoder().decode(sample.filter((byte) => byte !== 0));
  return text.charCodeAt(text.length - 1) === lineEnd && !looksLikeText(asUtf8) ? latin : 0;
}

/** Whether a lone CR ends lines, or undefined where more bytes are needed to tell. */
export function hasOnlyCr(head: Uint8Array, final: boolean, encoding: string): boolean | undefined {
  if (includesUnit(head, LF, encoding)) return false;
  return final ? includesUnit(head, CR, encoding) : undefined;
}

function includesUnit(bytes: Uint8Array, code: number, encoding: string): boolean {
  const unit = unitSize({ encoding });
  if (unit === 1) return bytes.includes(code);
  const low = lowByteIndex({ encoding });
  for (let at = bytes.indexOf(code); at >= 0; at = bytes.indexOf(code, at + 1)) {
    if (at % unit === low && asciiAt(bytes, at - low, unit, low) === code) return true;
  }
  return false;
}

/** The ASCII character that the unit at `at` holds, or -1. `low` is the format's {@linkcode lowByteIndex}. */
export function asciiAt(bytes: Uint8Array, at: number, unit: number, low: number): number {
  if (at + unit > bytes.length) return -1;
  for (let index = 0; index < unit; index++) if (index !== low && bytes[at + index] !== 0) return -1;
  return bytes[at + low] < 0x80 ? bytes[at + low] : -1;
}

/** Whether a character can take two bytes, of which the second may look like ASCII. */
export function isMultiByte(encoding: string): boolean {
  return /^(shift_jis|gb|big5|euc)/.test(encoding);
}
