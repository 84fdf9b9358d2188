// Edits text and saves it as it was saved: in the same encoding, with the same mark.
import { writeAll, type WriterSync } from "../io/buffered_writer.ts";
import {
  decodeLossless,
  decodeUtf8,
  decodeWindows1252,
  encodeLossless,
  encodeWindows1252,
} from "../io/decode.ts";
import { encodeLines, type Encoder, loadEncoder } from "../io/encode.ts";
import { BYTE_ORDER_MARKS, PLAIN } from "../io/format.ts";
import { LineBlocks, type LineBlocksOptions } from "../io/line_blocks.ts";
import { ByteCursor, StringCursor } from "../io/line_cursor.ts";
import type { Reader } from "../io/source.ts";
import { findInvalidUtf8 } from "../simd/bytes.ts";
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
  const blocks = new LineBlocks({ ...options, fatal: true, keepCr: true });
  const byteLines = new ByteCursor({ keepEnds: true });
  let isLegacy = false;
  const lines = new StringCursor(
    { keepEnds: true },
    (bytes) => raw ? decodeLossless(bytes) : isLegacy ? decodeWindows1252(bytes) : decodeUtf8(bytes),
  );
  let encode: Encoder | undefined;
  let lineNumber = 1;

  function rewrite(bytes: Uint8Array): void {
    const { crEndsLine, encoding } = blocks.format;
    const firstLine = lineNumber;
    let result = "";
    lines.load(bytes, crEndsLine);
    for (let line: string | undefined; (line = lines.next()) !== undefined; lineNumber++) {
      const [text, ending] = splitEnding(line, { raw, crEndsLine });
      result += edit(text) + ending;
    }
    if (isLegacy) options.onFallback();
    writeAll(
      target,
      encodeLines(
        result,
        isLegacy ? encodeWindows1252 : encode!,
        isLegacy ? "windows-1252" : encoding,
        firstLine,
      ),
    );
  }

  while (true) {
    const block = await blocks.takeFromAsync(reader);
    if (!encode) {
      const { encoding, bomLength } = blocks.format;
      encode = raw ? encodeLossless : await loadEncoder(encoding);
      if (bomLength > 0) writeAll(target, Uint8Array.from(BYTE_ORDER_MARKS[encoding]));
    }
    if (!block) return;
    if (!raw) assertText(block, PLAIN);
    isLegacy = false;
    if (raw || findInvalidUtf8(block) < 0) rewrite(block);
    else {
      byteLines.load(block, blocks.format.crEndsLine);
      for (let line: Uint8Array | undefined; (line = byteLines.next());) {
        isLegacy = findInvalidUtf8(line) >= 0;
        rewrite(line);
      }
    }
  }
}
