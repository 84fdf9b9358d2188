// Edits text and saves it as it was saved: in the same encoding, with the same mark.
import { writeAll, type WriterSync } from "../io/buffered_writer.ts";
import { kindOfLine } from "../io/decode.ts";
import { encodeLines, loadEncoder } from "../io/encode.ts";
import { BYTE_ORDER_MARKS, PLAIN } from "../io/format.ts";
import { LineBlocks, type LineBlocksOptions } from "../io/line_blocks.ts";
import { ByteCursor, StringCursor } from "../io/line_cursor.ts";
import type { Reader } from "../io/source.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
import { type Codec, codecFor, LOSSLESS } from "./codec.ts";
import { assertText } from "./convert.ts";

/** A line's text and its ending, which a last line may lack. */
export function splitEnding(
  line: string,
  { raw, crEndsLine }: { raw?: boolean; crEndsLine: boolean },
): [string, string] {
  const length = line.endsWith("\n")
    ? (!raw && line.endsWith("\r\n") ? 2 : 1)
    : crEndsLine && line.endsWith("\r")
    ? 1
    : 0;
  return [line.slice(0, line.length - length), line.slice(line.length - length)];
}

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
