// A decoder for each encoding: the platform's, and our own for UTF-32 and the code pages that it lacks.
import { concatBytes, NO_BYTES } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { CODE_PAGES } from "./code_pages.ts";

/** As much of a TextDecoder as the readers use. */
export interface Decoder {
  readonly encoding: string;
  decode(bytes: Uint8Array, options?: { stream: boolean }): string;
}

const REPLACEMENT = 0xfffd;

/** What iconv and Python call these, without the punctuation. */
const ALIASES: Record<string, string> = {
  cp874: "windows-874",
  cp932: "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
  latin9: "iso-8859-15",
  maccyrillic: "x-mac-cyrillic",
  maclatin2: "mac-centraleurope",
  macroman: "macintosh",
  uhc: "euc-kr",
  utf32: "utf-32le",
};

export function withoutPunctuation(label: string): string {
  return label.toLowerCase().replace(/[^a-z\d]/g, "");
}

/** The one name of an encoding, which is WHATWG's where that has one. Undefined where it cannot be read. */
export function findEncoding(label: string): string | undefined {
  try {
    return new TextDecoder(label).encoding;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const bare = withoutPunctuation(label).replace(/^ibm/, "cp");
    if (Object.hasOwn(ALIASES, bare)) return ALIASES[bare];
    return ["utf-32le", "utf-32be", ...Object.keys(CODE_PAGES)].find((it) => withoutPunctuation(it) === bare);
  }
}

export function encodingNamed(label: string): string {
  const encoding = findEncoding(String(label));
  if (!encoding) throw new EncodingError(`unknown encoding '${label}'`);
  return encoding;
}

/** It keeps a BOM. With `fatal`, it throws on bytes that the encoding lacks. */
export function decoderFor(encoding: string, { fatal = false } = {}): Decoder {
  if (encoding.startsWith("utf-32")) return utf32Decoder(encoding, fatal);
  if (Object.hasOwn(CODE_PAGES, encoding)) return codePageDecoder(encoding, fatal);
  return new TextDecoder(encoding, { fatal, ignoreBOM: true });
}

/** Whether decoding met bytes without a character. Code pages give control characters for those. */
export function hasUnassigned(text: string): boolean {
  return /[\x80-\x9f\ufffd]/.test(text);
}

function replacement(fatal: boolean): number {
  if (fatal) throw new TypeError("The encoded data is not valid");
  return REPLACEMENT;
}

function codePageDecoder(encoding: string, fatal: boolean): Decoder {
  const upperHalf = CODE_PAGES[encoding];
  const utf16 = decoderFor("utf-16le");
  return {
    encoding,
    decode(bytes) {
      const units = new Uint16Array(bytes.length);
      for (let at = 0; at < bytes.length; at++) {
        const code = bytes[at] < 0x80 ? bytes[at] : upperHalf.charCodeAt(bytes[at] - 0x80);
        units[at] = code === REPLACEMENT ? replacement(fatal) : code;
      }
      return utf16.decode(new Uint8Array(units.buffer));
    },
  };
}

export function isScalarValue(code: number): boolean {
  return code < 0xd800 || (code > 0xdfff && code <= 0x10ffff);
}

function utf32Decoder(encoding: string, fatal: boolean): Decoder {
  const isLittleEndian = encoding === "utf-32le";
  const utf16 = decoderFor("utf-16le");
  let unfinished = NO_BYTES;
  return {
    encoding,
    decode(chunk, options) {
      const bytes = concatBytes([unfinished, chunk]);
      const view = new DataView(bytes.buffer, bytes.byteOffset);
      const end = bytes.length - bytes.length % 4;
      const units = new Uint16Array(end / 2 + 1);
      let length = 0;
      for (let at = 0; at < end; at += 4) {
        const code = view.getUint32(at, isLittleEndian);
        if (!isScalarValue(code)) units[length++] = replacement(fatal);
        else if (code <= 0xffff) units[length++] = code;
        else {
          units[length++] = 0xd800 + ((code - 0x10000) >> 10);
          units[length++] = 0xdc00 + (code & 0x3ff);
        }
      }
      unfinished = options?.stream ? bytes.slice(end) : NO_BYTES;
      if (!options?.stream && end < bytes.length) units[length++] = replacement(fatal);
      return utf16.decode(new Uint8Array(units.buffer, 0, length * 2));
    },
  };
}
