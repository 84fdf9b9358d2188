// Surveys and converts how a text is saved: its encoding, BOM and line ends.
import { EncodingError, type Reader, type WriterSync } from "../../../mod.ts";
import { KIB, NO_BYTES } from "../../base/bytes.ts";
import { TextCheck } from "../../encoding/binary.ts";
import { type Charset, loadCharset } from "../../encoding/charsets.ts";
import { decodeLines } from "../../encoding/decode.ts";
import { encodeLines, type Encoder } from "../../encoding/encode.ts";
import { BYTE_ORDER_MARKS, type FormatOptions, isMultiByte, unitSize } from "../../encoding/format.ts";
import type { Guess } from "../../encoding/guess.ts";
import { type EncodingSurvey, surveyEncoding, Utf8Check } from "../../read/bytes/encoding_survey.ts";
import type { LegacyOptions } from "../../read/lines/legacy_text.ts";
import { LineBlocks } from "../../read/lines/line_blocks.ts";
import { RawText } from "../../read/bytes/raw_text.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { type Ending, LineEnds } from "./line_ends.ts";

export interface ReadOptions extends FormatOptions, LegacyOptions {
  /** Takes every lone CR for a line end, also in a file that has LFs. */
  allCr?: boolean;
}

export interface Conversion {
  to?: Ending;
  toEncoding?: Charset;
  bom?: "add" | "remove";
  finalNewline?: boolean;
}

export interface ConvertOptions extends ReadOptions, Conversion {
  onFallback(): void;
  /** Hears of the output's encoding before anything is written, and gives false to leave out the BOM. */
  onBegin?(encoding: string): boolean;
  /** Hears after each write what would end the output's last line, which is nothing where that is ended. */
  onWritten?(missingEnd: Uint8Array): void;
}

export interface Survey extends Record<Ending, number> {
  /** `unknown` where the evidence is unclear. */
  encoding: string;
  /** What an unknown encoding may be. */
  candidates?: string[];
  bom: boolean;
  mixed: boolean;
  missingFinalNewline: boolean;
  /** The lone CRs are line ends, and not text. */
  crEndsLine: boolean;
}

async function openText(
  reader: Reader,
  options: ReadOptions & Conversion,
): Promise<{ text: RawText; ends: LineEnds; crEndsLine: boolean }> {
  const text = await RawText.open(reader, { ...options, readSize: 128 * KIB });
  const crEndsLine = text.format.crEndsLine || !!options.allCr;
  return {
    text,
    ends: new LineEnds({ ...text.format, crEndsLine }, { endsLastLine: options.finalNewline }),
    crEndsLine,
  };
}

function encodingIn({ format, content, guess }: EncodingSurvey): Pick<Survey, "encoding" | "candidates"> {
  if (format.needsDecoder || format.bomLength > 0) return { encoding: format.encoding };
  if (!guess) return { encoding: content === "other" ? "windows-1252" : content };
  const encoding = guess.encoding ?? guess.unreadable;
  return encoding ? { encoding } : { encoding: "unknown", candidates: guess.candidates };
}

export async function survey(
  reader: Reader,
  options: ReadOptions,
  guess: (sample: Uint8Array) => Guess,
): Promise<Survey> {
  const { text, ends, crEndsLine } = await openText(reader, options);
  const found = await surveyEncoding(text, options, guess, (chunk) => ends.convert(chunk, undefined));
  const bom = text.format.bomLength > 0;
  const mixed = Object.values(ends.counts).filter(Boolean).length > 1;
  return {
    ...encodingIn(found),
    bom,
    ...ends.counts,
    mixed,
    missingFinalNewline: ends.isLineOpen,
    crEndsLine,
  };
}

/** What the output starts with. It has a BOM where `--bom` says so or, without that, where it `keepsBom`. */
function bomFor(
  encoding: string,
  { keepsBom, isEmpty }: { keepsBom: boolean; isEmpty: boolean },
  { bom, onBegin }: ConvertOptions,
): Uint8Array {
  const isWanted = bom ? bom === "add" : keepsBom;
  if (isWanted && !(encoding in BYTE_ORDER_MARKS)) {
    throw new EncodingError(`${encoding} has no BOM; add --to-encoding utf-8`);
  }
  if (isEmpty && !isWanted) return NO_BYTES;
  return (onBegin?.(encoding) ?? true) && isWanted ? Uint8Array.from(BYTE_ORDER_MARKS[encoding]) : NO_BYTES;
}

/** Converts without decoding, so every byte that was not asked about stays. */
async function keepEncoding(
  text: RawText,
  ends: LineEnds,
  target: WriterSync,
  options: ConvertOptions,
): Promise<void> {
  const { format } = text;
  const gainsUtf8Bom = options.bom === "add" && !format.needsDecoder && format.bomLength === 0;
  const check = options.raw ? undefined : new TextCheck(format);
  const utf8 = new Utf8Check();
  const notUtf8 = () => new EncodingError("not UTF-8, so its BOM would be wrong; add --to-encoding utf-8");
  let chunk = await text.next();
  if (chunk) check?.add(chunk);
  writeAll(target, bomFor(format.encoding, { keepsBom: format.bomLength > 0, isEmpty: !chunk }, options));
  while (chunk) {
    if (gainsUtf8Bom) utf8.add(chunk);
    if (utf8.hasFailed) throw notUtf8();
    writeAll(target, ends.convert(chunk, options.to));
    options.onWritten?.(ends.missingEnd(options.to));
    chunk = await text.next();
    if (chunk) check?.add(chunk);
  }
  check?.end();
  if (utf8.content === "other") throw notUtf8();
  if (!options.finalNewline) return;
  writeAll(target, ends.missingEnd(options.to));
  options.onWritten?.(NO_BYTES);
}

async function changeEncoding(
  text: RawText,
  target: WriterSync,
  options: ConvertOptions,
  { label, encoding, wider }: Charset,
  encode: Encoder,
): Promise<void> {
  const { format } = text;
  const check = new TextCheck(format);
  const reader = text.asReader((chunk) => check.add(chunk), () => check.end());
  const hasBom = format.bomLength > 0;
  const blocks = new LineBlocks({
    ...options,
    ...hasBom && { detectEncoding: undefined },
    format,
    fatal: true,
    keepCr: true,
    pieces: "characters",
  });
  const ends = new LineEnds({ encoding: "utf-8", crEndsLine: format.crEndsLine || !!options.allCr }, {
    endsLastLine: options.finalNewline,
  });
  const encoded = (utf8: Uint8Array, line = 0) =>
    encodeLines(decodeLines(utf8, options), encode, label, line, wider);
  let block = await blocks.takeFromAsync(reader);
  // UTF-16 is hard to recognise without a BOM, and UTF-8 rarely wants one.
  const keepsBom = format.encoding === encoding ? hasBom : unitSize({ encoding }) > 1;
  writeAll(target, bomFor(encoding, { keepsBom, isEmpty: !block }, options));
  for (; block; block = await blocks.takeFromAsync(reader)) {
    const { lf, crlf, cr } = ends.counts;
    writeAll(target, encoded(ends.convert(block, options.to), 1 + lf + crlf + (format.crEndsLine ? cr : 0)));
    options.onWritten?.(encoded(ends.missingEnd(options.to)));
  }
  if (!options.finalNewline) return;
  writeAll(target, encoded(ends.missingEnd(options.to)));
  options.onWritten?.(NO_BYTES);
}

export async function convert(
  reader: Reader,
  target: WriterSync,
  options: ConvertOptions,
): Promise<void> {
  const { text, ends } = await openText(reader, options);
  const { toEncoding } = options;
  if (!toEncoding) return keepEncoding(text, ends, target, options);
  const { encoding, hasCode } = toEncoding;
  const wasReadSo = isMultiByte(encoding) &&
    encoding === (text.format.needsDecoder ? text.format.encoding : options.legacyEncoding);
  // Many characters have two codes, and decoding would forget which one stood there.
  if (wasReadSo && !hasCode) await keepEncoding(text, ends, target, options);
  else await changeEncoding(text, target, options, toEncoding, await loadCharset(toEncoding, wasReadSo));
}
