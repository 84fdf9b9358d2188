/**
 * Appends the lines of a pipe to a log, through rotation, without losing or tearing one.
 *
 * ```sh
 * echo started | deno run -RW tools/logger.ts --timestamp app.log
 * ```
 *
 * @module
 */
import { concatBytes, KIB, NO_BYTES } from "../lib/base/bytes.ts";
import { blame, causeOf, FileError, onFile } from "../lib/base/errors.ts";
import { noteWait } from "../lib/cli/in_place.ts";
import { Input, refuseIfInput, refuseIfOutput } from "../lib/cli/input.ts";
import { fail, warn, writeStdout } from "../lib/cli/output.ts";
import { warningsOf } from "../lib/cli/output_file.ts";
import { expectOperands } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { exitOnSignal } from "../lib/cli/signals.ts";
import { TEXT_OPTIONS } from "../lib/cli/text_options.ts";
import { defineTool, type Options, UsageError } from "../lib/cli/tool.ts";
import { integer, size } from "../lib/text/values.ts";
import { loadEncoder } from "../lib/encoding/encode.ts";
import { sleep } from "../lib/os/breathe.ts";
import { isWindows } from "../lib/os/paths.ts";
import type { LineMarker } from "../lib/read/line_marks.ts";
import { RawText } from "../lib/read/raw_text.ts";
import { wholeLines } from "../lib/read/whole_lines.ts";
import { Arena } from "../lib/simd/arena.ts";
import { Intake } from "../lib/tools/logger/intake.ts";
import { LogFile, LostLinesError } from "../lib/tools/logger/log_file.ts";
import type { Reader } from "../mod.ts";

export const tool = defineTool({
  name: "logger",
  summary: "Append whole lines to a log file as they arrive.",
  usage: ["[OPTIONS] LOG [FILE]"],
  details: [
    "It goes on in a new LOG when that is renamed or deleted, and outlives SIGHUP. Several loggers can " +
    "share one LOG. A failed write is tried three times. On SIGTERM or SIGINT it writes what it has read. The bytes " +
    "stay as they are, except that an unterminated last line is ended, in the input or in LOG.",
  ],
  options: {
    maxSize: {
      value: "SIZE",
      parse: size(1),
      help: "rotate LOG to LOG.1 and so on before it would pass SIZE",
    },
    keep: { value: "N", parse: integer(0, 100_000), help: "keep N rotated files (default 5)" },
    timestamp: { help: "start each line with the time, in UTC" },
    tee: { help: "also copy the lines to stdout" },
    ...TEXT_OPTIONS,
  },
  examples: [[
    "A log that rotates itself",
    "seq 1000 | bl-logger --max-size 2K --keep 3 app.log && ls app.log*",
  ]],
});

type Flags = Options<typeof tool>;

/** After a first and a second failure. */
const RETRY_DELAYS_MS = [250, 1000];
/** After a signal, how long the program that feeds the pipe has for its last words. */
const GRACE_MS = 100;
/** After that, how long a locked log may keep the last lines waiting. */
const PATIENCE_MS = 2000;

function stamped(lines: Uint8Array, marker: LineMarker, stamp: Uint8Array): Uint8Array {
  return concatBytes([...marker.linesOf(lines)].flatMap((line) => [stamp, line]));
}

async function appendAll(
  log: LogFile,
  path: string,
  lines: Uint8Array,
  marker: LineMarker,
  ending: Uint8Array,
): Promise<void> {
  function fit(room: number, isEmpty: boolean): number {
    const marks = marker.marksOf(lines);
    const fitting = marks.subarray(0, room).lastIndexOf(marker.mark) + 1;
    return fitting || (isEmpty ? marks.indexOf(marker.mark) + 1 || lines.length : 0);
  }
  for (let failures = 0; lines.length > 0;) {
    try {
      lines = lines.subarray(await log.append({ bytes: lines, ending, fit }));
      failures = 0;
    } catch (error) {
      if (error instanceof LostLinesError) throw blame(path, error);
      if (failures === RETRY_DELAYS_MS.length) {
        throw new FileError(path, `${causeOf(error)}; gave up after three tries`);
      }
      onFile(path, () => log.close());
      await sleep(RETRY_DELAYS_MS[failures++]);
    }
  }
}

/** Gives whether stdout still takes lines. The log matters more, and goes on without it. */
async function tee(lines: Uint8Array, stopped: AbortSignal): Promise<boolean> {
  const giveUp = Promise.withResolvers<boolean>();
  const onStop = () => giveUp.resolve(false);
  stopped.addEventListener("abort", onStop);
  try {
    return !stopped.aborted &&
      await Promise.race([writeStdout(lines.slice()).then(() => true), giveUp.promise]);
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) fail(blame("standard output", error));
    return false;
  } finally {
    stopped.removeEventListener("abort", onStop);
  }
}

async function copyLines(
  reader: Reader,
  log: LogFile,
  path: string,
  options: Flags,
  stalled: AbortSignal,
): Promise<void> {
  const text = await RawText.open(reader, {
    encoding: options.encoding,
    raw: options.raw,
    arena: new Arena(),
    readSize: 256 * KIB,
  });
  const { marker, format } = text;
  const encode = await loadEncoder(marker.unit > 1 ? format.encoding : "utf-8");
  const ending = encode(format.crEndsLine ? "\r" : "\n")!;
  let [mark, tees] = [text.mark, options.tee];
  for await (let lines of wholeLines(text, encode("\n")!, options.maxLine)) {
    if (options.timestamp) lines = stamped(lines, marker, encode(`${new Date().toISOString()} `)!);
    if (mark.length > 0) lines = concatBytes([mark, lines]);
    mark = NO_BYTES;
    await appendAll(log, path, lines, marker, ending);
    tees &&= await tee(lines, stalled);
  }
}

async function main(options: Flags, operands: string[]): Promise<void> {
  expectOperands(operands, ["LOG"], 1);
  if (options.keep !== undefined && !options.maxSize) throw new UsageError("--keep needs --max-size");
  const [path, source = "-"] = operands;
  using input = new Input(source);
  refuseIfInput(path, input);
  if (options.tee) refuseIfOutput(input.name);
  const reader = new Intake(input, !input.file);
  const finished = Promise.withResolvers<void>();
  const stalled = new AbortController();
  exitOnSignal(async () => {
    await sleep(GRACE_MS);
    reader.end();
    setTimeout(() => stalled.abort(), GRACE_MS);
    const isWritten = await Promise.race([finished.promise.then(() => true), sleep(PATIENCE_MS)]);
    if (!isWritten) warn(`${path}: it is still locked or stalled, so the last lines were not written`);
  }, "SIGHUP");
  // Each append looks for a new file anyway, so there is nothing to do but to stay alive.
  if (!isWindows()) Deno.addSignalListener("SIGHUP", () => {});
  const { maxSize, keep = 5 } = options;
  using log = onFile(
    path,
    () => new LogFile(path, { maxSize, keep, onWarning: warningsOf(path), onWait: noteWait(path) }),
  );
  await copyLines(reader, log, path, options, stalled.signal).catch((error) =>
    Promise.reject(blame(input.label, error))
  );
  onFile(path, () => log.close());
  finished.resolve();
}

if (import.meta.main) await run(tool, main);
