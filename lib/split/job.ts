// Takes an input through a cutter to its parts.
import { onFile } from "../base/errors.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import type { Input } from "../read/input.ts";
import type { Reader } from "../read/sources/readers.ts";
import { copyAll } from "../write/buffered_writer.ts";
import { type Checked, Digest } from "../write/digest.ts";
import { Spool } from "../write/spool.ts";
import { openSpool, rewindSpool } from "../write/temporary.ts";
import type { Piece } from "./cutters.ts";
import type { SplitOptions } from "./options.ts";
import type { PartNames } from "./part_names.ts";
import { type Part, Parts } from "./parts.ts";
import { chunkSize, countRecords, cutsBytes, cutterFor, type Mode, needsTotal } from "./plan.ts";
import { Records } from "./records.ts";

export interface Job {
  input: Input;
  options: SplitOptions;
  mode: Mode;
  names: PartNames;
  /** Where the parts go. */
  folder: string;
}

export interface Outcome {
  count: number;
  records: Records;
  /** Of the input, where digests were asked for. */
  checked?: Checked;
}

/** Cuts the input, and writes each part to what `open` gives for it. */
export async function splitInto(job: Job, open: (number: number) => Part): Promise<Outcome> {
  const { input, mode, options: { elideEmptyFiles, manifest, dryRun, signal, onProgress } } = job;
  const only = "only" in mode ? mode.only : undefined;
  const options = {
    ...job.options,
    encoding: input.encoding,
    raw: job.options.raw || cutsBytes(mode),
    withoutLookahead: mode.kind === "roundRobin",
  };
  using spooled = needsTotal(mode) && input.size === undefined ? await spoolAll(input) : undefined;
  const file = spooled ?? input.file;
  const size = spooled?.statSync().size ?? input.size;
  const source: Reader = spooled
    ? { read: (buffer) => yieldIfDue().then(() => spooled.readSync(buffer)) }
    : input;

  let total = size ?? 0;
  if (mode.kind === "parts") {
    total = await countRecords(await Records.open(source, options));
    file!.seekSync(0, Deno.SeekMode.Start);
  }
  const digest = manifest && !dryRun ? new Digest() : undefined;
  let done = 0;
  let records = await Records.open({
    async read(buffer) {
      const count = await source.read(buffer);
      digest?.writeSync(buffer.subarray(0, count ?? 0));
      done += count ?? 0;
      onProgress?.({ bytes: done, totalBytes: size });
      signal?.throwIfAborted();
      return count;
    },
  }, { ...options, onNote: input.notes.say });
  const { prefix, firstPrefix } = records;
  if (mode.kind !== "parts") total -= firstPrefix.length;

  let position = 0;
  if (only && "count" in mode && needsTotal(mode) && records.marker.isPlain) {
    // Straight to the byte before the part, which tells whether a line starts there.
    position = Math.min(total, only * chunkSize(total, mode.count) - 1);
    file!.seekSync(prefix.length + position, Deno.SeekMode.Start);
    records = await Records.open(source, { raw: true, separator: options.separator });
  }

  using held = new Spool();
  const cutter = cutterFor(mode, { records, total, position, csv: options.csv, held });
  const isNumbered = "count" in mode && mode.kind !== "parts" && only === undefined;
  const sideBySide = isNumbered && mode.kind === "roundRobin";
  const parts = new Parts({
    open,
    prefix,
    firstPrefix,
    fillTo: isNumbered && !elideEmptyFiles ? mode.count : 0,
    sideBySide,
  });
  let isPast = false;
  function* wanted(pieces: Iterable<Piece>): Generator<Piece> {
    for (const piece of pieces) {
      if (only === undefined || piece[0] === only) yield piece;
      else isPast = piece[0] > only && mode.kind !== "roundRobin";
    }
  }
  const isOver = () => isPast || ("count" in mode && parts.areSatisfied(mode.count));
  while (!isOver()) {
    const chunk = await records.next();
    if (!chunk) break;
    await parts.write(wanted(cutter.cut(chunk)));
  }
  await parts.write(wanted(cutter.finish?.() ?? []));
  await parts.finish();
  return { count: parts.count, records, checked: await digest?.finish() };
}

async function spoolAll(input: Reader): Promise<Deno.FsFile> {
  const file = onFile("temporary file", openSpool);
  try {
    const length = await copyAll(input, {
      writeSync: (bytes) => onFile("temporary file", () => file.writeSync(bytes)),
    });
    onFile("temporary file", () => rewindSpool(file, length));
    return file;
  } catch (error) {
    file.close();
    throw error;
  }
}
