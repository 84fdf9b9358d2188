// Takes a source to its parts: files, a filter, or one part to an output.
import { blame, FileError, forCaller, onFile, UsageError } from "../base/errors.ts";
import { HOOKS, readOptions } from "../base/options.ts";
import { folderOf, inFolder, nameOf } from "../os/paths.ts";
import { requireRun, shellCommand } from "../os/programs.ts";
import { foldedName } from "../os/spellings.ts";
import { Input } from "../read/input.ts";
import { noteIfMixed } from "../read/mixed_text.ts";
import { isStdin, refuseIfInput } from "../read/operands.ts";
import type { Source } from "../read/sources/source.ts";
import { hasKey } from "../records/options.ts";
import { plural } from "../text/units.ts";
import { AtomicFile } from "../write/atomic_file.ts";
import { writeAll } from "../write/buffered_writer.ts";
import { NameClashes } from "../write/name_clashes.ts";
import { type Job, splitInto } from "./job.ts";
import { KeyParts } from "./key_parts.ts";
import { describeSplit, pathWithin } from "./manifest.ts";
import { SPLIT_OPTIONS, type SplitOptions } from "./options.ts";
import { PartFiles, staleParts } from "./part_files.ts";
import { namesOf } from "./part_names.ts";
import { filterPart } from "./parts.ts";
import { cutsBytes, hasRecords, isDealt, modeOf, printsOne } from "./plan.ts";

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
  options = readOptions(options, SPLIT_OPTIONS, {
    ...HOOKS,
    prefix: "string",
    output: "object",
    onPart: "function",
  });
  const { encoding, signal, onWarning } = options;
  const mode = modeOf(options);
  if (options.filter !== undefined) requireRun("`filter`");
  try {
    const decompress = decompresses(options);
    using input = await Input.open(source, { encoding, signal, onWarning, decompress });
    const name = contentName(input.name, decompress);
    const keyParts = mode.kind === "keys" ? new KeyParts(options.key?.length || 1) : undefined;
    const job = { input, options, mode, source: name, keyParts, ...namesOf(options, mode, name, keyParts) };
    return { parts: await runJob(job).catch((error) => Promise.reject(blame(input.label, error))) };
  } catch (error) {
    throw forCaller(error, signal);
  }
}

function decompresses(options: SplitOptions): boolean {
  const { decompress, raw, header, skip, ratio } = options;
  const needsText = hasRecords(options) || hasKey(options) || (header ?? skip ?? ratio) !== undefined;
  return decompress || (!raw && needsText);
}

function makeOutDir({ outDir }: SplitOptions): void {
  if (outDir) onFile(outDir, () => Deno.mkdirSync(outDir, { recursive: true }));
}

async function runJob(job: Job): Promise<string[]> {
  const { input, mode, options } = job;
  if (!decompresses(options) && !options.raw && !cutsBytes(mode) && input.size) {
    noteIfMixed(input.notes, input.file!, input.size);
  }
  if (!printsOne(mode)) {
    return options.filter === undefined || options.dryRun ? writeParts(job) : runFilter(job);
  }
  await splitInto(job, () => ({ write: (bytes) => writeAll(options.output!, bytes), close() {} }));
  return [];
}

async function runFilter(job: Job): Promise<string[]> {
  const { names, options } = job;
  const { onPart, signal } = options;
  const filter = shellCommand(options.filter!, Deno.env.get("SHELL") || undefined);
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

async function writeParts(job: Job): Promise<string[]> {
  const { input, options, names, folder } = job;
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
  const sideBySide = isDealt(job.mode);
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

  const outcome = await splitInto(job, (number) => {
    options.signal?.throwIfAborted();
    if (dryRun) return { write() {}, close() {} };
    if (number === 0) makeOutDir(options);
    return files.open(number);
  });
  options.signal?.throwIfAborted();
  const { count } = outcome;
  const paths = Array.from({ length: count }, (_, number) => names.nameOf(number, count));
  if (job.keyParts) checkDistinct(paths);
  if (dryRun) {
    paths.forEach((path) => files.checkName(path));
    return paths;
  }
  if (manifest) {
    const relative = paths.map((path) => inFolder(inManifest, path.slice(folder.length)));
    if (isAmong(manifestPath!, relative)) throw new FileError(manifestPath!, "is also the name of a part");
    const source = nameOf(contentName(input.label, decompresses(options)));
    const saved = describeSplit(source, job, outcome, relative, files.checked);
    onManifest(() => {
      manifest.write(`${JSON.stringify(saved, null, 2)}\n`);
      manifest.sync();
    });
  }
  await files.placeAll(count, options.signal);
  if (manifest) onManifest(() => manifest.commit());
  const stale = count > 0 ? staleParts(names, count) : [];
  if (stale.length > 0) {
    onWarning?.(
      `warning: ${plural(stale.length, "stale part")} from an earlier run, starting with ${stale[0]}`,
    );
  }
  return paths;
}

/** Keys are spelled apart, but a template such as `{key}{n:01}` can still give two parts one name. */
function checkDistinct(paths: string[]): void {
  const seen = new Set<string>();
  const twice = paths.find((path) => seen.size === seen.add(foldedName(path)).size);
  if (twice) {
    throw new RangeError(`two parts would be named '${twice}'; put a character between {key} and {n}`);
  }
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
