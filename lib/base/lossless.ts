// UTF-8 in which invalid bytes survive: each stands in a string as U+DC00 plus its value, a lone surrogate.
import { MIB, utf8 } from "./bytes.ts";
import { byteLength, codeAt, cutBefore, isSurrogate } from "./utf8.ts";

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
/** Characters are made into a string this many at a time. */
const BATCH = 4096;

/** Invalid bytes become U+FFFD, and a BOM stays. */
export function decodeUtf8(bytes: Uint8Array): string {
  if (bytes.length <= 64 * MIB) return decoder.decode(bytes);
  // At once, the decoder would take several times the size for itself.
  let text = "";
  for (let start = 0; start < bytes.length;) {
    const end = cutBefore(bytes, start + MIB);
    text += decoder.decode(bytes.subarray(start, end));
    start = end;
  }
  return text;
}

/** Decodes so that {@linkcode encodeLossless} gives the bytes back. */
export function decodeLossless(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes);
  if (!text.includes("\ufffd")) return text;
  let result = "";
  for (let at = 0; at < bytes.length;) {
    const codes: number[] = [];
    while (at < bytes.length && codes.length < BATCH) {
      const code = codeAt(bytes, at, bytes.length);
      codes.push(code);
      at += byteLength(code);
    }
    result += String.fromCodePoint(...codes);
  }
  return result;
}

export function encodeLossless(text: string): Uint8Array {
  const bytes = utf8(text);
  if (text.isWellFormed()) return bytes;
  // Each lone surrogate took three bytes, and is moved up into one.
  let [from, to] = [0, 0];
  for (let index = 0; index < text.length; index++) {
    const code = text.codePointAt(index)!;
    if (code > 0xffff) index++;
    if (code >= 0xdc80 && code <= 0xdcff) {
      bytes[to++] = code;
      from += 3;
      continue;
    }
    for (let left = isSurrogate(code) ? 3 : byteLength(code); left > 0; left--) bytes[to++] = bytes[from++];
  }
  return bytes.subarray(0, to);
}
