// Prints the end of one file.
import type { ReaderSync } from "../../../mod.ts";
import { KIB, LF } from "../../base/bytes.ts";
import { printableFrom } from "../../cli/input.ts";
import { stdout } from "../../cli/output.ts";
import { PLAIN, type TextFormat } from "../../encoding/format.ts";
import type { Input, TextFlags } from "../../read/input.ts";
import { seekLastLines } from "../../read/lines/last_lines.ts";
import { chunksOf, limited } from "../../read/sources/readers.ts";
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
export class Printer {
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
export function skipping(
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
export function seekStart(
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

export function printTail(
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
  input.lineBlocks(
    { format, pieces: "characters", earlierLines, last: holdsLast ? count : undefined },
    reader,
  )
    .forEach(skipping(skip, flags.delimiter ?? LF, print));
}
