/**
 * The kit that Byteline's scripts are made of: an option table with its help, text in any encoding, output, errors and
 * progress.
 *
 * ```ts
 * import { defineTool, forEachText, run, stdout, TEXT_OPTIONS } from "@byteline/byteline/cli";
 *
 * const tool = defineTool({
 *   name: "shout",
 *   summary: "Print text in capitals.",
 *   usage: ["[OPTIONS] [FILE...]"],
 *   options: TEXT_OPTIONS,
 * });
 *
 * if (import.meta.main) {
 *   await run(tool, (options, files) =>
 *     forEachText(files, options, (input) => {
 *       for (const line of input.lines()) stdout.write(`${line.toUpperCase()}\n`);
 *     }));
 * }
 * ```
 *
 * @module
 */
import type { ReadLinesOptions } from "../read/lines/line_options.ts";
import type { Lines } from "../read/lines/read_lines.ts";
import type { Reader, ReaderSync } from "../read/sources/readers.ts";
import type { WriterSync } from "../write/buffered_writer.ts";
import { forEachText as forEachOperand, openOperand, openText } from "./input.ts";
import { stdout as output } from "./output.ts";

export { UsageError } from "../base/errors.ts";
export type { FlagTable, Option, OptionTable } from "../base/options.ts";
export { WALK_OPTIONS, type WalkOptions } from "../scan/options.ts";
export type { FoundFile } from "../scan/walk.ts";
export * as values from "../text/values.ts";
export { loadTextWidth } from "../text/width.ts";
export { findFiles, type FindOptions } from "./find_files.ts";
export { fail, warn } from "./output.ts";
export { OutputFile, type OutputFileOptions } from "./output_file.ts";
export type { Given } from "./parse.ts";
export { Progress } from "./progress.ts";
export { type Main, run } from "./run.ts";
export { interruptSignal } from "./signals.ts";
export { TEXT_OPTIONS, type TextOptionTable } from "../text/text_options.ts";
export { defineTool, type Options, type Packaging, type Parsed, type Tool, type ValueOf } from "./tool.ts";

/** An operand that is open for reading. Its failures carry its name, and the library takes it as a source. */
export interface InputFile extends Reader, ReaderSync, Disposable {
  /** The operand, where `-` is stdin. */
  readonly name: string;
  /** The operand as a message names it. */
  readonly label: string;
}

/** An operand that is read as text, by the rules that all the tools follow. */
export interface TextInput extends InputFile {
  /** Its lines. This or `blocks` can be called once; for a header, call `next()` on the result. */
  lines(options?: Pick<ReadLinesOptions, "keepEnds" | "delimiter" | "loneCr">): Lines<string>;
  /**
   * Its text as UTF-8, for a script that needs no strings: many lines at a time, and a long line in pieces. A block is
   * valid until the next, and may be changed.
   */
  blocks(options?: { crlfToLf?: boolean }): Iterable<Uint8Array>;
}

/** The parsed {@linkcode TEXT_OPTIONS}. */
export interface TextSettings {
  /** The encoding of text without a BOM. */
  encoding?: string;
  /** Nothing is detected or decompressed. */
  raw?: boolean;
  /** A line of more bytes is an error. */
  maxLine?: number;
  /** The script's other options are passed over. */
  [other: string]: unknown;
}

/**
 * Buffered standard output. It is flushed before an operand is waited for, so call `flush` before you wait for anything else.
 * A closed pipe ends the script in silence, unless a file is still being written.
 */
export interface Output extends WriterSync {
  /** Whether it is a terminal. */
  readonly isTerminal: boolean;
  /** Whether it is a terminal, and NO_COLOR is not set. */
  readonly usesColor: boolean;
  /** The terminal's width, or 80. */
  readonly columns: number;
  /** Writes text as UTF-8, or the bytes from `start` to before `end`. Bytes that `--raw` has read come out unchanged. */
  write(data: string | Uint8Array, start?: number, end?: number): void;
  /** Writes one byte. */
  writeByte(byte: number): void;
  /** Writes what is in the buffer now. */
  flush(): void;
  /** Where the output so far stops inside a line, the next write ends that line first. Call it between two files. */
  startOnNewLine(): void;
  /** A file's name, fit to print: on a terminal, with its control characters escaped. */
  showName(name: string): string;
  /** Throws where stdout goes to this very operand, which would then be read without end. */
  refuseIfSame(name: string): void;
}

/** Standard output. */
export const stdout: Output = output;

/** Opens a file, or stdin for `-`, to read its bytes as they are stored. */
export function openInput(name: string): InputFile {
  return openOperand(name);
}

/** The lines of a small file that an option names, such as a list of patterns. With `endsWithNul`, a NUL ends each. */
export async function readAllLines(
  name: string,
  { raw = false, endsWithNul = false }: { raw?: boolean; endsWithNul?: boolean } = {},
): Promise<string[]> {
  using input = openText(name, { raw, delimiter: endsWithNul ? 0 : undefined });
  return await input.parseLines((lines) => lines);
}

/**
 * Opens each operand as text, or stdin where there is none. It reads gzip and zstd, guesses encodings and says so. A
 * file that fails is reported, and does not stop the others.
 */
export function forEachText(
  operands: string[],
  settings: TextSettings,
  use: (input: TextInput) => unknown,
): Promise<void> {
  return forEachOperand(operands, settings, use);
}

/**
 * Replaces each line of a file by what `edit` gives for it, whole or in pieces, and deletes it for null. The file keeps its encoding, BOM and
 * line ends, which an LF in the new text becomes too. It stays as it was where a character would be lost.
 */
export async function editLines(
  path: string,
  settings: TextSettings & Pick<ReadLinesOptions, "loneCr">,
  edit: (line: string) => string | Iterable<string> | null,
): Promise<void> {
  return (await import("./edit_lines.ts")).editLines(path, settings, edit);
}
