/**
 * Reads or sets one value in a key=value, .env or INI file, and leaves every other byte as it is.
 *
 * ```sh
 * deno run -R tools/setkey.ts fixtures/settings.ini port
 * ```
 *
 * @module
 */
import { concatBytes, KIB, MIB } from "../lib/base/bytes.ts";
import { blame } from "../lib/base/errors.ts";
import { Input, isStdin } from "../lib/cli/input.ts";
import { OutputFile } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { noteFallback, printText } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { statIfExists } from "../lib/os/file_identity.ts";
import { chunksOf, limited } from "../lib/read/source.ts";
import { didYouMean } from "../lib/text/suggest.ts";
import { Document } from "../lib/tools/setkey/document.ts";
import { type Assignment, type Outline, outline, spellValue } from "../lib/tools/setkey/key_values.ts";
import { openLocked } from "../lib/write/locked_file.ts";
import type { ReaderSync } from "../mod.ts";

export const tool = defineTool({
  name: "setkey",
  summary: "Read or set a value in a key=value, .env or INI file.",
  usage: ["[OPTIONS] FILE KEY [VALUE]"],
  details: [
    "Comments, spacing, quotes, line ends and the encoding stay. Where a key comes more than once, the last is " +
    "read and all are set. Without --section, the key is one before any section or, failing that, one that " +
    "only a single section has. Runs on one file take turns. The file is held in memory, and may have up to 64 MiB.",
  ],
  options: {
    section: { value: "NAME", help: "the INI section" },
    add: { group: "action", help: "add the key, and its section or file, if it is missing" },
    delete: { group: "action", help: "remove the key" },
    ...ENCODING_OPTIONS,
  },
  examples: [
    ["Read a value", "bl-setkey fixtures/settings.ini port"],
    ["Make a file, and change it", "bl-setkey --add app.env LEVEL info && bl-setkey app.env LEVEL debug"],
  ],
});

type Flags = Options<typeof tool>;

const MAX_SIZE = 64 * MIB;
/** What some reader of such files takes for the end of a line. */
const LINE_BREAK = /[\n-\r\0\x85\u2028\u2029]/;

async function readDocument(reader: ReaderSync, label: string, options: Flags): Promise<Document> {
  const chunks = chunksOf(limited(reader, MAX_SIZE + 1), new Uint8Array(64 * KIB)).map((chunk) =>
    chunk.slice()
  );
  const bytes = concatBytes(chunks.toArray());
  if (bytes.length > MAX_SIZE) throw new RangeError("larger than 64 MiB");
  const document = await Document.parse(bytes, options);
  if (document.usedFallback) noteFallback(label);
  return document;
}

/** The key's assignments. There are none only where it may be added. */
function find({ assignments }: Outline, key: string, { section, add }: Flags, hint = ""): Assignment[] {
  const named = assignments.filter((assignment) => assignment.key === key);
  const inSection = named.filter((assignment) => assignment.section === (section ?? ""));
  const sections = new Set(named.map((assignment) => `[${assignment.section}]`));
  if (inSection.length > 0) return inSection;
  if (section === undefined && sections.size === 1) return named;
  if (add && (section !== undefined || sections.size === 0)) return [];
  if (sections.size > 0) {
    throw new RangeError(`'${key}' is in ${[...sections].join(" and ")}; choose with --section`);
  }
  throw new RangeError(`there is no key '${key}'${didYouMean(key, assignments.map((it) => it.key)) || hint}`);
}

/** Adds a line after its section's last, spaced as its neighbours are. */
function add(
  document: Document,
  { assignments, headers }: Outline,
  key: string,
  value: string,
  section = "",
): void {
  const neighbour = assignments.findLast((assignment) => assignment.section === section);
  const model = (neighbour ?? assignments.at(-1))?.before ?? "=";
  const text = /^\s*(export\s+)?/.exec(model)![0] + key + (/\s=/.test(model) ? " = " : "=") +
    spellValue(value, "");
  const header = headers.findLast((it) => it.section === section);
  if (neighbour) return document.insert(neighbour.index + neighbour.count, text);
  if (header) return document.insert(header.index + 1, text);
  if (section === "") return document.insert(headers[0]?.index ?? document.lines.length, text);
  document.insert(document.lines.length, `[${section}]`);
  document.insert(document.lines.length, text);
}

async function edit(path: string, key: string, value: string | undefined, options: Flags): Promise<void> {
  if (statIfExists(path)?.isFile === false) {
    throw new Error(Deno.statSync(path).isDirectory ? "Is a directory" : "Not a regular file");
  }
  using locked = await openLocked(path, { read: true, write: true, create: options.add });
  const document = await readDocument(locked, path, options);
  const found = outline(document.lines);
  const old = find(found, key, options, value === undefined ? "" : "; --add adds it");
  if (old.length === 0) add(document, found, key, value!, options.section);
  else if (old.every((assignment) => assignment.value === value)) return;
  for (const { index, count, before, after, quote } of old.toReversed()) {
    document.replace(
      index,
      count,
      value === undefined ? undefined : before + spellValue(value, quote) + after,
    );
  }
  using output = new OutputFile(path, true);
  output.write(document.toBytes());
  output.commit();
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(
    operands,
    options.add ? ["FILE", "KEY", "VALUE"] : ["FILE", "KEY"],
    options.add || options.delete ? 0 : 1,
  );
  const [path, key, value] = operands;
  if (LINE_BREAK.test(value ?? "")) throw new UsageError("a value cannot hold a line break");
  if (LINE_BREAK.test(key) || !/^(?!export\s)[^\s=#;[]([^=]*[^\s=])?$/.test(key)) {
    throw new UsageError(`'${key}' cannot be a key`);
  }
  if (LINE_BREAK.test(options.section ?? "") || /\]|^\s|\s$/.test(options.section ?? "")) {
    throw new UsageError(`'${options.section}' cannot be a section`);
  }
  const edits = value !== undefined || options.delete;
  if (edits && isStdin(path)) throw new UsageError("standard input cannot be edited");
  try {
    if (edits) return await edit(path, key, value, options);
    using input = new Input(path);
    const document = await readDocument(input, input.label, options);
    printText(`${find(outline(document.lines), key, options).at(-1)!.value}\n`);
  } catch (error) {
    throw blame(path, error);
  }
}

if (import.meta.main) await run(tool, main);
