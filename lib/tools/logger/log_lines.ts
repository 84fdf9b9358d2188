// Takes an input's lines to the log, until it ends or a signal comes.
import type { Reader } from "../../../mod.ts";
import { concatBytes, KIB, NO_BYTES } from "../../base/bytes.ts";
import { blame, causeOf, FileError, onFile } from "../../base/errors.ts";
import { noteWait } from "../../cli/in_place.ts";
import { openOperand } from "../../cli/input.ts";
import { fail, stdout, warn, writeStdout } from "../../cli/output.ts";
import { warningsOf } from "../../cli/output_file.ts";
import { exitOnSignal } from "../../cli/signals.ts";
import { loadEncoder } from "../../encoding/encode.ts";
import { sleep } from "../../os/event_loop.ts";
import { isWindows } from "../../os/paths.ts";
import type { LineMarker } from "../../read/bytes/line_marks.ts";
import { RawText } from "../../read/bytes/raw_text.ts";
import { wholeLines } from "../../read/bytes/whole_lines.ts";
import type { TextFlags } from "../../read/input.ts";
import { refuseIfInput } from "../../read/operands.ts";
import { Arena } from "../../simd/arena.ts";
import { Intake } from "./intake.ts";
import { LogFile, LostLinesError } from "./log_file.ts";

export interface LoggerFlags extends TextFlags {
  maxSize?: number;
  keep?: number;
  timestamp: boolean;
  tee: boolean;
  maxLine: number;
}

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
  options: LoggerFlags,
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
  let [bom, tees] = [text.bom, options.tee];
  for await (let lines of wholeLines(text, encode("\n")!, options.maxLine)) {
    if (options.timestamp) lines = stamped(lines, marker, encode(`${new Date().toISOString()} `)!);
    if (bom.length > 0) lines = concatBytes([bom, lines]);
    bom = NO_BYTES;
    await appendAll(log, path, lines, marker, ending);
    tees &&= await tee(lines, stalled);
  }
}

export async function logLines(source: string, path: string, options: LoggerFlags): Promise<void> {
  using input = openOperand(source);
  refuseIfInput(path, input);
  if (options.tee) stdout.refuseIfSame(input.name);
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
