// Edits each line of a text, and saves it as it was saved: in the same encoding, with the same BOM.
import { MIB, NO_BYTES } from "../base/bytes.ts";
import { decodeUtf8 } from "../base/lossless.ts";
import { loadRunCutter, respell } from "../encoding/codec.ts";
import type { FormatOptions } from "../encoding/format.ts";
import { RawText } from "../read/bytes/raw_text.ts";
import { wholeLines } from "../read/bytes/whole_lines.ts";
import { splitEnding, StringCursor } from "../read/lines/line_cursor.ts";
import type { Reader } from "../read/sources/readers.ts";
import { writeAll, type WriterSync } from "./buffered_writer.ts";

export interface RewriteOptions extends FormatOptions {
  maxLineBytes: number;
  /** The encoding of the lines that are not UTF-8. */
  legacyEncoding?: string;
}

/** Writes the text with `edit` applied to each line, which keeps its ending. `edit` gives the line in pieces, or null for none. */
export async function rewriteLines(
  reader: Reader,
  target: WriterSync,
  options: RewriteOptions,
  edit: (text: string) => Iterable<string> | null,
): Promise<void> {
  const source = await RawText.open(reader, options);
  const rules = { raw: options.raw, crEndsLine: source.format.crEndsLine };
  const runsOf = await loadRunCutter(source.format, options.legacyEncoding);
  const lines = new StringCursor({ keepEnds: true }, decodeUtf8);
  let number = 1;
  let lastEnding = "\n";
  writeAll(target, source.bom);
  for await (const batch of wholeLines(source, NO_BYTES, options.maxLineBytes)) {
    for (const run of runsOf(batch, (bytes) => source.marker.linesOf(bytes))) {
      let first = number;
      let result = "";
      lines.loadText(run.text, rules.crEndsLine);
      for (let line = lines.next(); line !== undefined; line = lines.next()) {
        const [text, ending] = splitEnding(line, rules);
        lastEnding = ending || lastEnding;
        const pieces = edit(text);
        for (const piece of pieces ?? []) {
          result += lastEnding !== "\n" && piece.includes("\n") ? piece.replace(/\r?\n/g, lastEnding) : piece;
          if (result.length < MIB || !run.isExact) continue;
          writeAll(target, respell(run, result, first));
          result = "";
          first = number;
        }
        if (pieces) result += ending;
        number++;
      }
      writeAll(target, respell(run, result, first));
    }
  }
}
