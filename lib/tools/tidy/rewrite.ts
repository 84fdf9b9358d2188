// Edits text and saves it as it was saved: in the same encoding, with the same mark.
import type { Reader, WriterSync } from "../../../mod.ts";
import { assertText } from "../../encoding/binary.ts";
import { type Codec, codecFor, LOSSLESS } from "../../encoding/codec.ts";
import { kindOfLine } from "../../encoding/decode.ts";
import { encodeLines, loadEncoder } from "../../encoding/encode.ts";
import { BYTE_ORDER_MARKS, PLAIN } from "../../encoding/format.ts";
import { LineBlocks, type LineBlocksOptions } from "../../read/line_blocks.ts";
import { ByteCursor, splitEnding, StringCursor } from "../../read/line_cursor.ts";
import { findInvalidUtf8 } from "../../simd/bytes.ts";
import { writeAll } from "../../write/buffered_writer.ts";

/** Writes the text with `edit` applied to each line, which keeps its ending. */
export async function rewriteLines(
  reader: Reader,
  target: WriterSync,
  options: LineBlocksOptions & { onFallback(): void },
  edit: (text: string) => string,
): Promise<void> {
  const { raw } = options;
  const blocks = new LineBlocks({ ...options, fatal: true, formatFirst: true, keepCr: true });
  const byteLines = new ByteCursor({ keepEnds: true });
  let codec = LOSSLESS;
  const lines = new StringCursor({ keepEnds: true }, (bytes) => codec.decode(bytes));
  let own: Codec | undefined;
  let lineNumber = 1;

  function rewrite(bytes: Uint8Array): void {
    const { crEndsLine } = blocks.format;
    const firstLine = lineNumber;
    let result = "";
    lines.load(bytes, crEndsLine);
    for (let line: string | undefined; (line = lines.next()) !== undefined; lineNumber++) {
      const [text, ending] = splitEnding(line, { raw, crEndsLine });
      result += edit(text) + ending;
    }
    writeAll(target, encodeLines(result, codec.encode, codec.encoding, firstLine));
  }

  while (true) {
    const block = await blocks.takeFromAsync(reader);
    if (!own) {
      const { encoding, bomLength, needsDecoder } = blocks.format;
      // The blocks are UTF-8 already, so only the way back depends on the encoding.
      own = needsDecoder ? { ...LOSSLESS, encoding, encode: await loadEncoder(encoding) } : LOSSLESS;
      if (bomLength > 0) writeAll(target, Uint8Array.from(BYTE_ORDER_MARKS[encoding]));
    }
    if (!block) return;
    if (!raw) assertText(block, PLAIN);
    codec = own;
    if (raw || findInvalidUtf8(block) < 0) rewrite(block);
    else {
      options.onFallback();
      byteLines.load(block, blocks.format.crEndsLine);
      for (let line: Uint8Array | undefined; (line = byteLines.next());) {
        codec = codecFor(kindOfLine(line));
        rewrite(line);
      }
    }
  }
}
