// Turns text into bytes of any encoding.
import { utf8 } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { encodeWindows1252 } from "./decode.ts";

/** Gives undefined where the encoding lacks a character. */
export type Encoder = (text: string) => Uint8Array | undefined;

function encodeUtf16(text: string, littleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(index * 2, text.charCodeAt(index), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

/** An encoder for a WHATWG encoding name. The web's own API encodes only UTF-8. */
export async function loadEncoder(encoding: string): Promise<Encoder> {
  if (encoding === "utf-8") return utf8;
  if (encoding.startsWith("utf-16")) return (text) => encodeUtf16(text, encoding === "utf-16le");
  if (encoding === "windows-1252") return encodeWindows1252;
  const { default: iconv } = await import("iconv-lite");
  const name = encoding.replace(/^x-|-i$/, "");
  if (!iconv.encodingExists(name)) throw new EncodingError(`${encoding} can be read, but not written`);
  const decoder = new TextDecoder(encoding);
  return (text) => {
    const bytes: Uint8Array = iconv.encode(text, name);
    // The library writes `?` for what it cannot encode, so the result is read back.
    return decoder.decode(bytes) === text ? bytes : undefined;
  };
}

/** Encodes lines, of which the first has this number, or names the character that the encoding lacks. */
export function encodeLines(text: string, encode: Encoder, encoding: string, line: number): Uint8Array {
  const bytes = encode(text);
  if (bytes) return bytes;
  const lines = text.split(text.includes("\n") ? "\n" : "\r");
  const index = Math.max(0, lines.findIndex((it) => !encode(it)));
  const character = [...lines[index]].find((it) => !encode(it)) ?? "\ufffd";
  const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
  throw new EncodingError(`line ${line + index}: ${encoding} has no '${character}' (U+${code})`);
}
