/**
 * Reads or sets one value in a config file, and leaves every other byte as it is.
 *
 * ```sh
 * deno run -R tools/setkey.ts fixtures/settings.ini port
 * ```
 *
 * @module
 */
import { ByteSink, KIB } from "../lib/base/bytes.ts";
import { blame } from "../lib/base/errors.ts";
import { decodeLossless } from "../lib/base/lossless.ts";
import { editText } from "../lib/cli/in_place.ts";
import { Input, isStdin } from "../lib/cli/input.ts";
import { warn } from "../lib/cli/output.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, printableFrom, printText } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { folderOf, inFolder, nameOf } from "../lib/os/paths.ts";
import { LineBlocks } from "../lib/read/line_blocks.ts";
import { chunksOf, limited, openSourceSync } from "../lib/read/source.ts";
import { formatBytes } from "../lib/text/units.ts";
import { Config } from "../lib/tools/setkey/config.ts";
import { DIALECT_NAMES, dialectOf } from "../lib/tools/setkey/detect.ts";
import { Document, MAX_CONFIG_SIZE } from "../lib/tools/setkey/document.ts";
import type { KeyRequest } from "../lib/tools/setkey/lookup.ts";
import type { ReaderSync } from "../mod.ts";

export const tool = defineTool({
  name: "setkey",
  summary: "Read or set a value in a .env, INI or other config file.",
  usage: ["[OPTIONS] FILE KEY [VALUE]"],
  details: [
    "The file's own parser reads back the value that was set, and every other as before; otherwise the file is left " +
    "as it is. The dialect is told from the file's name and content. Comments, spacing, line ends and the encoding stay.",
    "Where a key comes more than once, the last is read, or in ssh's files the first. Without --section, the key is " +
    "one before any section or, failing that, one that only a single section has, unless that is conditional, as a " +
    "Match block is. The file is held in memory, and may have up to 64 MiB.",
  ],
  textOperands: { which: "rest" },
  options: {
    section: { value: "NAME", help: "the section" },
    add: { group: "action", help: "add the key, and its section or file, if it is missing" },
    append: { group: "action", help: "add the key once more, unless it has this value already" },
    delete: { group: "action", help: "remove the key" },
    match: {
      value: "OLD",
      group: "repeats",
      help: "of a key that comes more than once, take the one with this value",
    },
    all: { group: "repeats", help: "take them all, though their values differ" },
    format: { value: "DIALECT", choices: DIALECT_NAMES, help: "the dialect" },
    ...ENCODING_OPTIONS,
  },
  examples: [
    ["Read a value", "bl-setkey fixtures/settings.ini port"],
    ["Make a file, and change it", "bl-setkey --add app.env LEVEL info && bl-setkey app.env LEVEL debug"],
  ],
});

type Flags = Options<typeof tool>;

/** What some reader of such files takes for the end of a line. */
const LINE_BREAK = /[\n-\r\0\x85\u2028\u2029]/;

function readBytes(reader: ReaderSync, size = 0): Uint8Array {
  const sink = new ByteSink(Math.min(size, MAX_CONFIG_SIZE));
  for (const chunk of chunksOf(limited(reader, MAX_CONFIG_SIZE + 1), new Uint8Array(64 * KIB))) {
    sink.write(chunk);
  }
  if (sink.length > MAX_CONFIG_SIZE) throw new RangeError(`larger than ${formatBytes(MAX_CONFIG_SIZE)}`);
  return sink.bytes;
}

/** A file's folder can show its dialect, as that of .git/config does. */
function placeOf(path: string): string {
  try {
    return inFolder(Deno.realPathSync(folderOf(path) || "."), nameOf(path));
  } catch {
    return path;
  }
}

async function configOf(path: string, text: string, request: KeyRequest, { format }: Flags): Promise<Config> {
  return new Config(text, await dialectOf(placeOf(path), text, request.key, format), request);
}

async function edit(path: string, request: KeyRequest, options: Flags): Promise<void> {
  // An edit may be tried under several encodings, and the last try is the one that is kept.
  let notes = new Set<string>();
  await editText(path, options, async (original, target, { format, legacyEncoding }) => {
    const document = await Document.parse(readBytes(original.open(), original.size), format, legacyEncoding);
    const config = await configOf(path, document.text, request, options);
    const { changes, check } = config.plan();
    check(document.write(changes, target));
    notes = config.notes;
  }, { create: options.add || options.append });
  for (const note of notes) warn(`${path}: ${note}`);
}

async function print(path: string, request: KeyRequest, options: Flags): Promise<void> {
  using input = new Input(path, { decompress: !options.raw });
  const bytes = readBytes(input, input.size);
  const text = new ByteSink(bytes.length);
  const printable = printableFrom(input.label, options);
  const blocks = new LineBlocks(blockOptions(input, options, { readsAhead: true }));
  for (const block of blocks.from(openSourceSync(bytes))) text.write(printable(block));
  const config = await configOf(path, decodeLossless(text.bytes), request, options);
  printText(`${config.read()}\n`);
  for (const note of config.notes) warn(`${input.label}: ${note}`);
}

async function main(options: Flags, operands: string[]): Promise<void> {
  const adds = options.add || options.append;
  expectOperands(operands, adds ? ["FILE", "KEY", "VALUE"] : ["FILE", "KEY"], adds || options.delete ? 0 : 1);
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
    const request = { ...options, key, value };
    if (edits) await edit(path, request, options);
    else await print(path, request, options);
  } catch (error) {
    throw blame(path, error);
  }
}

if (import.meta.main) await run(tool, main);
