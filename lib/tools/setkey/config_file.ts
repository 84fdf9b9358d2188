// Reads a config file, and prints or changes a key in it.
import type { ReaderSync } from "../../../mod.ts";
import { ByteSink, KIB } from "../../base/bytes.ts";
import { attempt } from "../../base/errors.ts";
import { decodeLossless } from "../../base/lossless.ts";
import { editText } from "../../cli/in_place.ts";
import { openText, printableFrom } from "../../cli/input.ts";
import { stdout, warn } from "../../cli/output.ts";
import { isOutOfReach, isUnsupported } from "../../os/error_codes.ts";
import { folderOf, inFolder, nameOf } from "../../os/paths.ts";
import type { TextFlags } from "../../read/input.ts";
import { chunksOf, limited } from "../../read/sources/readers.ts";
import { openSourceSync } from "../../read/sources/source.ts";
import { formatBytes } from "../../text/units.ts";
import { Config } from "./config.ts";
import { dialectOf } from "./detect.ts";
import { Document, MAX_CONFIG_SIZE } from "./document.ts";
import type { KeyRequest } from "./lookup.ts";

export { DIALECT_NAMES } from "./detect.ts";

export interface FileFlags extends TextFlags {
  format?: Parameters<typeof dialectOf>[3];
}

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
  const isUnknown = (error: unknown) => isOutOfReach(error) || isUnsupported(error);
  return attempt(() => inFolder(Deno.realPathSync(folderOf(path) || "."), nameOf(path)), isUnknown) ?? path;
}

async function configOf(
  path: string,
  text: string,
  request: KeyRequest,
  { format }: FileFlags,
): Promise<Config> {
  return new Config(text, await dialectOf(placeOf(path), text, request.key, format), request);
}

export async function editKey(path: string, request: KeyRequest, options: FileFlags): Promise<void> {
  // An edit may be tried under several encodings, and the last try is the one that is kept.
  let notes = new Set<string>();
  await editText(path, options, async (original, target, { format, legacyEncoding }) => {
    const document = await Document.parse(readBytes(original.open(), original.size), format, legacyEncoding);
    const config = await configOf(path, document.text, request, options);
    const { changes, check } = config.plan();
    check(document.write(changes, target));
    notes = config.notes;
  }, { create: !!(request.add || request.append) });
  for (const note of notes) warn(`${path}: ${note}`);
}

export async function printKey(path: string, request: KeyRequest, options: FileFlags): Promise<void> {
  using input = openText(path, options);
  const bytes = readBytes(input, input.size);
  const text = new ByteSink(bytes.length);
  const printable = printableFrom(input.label, options);
  for (const block of input.lineBlocks({ readsAhead: true }, openSourceSync(bytes))) {
    text.write(printable(block));
  }
  const config = await configOf(path, decodeLossless(text.bytes), request, options);
  stdout.write(`${config.read()}\n`);
  for (const note of config.notes) warn(`${input.label}: ${note}`);
}
