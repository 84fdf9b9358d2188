// Changes text so that every character that stays keeps its very bytes.
import { areEqual, concatBytes, NO_BYTES } from "../base/bytes.ts";
import { EncodingError } from "../base/errors.ts";
import { decodeLossless, encodeLossless } from "../base/lossless.ts";
import { stretchesOf } from "./decode.ts";
import { decoderFor } from "./decoders.ts";
import { encodeLines, type Encoder, loadEncoder } from "./encode.ts";
import type { TextFormat } from "./format.ts";

/** A way to read text that can also write it back. */
export interface Codec {
  encoding: string;
  decode(bytes: Uint8Array): string;
  encode: Encoder;
  /** Encoding what was decoded always gives the same bytes. */
  isExact: boolean;
}

/** UTF-8 in which invalid bytes survive. */
const LOSSLESS: Codec = { encoding: "utf-8", decode: decodeLossless, encode: encodeLossless, isExact: true };

async function loadCodec(encoding: string): Promise<Codec> {
  if (encoding === "utf-8") return LOSSLESS;
  const decoder = decoderFor(encoding);
  const encode = await loadEncoder(encoding);
  return { encoding, decode: (bytes) => decoder.decode(bytes), encode, isExact: encoding === "windows-1252" };
}

/** Whole lines in one encoding. */
export interface Run {
  bytes: Uint8Array;
  text: string;
  codec: Codec;
  /** Encoding the text gives the bytes. Otherwise the run is one line. */
  isExact: boolean;
}

/** Cuts whole lines into runs. `linesOf` cuts them into single lines. */
export type RunCutter = (
  lines: Uint8Array,
  linesOf: (lines: Uint8Array) => Iterable<Uint8Array>,
) => Generator<Run>;

/** `legacy` is the encoding of the lines that are not UTF-8, where the text has any. */
export async function loadRunCutter(format: TextFormat, legacy: string | undefined): Promise<RunCutter> {
  const codec = await loadCodec(format.needsDecoder ? format.encoding : legacy ?? "utf-8");
  return function* (lines, linesOf) {
    const stretches = format.needsDecoder || codec === LOSSLESS
      ? [{ bytes: lines, isLegacy: true }]
      : stretchesOf(lines, codec.encoding, undefined, format.bomLength === 0);
    for (const { bytes, isLegacy } of stretches) {
      const run = runOf(bytes, isLegacy ? codec : LOSSLESS);
      if (run.isExact) yield run;
      else for (const line of linesOf(bytes)) yield runOf(line, codec);
    }
  };
}

function runOf(bytes: Uint8Array, codec: Codec): Run {
  const text = codec.decode(bytes);
  return { bytes, text, codec, isExact: codec.isExact || areEqual(codec.encode(text) ?? NO_BYTES, bytes) };
}

/** Each character of a line with its bytes, in order. Many have several codes, of which an encoder knows one. */
function spellingsIn({ bytes, text, codec }: Run): Map<string, Uint8Array[]> | undefined {
  if (text.includes("\ufffd") || codec.encoding === "iso-2022-jp") return undefined;
  const decoder = decoderFor(codec.encoding);
  const spellings = new Map<string, Uint8Array[]>();
  for (let start = 0, end = 1; end <= bytes.length; end++) {
    const character = decoder.decode(bytes.subarray(end - 1, end), { stream: true });
    if (character === "") continue;
    if (!spellings.has(character)) spellings.set(character, []);
    spellings.get(character)!.push(bytes.subarray(start, end));
    start = end;
  }
  return spellings;
}

/** The bytes of a run whose text has become `text`. `line` is the number of its first line. */
export function respell(run: Run, text: string, line: number): Uint8Array {
  const { encode, encoding } = run.codec;
  if (text === run.text) return run.bytes;
  if (run.isExact) return encodeLines(text, encode, encoding, line);
  const spellings = spellingsIn(run);
  if (!spellings) throw new EncodingError(`line ${line} is not valid ${encoding}, and would be damaged`);
  // Big5 has four codes that each stand for a letter and its accent.
  const characters = text.match(/[Êê][\u0304\u030c]|[^]/gu) ?? [];
  return concatBytes(
    characters.map((it) => spellings.get(it)?.shift() ?? encodeLines(it, encode, encoding, line)),
  );
}
