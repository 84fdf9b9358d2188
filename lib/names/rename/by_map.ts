// Gives files their new names by a table of old and new.
import { ParseError } from "../../base/errors.ts";
import { extensionOf, folderOf, withoutLastSlash } from "../../os/paths.ts";
import { Input } from "../../read/input.ts";
import type { Source } from "../../read/sources/source.ts";
import { CsvRecords } from "../../text/csv.ts";
import { detectCsvShape, isBlankRow } from "../../text/csv_shape.ts";
import { plural } from "../../text/units.ts";
import type { RenameOptions } from "../options.ts";
import type { Wish } from "./plan.ts";
import type { Rehearsal } from "./rehearsal.ts";
import type { Entry } from "./tree.ts";

export interface Row {
  line: number;
  old: string;
  fresh: string;
}

const OLD_HEADER = /^(old|from|source|src|original|current|before)[ _-]?(file)?[ _-]?(name|path)?$/i;
const NEW_HEADER = /^(new|to|target|dst|dest|destination|after)[ _-]?(file)?[ _-]?(name|path)?$/i;

function isPlainWord(cell: string): boolean {
  return !extensionOf(cell) && !folderOf(cell);
}

function parseRows(lines: string[]): Row[] {
  const { separator, isDeclared } = detectCsvShape(lines, { findsHeader: false });
  const records = new CsvRecords(separator, { skipsBlanks: true });
  const rows: Row[] = [];
  let hasNotes = false;
  for (const [index, text] of lines.entries()) {
    const cells = isDeclared && index === 0 ? undefined : records.push(text);
    if (!cells || isBlankRow(cells)) continue;
    if (rows.length === 0) {
      const [first, second = ""] = cells.map((cell) => cell.trim());
      if (NEW_HEADER.test(first) && OLD_HEADER.test(second)) {
        throw new ParseError(`line ${index + 1}: the old names have to be in the first column`);
      }
      // Only a header can tell that further columns are notes.
      hasNotes = OLD_HEADER.test(first) && NEW_HEADER.test(second);
    }
    if (cells.length < 2 || !(hasNotes || isBlankRow(cells.slice(2))) || records.flaw) {
      const mistake = records.flaw ?? `${plural(cells.length, "cell")}`;
      throw new ParseError(`line ${index + 1}: ${mistake}, where an old and a new name are expected`);
    }
    rows.push({ line: index + 1, old: cells[0], fresh: cells[1].trim() });
  }
  if (records.openLength !== undefined) throw new ParseError("a quote is not closed");
  return rows;
}

export async function readMap(
  source: Source,
  { encoding, signal, onWarning }: RenameOptions,
): Promise<Row[]> {
  using input = await Input.open(source, { encoding, signal, onWarning, decompress: true });
  return await input.parseLines(parseRows);
}

/** A bare new name stays in its file's folder. One with a folder is a path, as the old one is. */
export function wishesOf(rows: Row[], rehearsal: Rehearsal, { onWarning }: RenameOptions): Wish[] {
  const { tree } = rehearsal;
  const lines = new Map<Entry, number>();
  const blank = rows.filter(({ fresh }) => fresh === "");
  if (blank.length > 0) {
    onWarning?.(`left ${plural(blank.length, "file")} without a new name, from line ${blank[0].line} on`);
  }
  return rows.flatMap(({ line, old, fresh }, index) => {
    if (fresh === "") return [];
    // macOS stores an accent apart from its letter, and a spreadsheet does not.
    const spellings = [old, old.trim(), old.normalize("NFD"), old.normalize("NFC")];
    const entry = spellings.values().map((path) => tree.entryNamed(path)).find(Boolean);
    if (!entry && index === 0 && isPlainWord(old)) {
      if (OLD_HEADER.test(old.trim())) return [];
      if (rows.length > 1 && !rows.slice(1).some((row) => isPlainWord(row.old))) {
        onWarning?.(`line ${line} is taken for a header: there is no '${old}'`);
        return [];
      }
    }
    const hint = index === 0 && isPlainWord(old) ? "; a header's first cell is best called old" : "";
    if (!entry) return rehearsal.refuse(`line ${line}: '${old}' is not there${hint}`) ?? [];
    if (lines.has(entry)) {
      return rehearsal.refuse(`line ${line}: ${old} is on line ${lines.get(entry)} too`) ?? [];
    }
    lines.set(entry, line);
    const target = entry.kind === "folder" ? withoutLastSlash(fresh) : fresh;
    return { entry, target, base: folderOf(target) ? tree.folderNamed("")! : entry.parent! };
  });
}
