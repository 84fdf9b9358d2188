// Encodings as pairs of a decoder and its exact inverse.
import {
  decodeLossless,
  decodeWindows1252,
  encodeLossless,
  encodeWindows1252,
  type LineKind,
} from "./decode.ts";
import type { Encoder } from "./encode.ts";

/** A way to read a line that can also write it back. */
export interface Codec {
  encoding: string;
  decode(bytes: Uint8Array): string;
  encode: Encoder;
}

/** UTF-8 in which invalid bytes survive. */
export const LOSSLESS: Codec = { encoding: "utf-8", decode: decodeLossless, encode: encodeLossless };

const WINDOWS_1252: Codec = {
  encoding: "windows-1252",
  decode: decodeWindows1252,
  encode: encodeWindows1252,
};

export function codecFor(kind: LineKind): Codec {
  return kind === "windows-1252" ? WINDOWS_1252 : LOSSLESS;
}
