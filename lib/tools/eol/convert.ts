// Surveys and converts how a text is saved: its encoding, mark and line ends.
import { EncodingError, type Reader, type WriterSync } from "../../../mod.ts";
import { isContinuationByte, KIB, NO_BYTES } from "../../base/bytes.ts";
import { assertText } from "../../encoding/binary.ts";
import { decodeLines } from "../../encoding/decode.ts";
import { encodeLines, loadEncoder } from "../../encoding/encode.ts";
import { BYTE_ORDER_MARKS, type FormatOptions } from "../../encoding/format.ts";
import { LineBlocks } from "../../read/line_blocks.ts";
import { RawText } from "../../read/raw_text.ts";
import { findInvalidUtf8, findNonAscii } from "../../simd/bytes.ts";
import { writeAll } from "../../write/buffered_writer.ts";
import { type Ending, LineEnds } from "./line_ends.ts";

export interface ReadOptions extends FormatOptions {
  /** Takes every lone CR for a line end, also in a file that has LFs. */
  allCr?: boolean;
}

export interface Conversion {
  to?: Ending;
  toEncoding?: string;
  bom?: "add" | "remove";
  finalNewline?: boolean;
}

export interface Survey extends Record<Ending, number> {
  encoding: string;
  bom: boolean;
  mixed: boolean;
  missingFinalNewline: boolean;
  /** The lone CRs are line ends, and not text. */
  crEndsLine: boolean;
}

/** Tells whether a text is UTF-8, from chunks that may end inside a character. */
class Utf8Check {
  isAscii = true;
  #isValid = true;
  #unfinished: number[] = [];

  get isValid(): boolean {
    return this.#isValid && findInvalidUtf8(Uint8Array.from(this.#unfinished)) < 0;
  }

  get encoding(): string {
    if (this.isAscii) return "ascii";
    return this.isValid ? "utf-8" : "windows-1252";
  }

  /** Whether the text so far is invalid, however it goes on. */
  get hasFailed(): boolean {
    return !this.#isValid;
  }

  add(bytes: Uint8Array): void {
    if (!this.#isValid || (this.#unfinished.length === 0 && findNonAscii(bytes) < 0)) return;
    this.isAscii = false;
    const first = bytes.findIndex((byte) => !isContinuationByte(byte));
    if (first < 0 && bytes.length <= 3) {
      this.#unfinished.push(...bytes);
      return;
    }
    const last = bytes.findLastIndex((byte) => !isContinuationByte(byte));
    this.#unfinished.push(...bytes.subarray(0, Math.min(first, 4)));
    this.#isValid = first >= 0 && this.isValid && findInvalidUtf8(bytes.subarray(first, last)) < 0;
    this.#unfinished = [...bytes.subarray(last, last + 5)];
  }
}

async function openText(
  reader: Reader,
  options: ReadOptions,
): Promise<{ text: RawText; ends: LineEnds; crEndsLine: boolean }> {
  const text = await RawText.open(reader, { ...options, readSize: 128 * KIB });
  const crEndsLine = text.format.crEndsLine || !!options.allCr;
  return { text, ends: new LineEnds({ ...text.format, crEndsLine }), crEndsLine };
}

export async function survey(reader: Reader, options: ReadOptions): Promise<Survey> {
  const { text, ends, crEndsLine } = await openText(reader, options);
  const { format } = text;
  const utf8 = new Utf8Check();
  for (let chunk: Uint8Array | null; (chunk = await text.next());) {
    if (!options.raw) assertText(chunk, format);
    if (!format.needsDecoder) utf8.add(chunk);
    ends.convert(chunk, undefined);
  }
  const bom = format.bomLength > 0;
  const encoding = format.needsDecoder || bom ? format.encoding : utf8.encoding;
  const mixed = Object.values(ends.counts).filter(Boolean).length > 1;
  return { encoding, bom, ...ends.counts, mixed, missingFinalNewline: ends.isLineOpen, crEndsLine };
}

function markFor(encoding: string, isWanted: boolean): Uint8Array {
  if (!isWanted) return NO_BYTES;
  if (encoding in BYTE_ORDER_MARKS) return Uint8Array.from(BYTE_ORDER_MARKS[encoding]);
  throw new EncodingError(`${encoding} has no byte-order mark; add --to-encoding utf-8`);
}

/** Converts without decoding, so every byte that was not asked about stays. */
async function keepEncoding(
  reader: Reader,
  target: WriterSync,
  options: ReadOptions & Conversion,
): Promise<void> {
  const { text, ends } = await openText(reader, options);
  const { format } = text;
  const gainsUtf8Mark = options.bom === "add" && !format.needsDecoder && format.bomLength === 0;
  const utf8 = new Utf8Check();
  const notUtf8 = () => new EncodingError("not UTF-8, so its mark would be wrong; add --to-encoding utf-8");
  if (!options.raw) assertText(text.head, format);
  writeAll(target, markFor(format.encoding, options.bom ? options.bom === "add" : format.bomLength > 0));
  for (let chunk: Uint8Array | null; (chunk = await text.next());) {
    if (!options.raw) assertText(chunk, format);
    if (gainsUtf8Mark) utf8.add(chunk);
    if (utf8.hasFailed) throw notUtf8();
    writeAll(target, ends.convert(chunk, options.to));
  }
  if (!utf8.isValid) throw notUtf8();
  if (options.finalNewline && ends.isLineOpen) writeAll(target, ends.bytesOf(options.to ?? ends.usual));
}

async function changeEncoding(
  reader: Reader,
  target: WriterSync,
  options: ReadOptions & Conversion,
  encoding: string,
  onFallback: () => void,
): Promise<void> {
  const encode = await loadEncoder(encoding);
  const blocks = new LineBlocks({
    ...options,
    fatal: true,
    formatFirst: true,
    keepCr: true,
    pieces: "characters",
  });
  let ends: LineEnds | undefined;
  const write = (utf8: Uint8Array, line: number) =>
    writeAll(target, encodeLines(decodeLines(utf8, { onFallback }), encode, encoding, line));
  function start(): LineEnds {
    const { format } = blocks;
    // UTF-16 is hard to recognise without a mark, and UTF-8 rarely wants one.
    const keepsMark = format.encoding === encoding ? format.bomLength > 0 : encoding.startsWith("utf-16");
    writeAll(target, markFor(encoding, options.bom ? options.bom === "add" : keepsMark));
    return new LineEnds({ encoding: "utf-8", crEndsLine: format.crEndsLine || !!options.allCr });
  }
  for (let block: Uint8Array | null; (block = await blocks.takeFromAsync(reader));) {
    assertText(block, { encoding: "utf-8" });
    ends ??= start();
    const { lf, crlf, cr } = ends.counts;
    write(ends.convert(block, options.to), 1 + lf + crlf + (blocks.format.crEndsLine ? cr : 0));
  }
  ends ??= start();
  if (options.finalNewline && ends.isLineOpen) write(ends.bytesOf(options.to ?? ends.usual), 0);
}

export function convert(
  reader: Reader,
  target: WriterSync,
  options: ReadOptions & Conversion,
  onFallback: () => void,
): Promise<void> {
  const { toEncoding } = options;
  return toEncoding
    ? changeEncoding(reader, target, options, toEncoding, onFallback)
    : keepEncoding(reader, target, options);
}
