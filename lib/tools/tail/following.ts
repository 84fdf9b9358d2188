// Follows several files and pipes at once.
import type { Reader, ReaderSync } from "../../../mod.ts";
import { KIB, LF, NO_BYTES } from "../../base/bytes.ts";
import { isInternal } from "../../base/errors.ts";
import { forEachName, notesOn, openOperand, openText } from "../../cli/input.ts";
import { stdout, warn } from "../../cli/output.ts";
import type { TextFormat } from "../../encoding/format.ts";
import { folderOf } from "../../os/paths.ts";
import { isOutputClosed, redirectedFile } from "../../os/standard_streams.ts";
import type { TextFlags } from "../../read/input.ts";
import { LineBlocks, type LineBlocksOptions } from "../../read/lines/line_blocks.ts";
import { isStdin, labelOf } from "../../read/operands.ts";
import { compressionOfFile } from "../../read/sources/decompressed.ts";
import { trueSize } from "../../read/sources/file_format.ts";
import { Follower, FollowLoop, type Sink } from "../../read/sources/follower.ts";
import { legacyLinesBefore } from "./earlier_lines.ts";
import { type Printer, printTail, seekStart, skipping, type TailFlags } from "./one_tail.ts";

/** Prints whole lines as they come, and the start of one when nothing more does. */
function printingSink(options: LineBlocksOptions, print: (bytes: Uint8Array) => void): Sink {
  const blocks = new LineBlocks(options);
  const take = (isIdle: boolean) => blocks.take() ?? (isIdle ? blocks.takeUnfinished() : null);
  return {
    space: () => blocks.space(),
    commit(count) {
      if (count !== null) blocks.commit(count);
      for (let block = take(!count); block; block = take(!count)) print(block);
    },
  };
}

/** A FIFO that is read without waiting, through one writer after another. */
class PolledPipe implements ReaderSync {
  readonly #pipe: Reader;
  readonly #onData: () => void;
  readonly #buffer = new Uint8Array(64 * KIB);
  #unread = NO_BYTES;
  #isReading = false;

  constructor(pipe: Reader, onData: () => void) {
    this.#pipe = pipe;
    this.#onData = onData;
  }

  readSync(buffer: Uint8Array): number | null {
    const count = Math.min(buffer.length, this.#unread.length);
    buffer.set(this.#unread.subarray(0, count));
    this.#unread = this.#unread.subarray(count);
    if (count === 0 && !this.#isReading) this.#readMore();
    return count || null;
  }

  async #readMore(): Promise<void> {
    this.#isReading = true;
    this.#unread = this.#buffer.subarray(0, await this.#pipe.read(this.#buffer) ?? 0);
    this.#isReading = false;
    if (this.#unread.length > 0) this.#onData();
  }
}

function isRunning(pid: number): boolean {
  try {
    Deno.kill(pid, 0);
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return !(error instanceof Deno.errors.NotFound);
  }
}

export async function follow(
  names: string[],
  options: TailFlags,
  flags: TextFlags,
  printer: Printer,
): Promise<void> {
  const loop = new FollowLoop(options.sleepInterval * 1000);
  const { followers } = loop;

  for (const name of names) {
    const print = printer.for(labelOf(name), flags);
    let printBlock: (block: Uint8Array) => void = print;
    const { encoding, raw, delimiter } = flags;
    const settings = {
      encoding,
      raw,
      delimiter,
      pieces: "characters" as const,
      detectEncoding: notesOn(labelOf(name)).detector(),
    };
    const sinkFor = (format?: TextFormat, earlierLines?: Uint8Array[]) =>
      printingSink({ ...settings, format, earlierLines }, (block) => printBlock(block));
    const follower = new Follower(name, {
      byName: options.follow !== "descriptor" && !isStdin(name),
      dropsDeleted: options.follow === "name" && options.retry && !isStdin(name),
      newSink: () => sinkFor(),
      onNotice: (message) => warn(`${labelOf(name)}: ${message}`),
    });
    let isFollowed = options.retry && !isStdin(name);
    await forEachName([name], () => {
      // It stays open for as long as it is followed.
      const input = openText(name, flags);
      stdout.refuseIfSame(name);
      print();
      const { file, stat } = input;
      if (!file || !stat?.isFile || compressionOfFile(file) && !raw) {
        printTail(input, options, flags, print);
        isFollowed = !input.isCompressed && (stat ? !!stat.isFifo : !!redirectedFile(0));
        if (isFollowed) {
          follower.begin(file ? new PolledPipe(file, loop.wake) : openOperand(name), sinkFor());
        }
        return;
      }
      isFollowed = true;
      const { format, skip } = seekStart(file, trueSize(file, file.statSync().size), options, flags);
      printBlock = skipping(skip, options.bytes ? undefined : flags.delimiter ?? LF, print);
      const isAtStart = file.seekSync(0, Deno.SeekMode.Current) === 0;
      follower.begin(file, isAtStart ? sinkFor() : sinkFor(format, legacyLinesBefore(file)));
      while (follower.advance());
      // As in GNU tail, `+N` passes over nothing that is written later.
      printBlock = print;
    });
    if (isFollowed) followers.push(follower);
  }
  if (followers.length === 0) return;
  for (const folder of new Set(names.map(folderOf))) wakeOnEvents(folder, loop);
  await loop.runUntil((isIdle) => {
    if (!isIdle) return false;
    stdout.flush();
    if (isOutputClosed()) Deno.exit();
    return options.pid !== undefined && !isRunning(options.pid);
  });
  // The process may have written once more before it ended.
  while (loop.advance());
  if (followers.some(({ failure }) => failure)) Deno.exitCode = 1;
}

/** Events only end a wait early. Where there are none, as on a network disk, the interval does. */
async function wakeOnEvents(folder: string, loop: FollowLoop): Promise<void> {
  try {
    for await (const { kind } of Deno.watchFs(folder || ".", { recursive: false })) {
      if (kind !== "access") loop.wake();
    }
  } catch (error) {
    if (isInternal(error)) throw error;
  }
}
