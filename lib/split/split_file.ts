// Takes a source to its parts: files, a filter, or one part to an output.
import { blame, FileError, forCaller, onFile, UsageError } from "../base/errors.ts";
import { NameClashes } from "../write/name_clashes.ts";
import { folderOf, inFolder, nameOf } from "../os/paths.ts";
import { requireRun, shellCommand } from "../os/programs.ts";
import { foldedName } from "../os/spellings.ts";
import { noteIfMixed } from "../read/mixed_text.ts";
import { type Borrowed, borrowInput, isStdin, type NamedInput, refuseIfInput } from "../read/named_input.ts";
import type { Source } from "../read/sources/source.ts";
import { plural } from "../text/units.ts";
import { AtomicFile } from "../write/atomic_file.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { type Job, splitInto } from "./job.ts";
import { describeSplit, pathWithin } from "./manifest.ts";
import {
  checkSplitOptions,
  modeOf,
  namesOf,
  printsOne,
  recordOptionsOf,
  type SplitOptions,
} from "./options.ts";
import { PartFiles, staleParts } from "./part_files.ts";
import type { PartNames } from "./part_names.ts";
import { filterPart } from "./parts.ts";
import { cutsBytes, type Mode } from "./plan.ts";
import type { RecordOptions } from "./records.ts";

/** What a split made. */
export interface SplitResult {
  /** The parts' paths, in order. */
  parts: string[];
}

/**
 * Cuts a file or a stream into parts, as the `split` command does. The parts appear together at the end, except that
 * from a stream, those with GNU's names appear one by one.
 *
 * @example
 * ```ts
 * import { splitFile } from "@byteline/byteline/split";
 * import { assertEquals } from "@std/assert";
 *
 * const outDir = Deno.makeTempDirSync();
 * const { parts } = await splitFile("fixtures/text.txt", { parts: 2, outDir });
 * assertEquals(parts, [`${outDir}/text_part1.txt`, `${outDir}/text_part2.txt`]);
 * Deno.removeSync(outDir, { recursive: true });
 * ```
 */
export async function splitFile(source: Source, options: SplitOptions = {}): Promise<SplitResult> {
  checkSplitOptions(options);
  const mode = modeOf(options);
  const records = recordOptionsOf(options);
  if (options.filter !== undefined) requireRun("--filter");
  try {
    using borrowed = await borrowInput(source, options);
    return { parts: await splitInput(borrowed, mode, records, options) };
  } catch (error) {
    throw forCaller(error, options.signal);
  }
}

function decompresses({ decompress, raw, csv, header, skip }: SplitOptions): boolean {
  return decompress || (!raw && (csv || header !== undefined || skip !== undefined));
}

function makeOutDir({ outDir }: SplitOptions): void {
  if (outDir) onFile(outDir, () => Deno.mkdirSync(outDir, { recursive: true }));
}

async function splitInput(
  { input, read, encoding }: Borrowed,
  mode: Mode,
  records: RecordOptions,
  options: SplitOptions,
): Promise<string[]> {
  const { raw, filter, output, onProgress } = options;
  const decompress = decompresses(options);
  const { names, folder } = namesOf(options, mode, contentName(input.name, decompress));
  if (decompress) input.decompress();
  else if (!raw && !cutsBytes(mode) && input.size) noteIfMixed(input.notes, input.file!, input.size);
  const job: Job = {
    input: { read, file: input.file, size: input.size },
    mode,
    records: { ...records, encoding, onNote: input.notes.say },
    elidesEmpty: !!options.elideEmptyFiles,
    onProgress(bytes, totalBytes) {
      onProgress?.({ bytes, totalBytes });
      options.signal?.throwIfAborted();
    },
  };
  try {
    if (printsOne(mode)) {
      await splitInto(job, () => ({ write: (bytes) => writeAll(output!, bytes), close() {} }));
      return [];
    }
    if (filter !== undefined && !options.dryRun) return await runFilter(job, filter, names, options);
    return await writeParts(job, input, options, names, folder);
  } catch (error) {
    throw blame(input.label, error);
  }
}

async function runFilter(
  job: Job,
  command: string,
  names: PartNames,
  options: SplitOptions,
): Promise<string[]> {
  const { onPart, signal } = options;
  const filter = shellCommand(command, Deno.env.get("SHELL") || undefined);
  const paths: string[] = [];
  const running = new Set<Disposable>();
  try {
    await splitInto(job, (number) => {
      const name = names.nameOf(number, "count" in job.mode ? job.mode.count : 1);
      if (paths.push(name) === 1) makeOutDir(options);
      onPart?.(name);
      signal?.throwIfAborted();
      const part = filterPart(filter, name, signal);
      const { close } = part;
      running.add(part);
      return Object.assign(part, { close: () => (running.delete(part), close()) });
    });
  } finally {
    for (const part of running) part[Symbol.dispose]();
  }
  signal?.throwIfAborted();
  return paths;
}

/** Whether a file's folder would take it for one of these names. */
function isAmong(path: string, names: string[]): boolean {
  const clashes = new NameClashes(folderOf(path));
  const own = nameOf(path);
  const folded = foldedName(own);
  clashes.add(own);
  return names.some((name) => name === own || (foldedName(name) === folded && clashes.add(name)));
}

async function writeParts(
  job: Job,
  input: NamedInput,
  options: SplitOptions,
  names: PartNames,
  folder: string,
): Promise<string[]> {
  const { manifest: manifestPath, force = false, gzip = false, dryRun, onPart, onWarning } = options;
  if (manifestPath !== undefined) refuseIfInput(manifestPath, input);
  const savesManifest = manifestPath !== undefined && !dryRun;
  if (savesManifest) makeOutDir(options);
  const inManifest = savesManifest ? partsFolderFrom(manifestPath, folder) : "";
  const onManifest = <T>(action: () => T) => onFile(manifestPath!, action);
  const settings = {
    createNew: !force,
    onWarning: (message: string) => onWarning?.(`${manifestPath}: ${message}`),
  };
  using manifest = savesManifest ? onManifest(() => new AtomicFile(manifestPath, settings)) : undefined;
  const sideBySide = job.mode.kind === "roundRobin";
  using files = new PartFiles({
    names,
    folder,
    input,
    overwrite: force,
    // A pipe may never end. Anything else is all or nothing.
    placesEarly: input.isLive && !(names.needsCount || force || sideBySide || manifest),
    reopens: sideBySide,
    Gzip: gzip ? (await import("./gzip.ts")).GzipWriter : undefined,
    digests: !!manifest,
    onWarning: (path, message) => onWarning?.(`${path}: ${message}`),
    onPlace: (path) => onPart?.(path),
  });

  const outcome = await splitInto({ ...job, digests: !!manifest }, (number) => {
    options.signal?.throwIfAborted();
    if (dryRun) return { write() {}, close() {} };
    if (number === 0) makeOutDir(options);
    return files.open(number);
  });
  options.signal?.throwIfAborted();
  const { count } = outcome;
  const paths = Array.from({ length: count }, (_, number) => names.nameOf(number, count));
  if (dryRun) {
    paths.forEach((path) => files.checkName(path));
    return paths;
  }
  if (manifest) {
    const relative = paths.map((path) => inFolder(inManifest, path.slice(folder.length)));
    if (isAmong(manifestPath!, relative)) throw new FileError(manifestPath!, "is also the name of a part");
    const source = nameOf(contentName(input.label, decompresses(options)));
    const saved = describeSplit(source, job.mode, gzip, outcome, relative, files.checked);
    onManifest(() => {
      manifest.write(`${JSON.stringify(saved, null, 2)}\n`);
      manifest.sync();
    });
  }
  files.placeAll(count);
  if (manifest) onManifest(() => manifest.commit());
  const stale = count > 0 ? staleParts(names, count) : [];
  if (stale.length > 0) {
    onWarning?.(
      `warning: ${plural(stale.length, "stale part")} from an earlier run, starting with ${stale[0]}`,
    );
  }
  return paths;
}

/** The way from the manifest to the parts. */
function partsFolderFrom(manifest: string, folder: string): string {
  const path = onFile(manifest, () => pathWithin(folderOf(manifest), folder));
  if (path === undefined) {
    throw new UsageError("the manifest must be in the parts' directory, or in one above it");
  }
  return path;
}

/** The parts of orders.csv.gz are named after orders.csv. */
function contentName(source: string, decompress: boolean): string {
  if (isStdin(source)) return "stdin";
  return decompress
    ? source.replace(/(?<=[^/])\.(gz|zst)$/i, "").replace(/(?<=[^/])\.t(gz|zst)$/i, ".tar")
    : source;
}
