// Edits a file line by line. The kit loads it only for a script that does.
import { checkNames } from "../base/checks.ts";
import { EncodingError } from "../base/errors.ts";
import type { TextFlags } from "../read/input.ts";
import { DEFAULT_MAX_LINE } from "../read/lines/line_blocks.ts";
import { rewriteLines } from "../write/rewrite_lines.ts";
import { editText } from "./in_place.ts";

export function editLines(
  path: string,
  settings: TextFlags,
  edit: (line: string) => string | Iterable<string> | null,
): Promise<void> {
  checkNames(settings, ["encoding", "raw", "loneCr", "maxLine"], ["dryRun"]);
  const { encoding, raw, loneCr, maxLine = DEFAULT_MAX_LINE } = settings;
  const flags = { encoding, raw, loneCr };
  function piecesOf(line: string): Iterable<string> | null {
    const edited = edit(line);
    return edited === null ? null : checked(line, typeof edited === "string" ? [edited] : edited);
  }
  function* checked(line: string, pieces: Iterable<string>): Generator<string> {
    for (const piece of pieces?.[Symbol.iterator] ? pieces : [pieces]) {
      if (typeof piece !== "string") {
        throw new TypeError("An edit gives a string, the pieces of one, or null to delete the line");
      }
      if (!piece.isWellFormed() && line.isWellFormed()) {
        throw new EncodingError("the edit has cut a character in two");
      }
      yield piece;
    }
  }
  return editText(
    path,
    flags,
    (original, target, { legacyEncoding }) =>
      rewriteLines(original.open(), target, { ...flags, maxLineBytes: maxLine, legacyEncoding }, piecesOf),
  );
}
