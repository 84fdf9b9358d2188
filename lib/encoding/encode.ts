// Turns text into bytes of any encoding.
import { utf8 } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { decodeWindows1252, encodeWindows1252 } from "./decode.ts";
import { decoderFor } from "./decoders.ts";

/** Gives undefined where the encoding lacks a character. */
export type Encoder = (text: string) => Uint8Array | undefined;

const ICONV_NAMES: Record<string, string> = {
  "iso-2022-jp": "euc-jp",
  "iso-8859-8-i": "iso-8859-8",
  "kz-1048": "rk1048",
  "mac-centraleurope": "maccenteuro",
  "ptcp154": "pt154",
  "x-mac-cyrillic": "macukraine",
};

function encodeUtf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

function encodeUtf32(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 4));
  let length = 0;
  for (const character of text) {
    view.setUint32(length, character.codePointAt(0)!, littleEndian);
    length += 4;
  }
  return new Uint8Array(view.buffer, 0, length);
}

/** ISO-2022-JP has the codes of EUC-JP without their high bits, between escape sequences. */
export function eucToIso2022(euc: Uint8Array): Uint8Array {
  const escaped = decodeWindows1252(euc).replace(/[\xa1-\xfe]+/g, "\x1b$$B$&\x1b(B");
  return Uint8Array.from(escaped, (character) => character.charCodeAt(0) & 0x7f);
}

/** The web's own API encodes only UTF-8. */
export async function loadEncoder(encoding: string): Promise<Encoder> {
  if (encoding === "utf-8") return utf8;
  if (encoding.startsWith("utf-16")) return (text) => encodeUtf16(text, encoding === "utf-16le");
  if (encoding.startsWith("utf-32")) return (text) => encodeUtf32(text, encoding === "utf-32le");
  if (encoding === "windows-1252") return encodeWindows1252;
  const { default: iconv } = await import("iconv-lite");
  const name = ICONV_NAMES[encoding] ?? encoding;
  if (!iconv.encodingExists(name)) throw new EncodingError(`${encoding} can be read, but not written`);
  const decoder = decoderFor(encoding);
  return (text) => {
    const encoded: Uint8Array = iconv.encode(text, name);
    const bytes = encoding === "iso-2022-jp" ? eucToIso2022(encoded) : encoded;
    // The library writes `?` for what it cannot encode, so the result is read back.
    return decoder.decode(bytes) === text ? bytes : undefined;
  };
}

/** Encodes lines, of which the first has this number, or names the character that the encoding lacks. */
export function encodeLines(
  text: string,
  encode: Encoder,
  encoding: string,
  line: number,
  wider?: string,
): Uint8Array {
  const bytes = encode(text);
  if (bytes) return bytes;
  const lines = text.split(text.includes("\n") ? "\n" : "\r");
  const index = Math.max(0, lines.findIndex((it) => !encode(it)));
  const character = [...lines[index]].find((it) => !encode(it)) ?? "\ufffd";
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  const hint = wider ? `; ${wider} has more characters` : "";
  throw new EncodingError(`line ${line + index}: ${encoding} has no '${character}' (U+${code})${hint}`);
}
