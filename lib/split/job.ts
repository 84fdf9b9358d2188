// Takes an input through a cutter to its parts.
import { onFile } from "../base/errors.ts";
import { yieldIfDue } from "../os/event_loop.ts";
import type { Input } from "../read/input.ts";
import type { Reader } from "../read/sources/readers.ts";
import { plainHead } from "../records/head.ts";
import { recordOptionsOf } from "../records/options.ts";
import { noteOnTable } from "../records/tally.ts";
import { copyAll } from "../write/buffered_writer.ts";
import { type Checked, Digest } from "../write/digest.ts";
import { Spool } from "../write/spool.ts";
import { openSpool, rewindSpool } from "../write/temporary.ts";
import { chunkSize, cutterFor } from "./cutter_for.ts";
import type { Piece } from "./cutters.ts";
import { lotsOf } from "./dealing.ts";
import type { KeyParts } from "./key_parts.ts";
import { noteOnFormat, notesOnRecords } from "./notes.ts";
import type { SplitOptions } from "./options.ts";
import type { PartNames } from "./part_names.ts";
import { type Part, Parts } from "./parts.ts";
import { countsRecords, cutsBytes, hasRecords, isDealt, losesOrder, type Mode, needsTotal } from "./plan.ts";
import { countRecords, type Reading, Records } from "./records.ts";

export interface Job {
  input: Input;
  options: SplitOptions;
  mode: Mode;
  /** The name of what is split, after any decompression. */
  source: string;
  keyParts?: KeyParts;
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

function readingOf({ input, mode, options, keyParts }: Job): Reading {
  const raw = options.raw || cutsBytes(mode);
  const reading: Reading = {
    rules: { ...recordOptionsOf(options), raw, lineEnd: options.separator?.charCodeAt(0) },
    encoding: input.encoding,
    withoutLookahead: mode.kind === "roundRobin" && !hasRecords(options),
    repeatsBom: losesOrder(mode),
    numberOf: mode.kind === "ratio" && mode.isByKey ? lotsOf(mode.seed) : keyParts?.numberOf,
  };
  if (!reading.numberOf && options.recordStart === undefined) return reading;
  return { ...reading, detectEncoding: input.notes.detector(), onFallback: () => input.notes.fallback() };
}

/** Cuts the input, and writes each part to what `open` gives for it. */
export async function splitInto(job: Job, open: (number: number) => Part): Promise<Outcome> {
  const { input, mode, options, keyParts } = job;
  const { elideEmptyFiles, manifest, dryRun, signal, onProgress } = options;
  const only = "only" in mode ? mode.only : undefined;
  const reading = readingOf(job);
  using spooled = needsTotal(mode) && input.size === undefined ? await spoolAll(input) : undefined;
  const file = spooled ?? input.file;
  const size = spooled?.statSync().size ?? input.size;
  const source: Reader = spooled
    ? { read: (buffer) => yieldIfDue().then(() => spooled.readSync(buffer)) }
    : input;

  let total = size ?? 0;
  if (countsRecords(mode)) {
    total = await countRecords(await Records.open(source, reading));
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
  }, { ...reading, onNote: input.notes.say });
  const { prefix, firstPrefix } = records;
  if (!countsRecords(mode)) total -= firstPrefix.length;

  let position = 0;
  if (only && "count" in mode && needsTotal(mode) && records.marker.isPlain && !hasRecords(options)) {
    // Straight to the byte before the part, which tells whether a line starts there.
    position = Math.min(total, only * chunkSize(total, mode.count) - 1);
    file!.seekSync(firstPrefix.length + position, Deno.SeekMode.Start);
    records = await Records.open(source, { rules: { raw: true, lineEnd: reading.rules.lineEnd } });
  }

  using spools = new DisposableStack();
  let hasBrokenLine = false;
  function onBreak(line: number): void {
    if (hasBrokenLine) return;
    hasBrokenLine = true;
    const { titles, header } = plainHead(options);
    input.notes.say(
      `line ${titles + header + line} is longer than a part, and is broken; a larger -C keeps it whole`,
    );
  }
  const cutter = cutterFor(mode, {
    ...{ records, total, position, keyParts },
    newSpool: () => spools.use(new Spool()),
    onBreak: hasRecords(options) ? undefined : onBreak,
  });
  const isNumbered = "count" in mode && mode.kind !== "parts" && only === undefined;
  const sideBySide = isDealt(mode) && only === undefined;
  const parts = new Parts({
    open,
    prefix,
    firstPrefix: only ? prefix : firstPrefix,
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
  const isCut = parts.count > 1 || (only !== undefined && "count" in mode && mode.count > 1);
  const notes = [
    noteOnTable(job.source, options) ?? (isCut && noteOnFormat(job.source, mode, options)),
    ...records.tally ? notesOnRecords(records.tally, mode, options) : [],
  ];
  for (const note of notes) if (note) input.notes.say(note);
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
