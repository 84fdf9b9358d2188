/**
 * Prints the end of files, and can follow them as they grow.
 *
 * ```sh
 * deno run -R tools/tail.ts -3 fixtures/text.txt
 * ```
 *
 * @module
 */
import { KIB, LF } from "../lib/base/bytes.ts";
import { detectorFor } from "../lib/cli/encodings.ts";
import { forEachInput, forEachName, Input, isStdin, labelOf, refuseIfOutput } from "../lib/cli/input.ts";
import { showName, stdout, warn } from "../lib/cli/output.ts";
import type { Given } from "../lib/cli/parse.ts";
import { run } from "../lib/cli/run.ts";
import { blockOptions, printableFrom } from "../lib/cli/text.ts";
import { ENCODING_OPTIONS, type TextFlags } from "../lib/cli/text_options.ts";
import { defineTool, type Options } from "../lib/cli/tool.ts";
import { integer, seconds, size } from "../lib/text/values.ts";
import { PLAIN, type TextFormat } from "../lib/encoding/format.ts";
import { looksWestern } from "../lib/encoding/western.ts";
import { folderOf } from "../lib/os/paths.ts";
import { isOutputClosed, redirectedFile } from "../lib/os/standard_streams.ts";
import { compressionOfFile } from "../lib/read/decompressed.ts";
import { trueSize } from "../lib/read/file_format.ts";
import { LastLineBlocks, seekLastLines } from "../lib/read/last_lines.ts";
import { LineBlocks, type LineBlocksOptions } from "../lib/read/line_blocks.ts";
import { chunksOf, limited, readAt } from "../lib/read/source.ts";
import { passBytes } from "../lib/simd/bytes.ts";
import type { ReaderSync } from "../mod.ts";

interface Amount {
  count: number;
  /** `count` is how many to skip, not how many to print. */
  fromStart: boolean;
}

function amount(text: string): Amount {
  const count = size(0, Infinity)(text.replace(/^[+-]/, ""));
  return text.startsWith("+")
    ? { count: Math.max(0, count - 1), fromStart: true }
    : { count, fromStart: false };
}

/** `+2`, `-2c`, `-5f` and the like, as the first argument. */
function modernise(args: readonly string[]): readonly string[] {
  const [first = "", ...rest] = args;
  const match = /^(?:(\+)(\d*)|-(\d+))([bcl]?)(f?)$/.exec(first);
  // Before several files, GNU takes `+2` for a name.
  if (!match || (match[1] && rest.filter((arg) => arg !== "--").length > 1)) return args;
  const [, sign = "", digits = match[3], , unit, follows] = match;
  const option = unit === "b" || unit === "c" ? "-c" : "-n";
  return [option, `${sign}${digits || 10}${unit === "b" ? unit : ""}`, ...follows ? ["-f"] : [], ...rest];
}

export const tool = defineTool({
  name: "tail",
  summary: "Print the last lines of files.",
  usage: ["[OPTIONS] [FILE...]", "{+|-}N[b|c|l][f] [FILE]"],
  modernise,
  numberOption: "lines",
  options: {
    lines: {
      short: "n",
      value: "[+]N",
      parse: amount,
      default: "10",
      help: "the last N lines, or from line N on; also -N",
    },
    bytes: { short: "c", value: "[+]N", parse: amount, help: "the last N bytes, or from byte N on" },
    f: {
      short: "f",
      shortOnly: true,
      help: "print what is added, through truncation, renaming and re-creation",
    },
    followAndRetry: { short: "F", shortOnly: true, help: "the same as -f --retry" },
    follow: {
      value: "WHAT",
      bare: "name",
      choices: ["name", "descriptor"],
      help: "as -f, where descriptor ignores a new file of the same name",
    },
    retry: { help: "wait for a file that does not exist yet" },
    pid: { value: "PID", parse: integer(1, 2 ** 31 - 1), help: "stop following when this process has ended" },
    sleepInterval: {
      short: "s",
      value: "SECONDS",
      parse: seconds,
      default: "1",
      help: "look at least this often",
    },
    quiet: { short: "q", alias: "silent", overrides: ["verbose"], help: "never print file names" },
    verbose: { short: "v", overrides: ["quiet"], help: "always print file names" },
    zeroTerminated: { short: "z", help: "lines end with NUL" },
    ...ENCODING_OPTIONS,
  },
  examples: [
    ["The last three lines of each", "bl-tail -3 fixtures/text.txt fixtures/notepad.txt"],
    ["All but the header", "bl-tail -n +2 fixtures/orders.csv"],
  ],
  differences: [
    "`-f` also goes on to a new file that takes the name. `--follow=descriptor` is GNU's `-f`.",
    "`-N` works with several files. Standard input is read through, even where it is a file.",
  ],
});

type Flags = Options<typeof tool>;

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
        stdout.write(`${this.#current ? "\n" : ""}==> ${showName(label)} <==\n`);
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
  options: Flags,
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

/** The last lines may be too few to show their encoding, so the text before them is judged with them. */
function tailOptions(input: Input, flags: TextFlags, format?: TextFormat): LineBlocksOptions {
  const { file } = input;
  if (!file || !format) return blockOptions(input, flags, { format, pieces: "characters" });
  const detect = detectorFor(input.label);
  function detectEncoding(sample: Uint8Array): string | undefined {
    const earlier = linesBeforePosition(file!);
    const text = earlier.length > sample.length ? earlier : sample;
    return looksWestern(text) ? "windows-1252" : detect(text);
  }
  return blockOptions(input, flags, { format, pieces: "characters", isExcerpt: true, detectEncoding });
}

function linesBeforePosition(file: Deno.FsFile): Uint8Array {
  const position = file.seekSync(0, Deno.SeekMode.Current);
  const start = Math.max(0, position - 16 * KIB);
  const bytes = readAt(file, start, new Uint8Array(position - start));
  return bytes.subarray(start > 0 ? bytes.indexOf(LF) + 1 : 0, bytes.lastIndexOf(LF) + 1);
}

function printTail(input: Input, options: Flags, flags: TextFlags, print: (block: Uint8Array) => void): void {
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
  const settings = tailOptions(input, flags, format);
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

async function follow(names: string[], options: Flags, flags: TextFlags, printer: Printer): Promise<void> {
  const { Follower, followAll, PolledPipe, printingSink, wakeFollowers } = await import(
    "../lib/tools/tail/following.ts"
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
      detectEncoding: detectorFor(labelOf(name)),
    };
    const sinkFor = (format?: TextFormat) =>
      printingSink({ ...settings, format }, (block) => printBlock(block));
    const follower = new Follower(name, {
      byName: options.follow !== "descriptor" && !isStdin(name),
      newSink: sinkFor,
      onNotice: (message) => warn(`${labelOf(name)}: ${message}`),
    });
    let isFollowed = (options.retry || options.followAndRetry) && !isStdin(name);
    await forEachName([name], () => {
      // It stays open for as long as it is followed.
      const input = new Input(name, { decompress: !raw });
      refuseIfOutput(name);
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
      follower.begin(file, sinkFor(file.seekSync(0, Deno.SeekMode.Current) > 0 ? format : undefined));
      while (follower.advance());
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
}

async function main(options: Flags, operands: string[], given: Given[]): Promise<void> {
  // Of -c and -N, the later counts.
  if (given.findLast(([key]) => key === "lines" || key === "bytes")?.[0] !== "bytes") {
    options.bytes = undefined;
  }
  const flags = {
    encoding: options.encoding,
    raw: options.raw || !!options.bytes,
    delimiter: options.zeroTerminated ? 0 : undefined,
  };
  const printer = new Printer(options.verbose || (operands.length > 1 && !options.quiet));
  if (options.f || options.followAndRetry || options.follow) {
    return follow(operands.length > 0 ? operands : ["-"], options, flags, printer);
  }
  const { count, fromStart } = options.bytes ?? options.lines;
  if (count === 0 && !fromStart) return;
  await forEachInput(operands, (input) => {
    if (fromStart) refuseIfOutput(input.name);
    const print = printer.for(input.label, flags);
    print();
    printTail(input, options, flags, print);
  }, { decompress: !flags.raw });
}

if (import.meta.main) await run(tool, main);
