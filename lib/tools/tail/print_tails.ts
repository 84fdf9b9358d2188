// Prints the ends of files, and follows them.
import type { ReaderSync } from "../../../mod.ts";
import { KIB, LF } from "../../base/bytes.ts";
import { forEachInput, forEachName, Input, notesOn } from "../../cli/input.ts";
import { stdout, warn } from "../../cli/output.ts";
import { blockOptions, printableFrom } from "../../cli/text.ts";
import { PLAIN, type TextFormat } from "../../encoding/format.ts";
import { folderOf } from "../../os/paths.ts";
import { isOutputClosed, redirectedFile } from "../../os/standard_streams.ts";
import { compressionOfFile } from "../../read/sources/decompressed.ts";
import { trueSize } from "../../read/sources/file_format.ts";
import { LastLineBlocks, seekLastLines } from "../../read/lines/last_lines.ts";
import { LineBlocks } from "../../read/lines/line_blocks.ts";
import { isStdin, labelOf } from "../../read/named_input.ts";
import type { TextFlags } from "../../read/named_text.ts";
import { chunksOf, limited } from "../../read/sources/source.ts";
import { passBytes } from "../../simd/bytes.ts";
import { legacyLinesBefore } from "./earlier_lines.ts";

export interface Amount {
  count: number;
  /** `count` is how many to skip, not how many to print. */
  fromStart: boolean;
}

export interface TailFlags {
  lines: Amount;
  bytes?: Amount;
  follow?: "name" | "descriptor";
  retry: boolean;
  pid?: number;
  sleepInterval: number;
  /** Each file's text comes under its name. */
  isNamed: boolean;
  zeroTerminated: boolean;
  encoding?: string;
  raw: boolean;
}

/** Prints text under the name of the file that it comes from. */
class Printer {
  readonly #named: boolean;
  #current?: object;

  constructor(named: boolean) {
    this.#named = named;
  }

  /** A function that prints for one file. */
  for(label: string, flags: TextFlags): (block?: Uint8Array) => void {
    const printable = printableFrom(label, flags);
    const print = (block?: Uint8Array) => {
      if (this.#named && this.#current !== print) {
        stdout.write(`${this.#current ? "\n" : ""}==> ${stdout.showName(label)} <==\n`);
      }
      this.#current = print;
      if (block) stdout.write(printable(block));
    };
    return print;
  }
}

/** Drops the first `count` lines or bytes of what it is given. */
function skipping(
  count: number,
  delimiter: number | undefined,
  print: (block: Uint8Array) => void,
): (block: Uint8Array) => void {
  return (block) => {
    const { passed, end } = delimiter === undefined
      ? { passed: Math.min(count, block.length), end: count }
      : passBytes(block, delimiter, count);
    count -= passed;
    if (end < block.length) print(block.subarray(end));
  };
}

function lastBytes(reader: ReaderSync, count: number): Uint8Array[] {
  const held: Uint8Array[] = [];
  let surplus = -count;
  for (const chunk of chunksOf(reader, new Uint8Array(64 * KIB))) {
    held.push(chunk.slice());
    for (surplus += chunk.length; held.length > 0 && held[0].length <= surplus;) {
      surplus -= held.shift()!.length;
    }
  }
  return surplus > 0 ? held.with(0, held[0].subarray(surplus)) : held;
}

/** Moves a file to where printing starts, as far as that can be done without reading it all. */
function seekStart(
  file: Deno.FsFile,
  fileSize: number,
  options: TailFlags,
  flags: TextFlags,
): { format?: TextFormat; skip: number } {
  const { count, fromStart } = options.bytes ?? options.lines;
  if (!options.bytes) {
    return fromStart ? { skip: count } : { format: seekLastLines(file, fileSize, count, flags), skip: 0 };
  }
  const position = fromStart ? Math.min(count, fileSize) : Math.max(0, fileSize - count);
  file.seekSync(position, Deno.SeekMode.Start);
  return { format: PLAIN, skip: fromStart ? count - position : 0 };
}

function printTail(
  input: Input,
  options: TailFlags,
  flags: TextFlags,
  print: (block: Uint8Array) => void,
): void {
  const { file, size: fileSize } = input;
  const { count, fromStart } = options.bytes ?? options.lines;
  const { format, skip } = file && fileSize
    ? seekStart(file, fileSize, options, flags)
    : { skip: fromStart ? count : 0 };
  // Up to the size that it had, so that `tail log >> log` ends.
  const reader = format ? limited(input, fileSize! - file!.seekSync(0, Deno.SeekMode.Current)) : input;
  const holdsLast = !format && !fromStart;
  if (options.bytes) {
    const chunks = holdsLast
      ? lastBytes(reader, count).values()
      : chunksOf(reader, new Uint8Array(256 * KIB));
    return chunks.forEach(skipping(skip, undefined, print));
  }
  const earlierLines = format && legacyLinesBefore(file!);
  const settings = blockOptions(input, flags, { format, pieces: "characters", earlierLines });
  (holdsLast ? new LastLineBlocks(count, settings) : new LineBlocks(settings)).from(reader).forEach(
    skipping(skip, flags.delimiter ?? LF, print),
  );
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

async function follow(
  names: string[],
  options: TailFlags,
  flags: TextFlags,
  printer: Printer,
): Promise<void> {
  const { Follower, followAll, PolledPipe, printingSink, wakeFollowers } = await import(
    "./following.ts"
  );
  const followers: InstanceType<typeof Follower>[] = [];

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
      newSink: sinkFor,
      onNotice: (message) => warn(`${labelOf(name)}: ${message}`),
    });
    let isFollowed = options.retry && !isStdin(name);
    await forEachName([name], () => {
      // It stays open for as long as it is followed.
      const input = new Input(name, { decompress: !raw });
      stdout.refuseIfSame(name);
      print();
      const { file, stat } = input;
      if (!file || !stat?.isFile || compressionOfFile(file) && !raw) {
        printTail(input, options, flags, print);
        isFollowed = !input.isCompressed && (stat ? !!stat.isFifo : !!redirectedFile(0));
        if (isFollowed) {
          follower.begin(file ? new PolledPipe(file, wakeFollowers) : new Input(name), sinkFor());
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
  await followAll(followers, names.map(folderOf), {
    intervalMs: options.sleepInterval * 1000,
    isOver: () => options.pid !== undefined && !isRunning(options.pid),
    beforeWait() {
      stdout.flush();
      if (isOutputClosed()) Deno.exit();
    },
  });
  if (followers.some(({ failure }) => failure)) Deno.exitCode = 1;
}

export async function printTails(operands: string[], options: TailFlags): Promise<void> {
  const flags = {
    encoding: options.encoding,
    raw: options.raw || !!options.bytes,
    delimiter: options.zeroTerminated ? 0 : undefined,
  };
  const printer = new Printer(options.isNamed);
  if (options.follow) {
    return follow(operands.length > 0 ? operands : ["-"], options, flags, printer);
  }
  const { count, fromStart } = options.bytes ?? options.lines;
  if (count === 0 && !fromStart) return;
  await forEachInput(operands, (input) => {
    if (fromStart) stdout.refuseIfSame(input.name);
    const print = printer.for(input.label, flags);
    print();
    printTail(input, options, flags, print);
  }, { decompress: !flags.raw });
}
