// Tells text that can be changed from data that would be damaged.
import { concatBytes, CR, KIB, LF, NO_BYTES } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { findByte } from "../simd/bytes.ts";
import { compressionOf } from "./compression.ts";
import { decodeWindows1252 } from "./decode.ts";
import { type TextFormat, unitSize } from "./format.ts";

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
    if (
      bytes[at + 1] === LF && isPrintable(bytes[at - 1]) &&
      (isPrintable(bytes[at - 2]) || bytes[at - 2] === 0)
    ) return true;
  }
  return false;
}

/** Whether the last bytes of a UTF-16 text, from a whole unit on, end in 8-bit text. */
export function endsInNarrowText(tail: Uint8Array): boolean {
  const last = decodeWindows1252(tail.subarray(tail.lastIndexOf(0) + 1)).replace(/^\n/, "");
  if (holdsNarrowCrlf(tail)) return true;
  // Ideographs are often two printable bytes, but seldom many in a row that end a line or spell words.
  return /[ -~]{4}\n$|^[ -~]+\n$|^(?=.*[a-z]{4})[ -~]{10,}$/.test(last) ||
    (tail.length % 2 === 1 && /^[\t-~]{2,}$/.test(last));
}

function mixedTextError(): Error {
  return new EncodingError(`${MIXED_TEXT}; cut the parts apart, and convert each`);
}

/** Looks at a text in its own encoding, in chunks of whole units, and fails on what must not be changed. */
export class TextCheck {
  readonly #isWide: boolean;
  #isFirst = true;
  #tail = NO_BYTES;

  constructor(format: Pick<TextFormat, "encoding">) {
    this.#isWide = unitSize(format) === 2;
  }

  add(bytes: Uint8Array): void {
    if (this.#isWide) return this.#addWide(bytes);
    if (this.#isFirst) assertNoSignature(bytes);
    this.#isFirst = false;
    const nul = findByte(bytes, 0);
    if (nul < 0) return;
    const around = decodeWindows1252(bytes.subarray(Math.max(0, nul - 4), nul + 8));
    if (/\n(ÿþ)?([\t-~]\0){3}/.test(around)) throw mixedTextError();
    throw new BinaryFileError();
  }

  end(): void {
    if (endsInNarrowText(this.#tail)) throw mixedTextError();
  }

  #addWide(bytes: Uint8Array): void {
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
