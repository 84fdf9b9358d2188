// Tells text that can be changed from data that would be damaged.
import { concatBytes, CR, KIB, LF, NO_BYTES } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { findByte } from "../simd/bytes.ts";
import { compressionOf } from "./compression.ts";
import { decodeWindows1252 } from "./decode.ts";
import { isScalarValue } from "./decoders.ts";
import { detectFormat, type TextFormat, unitSize } from "./format.ts";

export class BinaryFileError extends Error {
  constructor(kind = "binary") {
    super(`${kind} file, skipped`);
  }
}

/** Formats that can go far, or all the way, without a NUL. Their offsets and lengths count every byte. */
const SIGNATURES: Record<string, RegExp> = {
  PDF: /^(ï»¿|\s)*%PDF-\d/,
  PNG: /^‰PNG\r\n/,
  JPEG: /^ÿØÿ[À-þ]/,
  GIF: /^GIF8[79]a/,
  "ar archive": /^!<(arch|thin)>\n/,
  Netpbm: /^P[4-6]\s+(#.*\s+)*\d+\s+\d+\s/,
  "Git bundle": /^# v[23] git bundle\n/,
  "Subversion dump": /^SVN-fs-dump-format-version: /,
  WARC: /^WARC\/\d\.\d\r\n/,
};

export const MIXED_TEXT = "UTF-16 and 8-bit text are mixed, as `>>` leaves them on Windows";
const TAIL_SIZE = 4 * KIB;

function isPrintable(byte: number): boolean {
  return byte >= 0x20 && byte < 0x7f;
}

/** In UTF-16 a CR and an LF are never neighbouring bytes. */
function holdsNarrowCrlf(bytes: Uint8Array): boolean {
  for (let at = bytes.indexOf(CR, 2); at >= 0; at = bytes.indexOf(CR, at + 1)) {
    const followsText = isPrintable(bytes[at - 1]) && (isPrintable(bytes[at - 2]) || bytes[at - 2] === 0);
    if (followsText && bytes[at + 1] === LF) return true;
  }
  return false;
}

/** Whether the last bytes of a UTF-16 text, from a whole unit on, end in 8-bit text. */
export function endsInNarrowText(tail: Uint8Array, isLittleEndian: boolean): boolean {
  const last = decodeWindows1252(tail.subarray(tail.lastIndexOf(0) + 1)).replace(/^\n/, "");
  if (holdsNarrowCrlf(tail)) return true;
  // In UTF-16LE, only a letter of Gurmukhi or Gujarati ends in the byte of LF, and it follows its like.
  if ((isLittleEndian || tail.length % 2 === 1) && /\r\n$|[^]{2}[^\t\n][^]\n$/.test(last)) return true;
  // Ideographs are often two printable bytes, but seldom many in a row that end a line or spell words.
  return /[ -~]{4}\n$|^[ -~]+\n$|^(?=.*[a-z]{4})[ -~]{10,}$/.test(last) ||
    (tail.length % 2 === 1 && /^[\t-~]{2,}$/.test(last));
}

/** Whether the first NUL of 8-bit text is in a line of UTF-16 that follows other lines. They may be in `bytes` or before. */
export function turnsToUtf16(bytes: Uint8Array, followsLine = false): boolean {
  const nul = findByte(bytes, 0);
  if (nul < 0) return false;
  const start = bytes.lastIndexOf(LF, nul) + 1;
  if (nul === start || (start === 0 && !followsLine)) return false;
  const rest = bytes.subarray(start);
  return rest.length >= 6 && detectFormat(rest, true, { loneCr: "never" })!.encoding === "utf-16le";
}

/** Whether the last bytes of a text are the end of a line in UTF-16. */
export function endsInUtf16(tail: Uint8Array): boolean {
  return /(?:\r\0|(?:[\t-~]\0){3})\n\0$/.test(decodeWindows1252(tail.subarray(-8)));
}

function mixedTextError(): Error {
  return new EncodingError(`${MIXED_TEXT}; cut the parts apart, and convert each`);
}

/** Looks at a text in its own encoding, in chunks of whole units, and fails on what must not be changed. */
export class TextCheck {
  readonly #unit: number;
  readonly #isLittleEndian: boolean;
  #isFirst = true;
  #tail = NO_BYTES;

  constructor(format: Pick<TextFormat, "encoding">) {
    this.#unit = unitSize(format);
    this.#isLittleEndian = format.encoding.endsWith("le");
  }

  add(bytes: Uint8Array): void {
    if (this.#unit === 2) return this.#addUtf16(bytes);
    if (this.#unit === 4) return this.#addUtf32(bytes);
    if (this.#isFirst) assertNoSignature(bytes);
    this.#isFirst = false;
    if (findByte(bytes, 0) >= 0) throw turnsToUtf16(bytes) ? mixedTextError() : new BinaryFileError();
  }

  end(): void {
    if (endsInNarrowText(this.#tail, this.#isLittleEndian)) throw mixedTextError();
  }

  #addUtf32(bytes: Uint8Array): void {
    if (bytes.length % 4 !== 0) throw new BinaryFileError();
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    for (let at = 0; at < bytes.length; at += 4) {
      const code = view.getUint32(at, this.#isLittleEndian);
      if (code === 0 || !isScalarValue(code)) throw new BinaryFileError();
    }
  }

  #addUtf16(bytes: Uint8Array): void {
    const joined = concatBytes([this.#tail, bytes]);
    if (holdsNarrowCrlf(joined)) throw mixedTextError();
    if (new Uint16Array(joined.buffer, 0, joined.length >> 1).includes(0)) throw new BinaryFileError();
    this.#tail = joined.subarray(Math.max(0, joined.length - TAIL_SIZE) & ~1);
  }
}

function assertNoSignature(head: Uint8Array): void {
  const start = decodeWindows1252(head.subarray(0, 256));
  const kind = Object.keys(SIGNATURES).find((name) => SIGNATURES[name].test(start)) ??
    compressionOf(head, true)?.name;
  if (kind) throw new BinaryFileError(kind);
}
