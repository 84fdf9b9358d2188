// The two sinks of a scanner: a buffer, on any thread, and the output or the caller, on the main thread.
import { MIB } from "../base/bytes.ts";
import type { FileIdentity } from "../os/file_identity.ts";
import { redirectedFile } from "../os/standard_streams.ts";
import { Arena } from "../simd/arena.ts";
import { BufferedWriter, putText, type WriterSync } from "../write/buffered_writer.ts";
import { type Report, RetryOnMainThread, type Row } from "./scanner.ts";

/** A part's output, made before it is known what came before. Its arrays share one buffer. */
export interface BufferedOutput {
  bytes: Uint8Array<ArrayBuffer>;
  /** Pairs of an offset in `bytes` and the line number that belongs there. */
  lineNumbers: Int32Array;
  /** The separator that goes first, unless nothing came before. */
  separator?: string;
  rows: Row[];
}

/** About what a row takes in memory. */
export const ROW_SIZE = 256;

/** Output waits in memory until all before it is printed, so a task that prints more than this is left to the main thread. */
const MAX_TASK_OUTPUT = 8 * MIB;

export class BufferedReport implements Report {
  // Memory that is never written to costs nothing, so these can have their full size from the start.
  readonly #bytes = new Uint8Array(MAX_TASK_OUTPUT);
  readonly #numbers = new Int32Array(MAX_TASK_OUTPUT / 4);
  #length = 0;
  #numberCount = 0;
  #separator?: string;
  #rows: Row[] = [];
  #room = MAX_TASK_OUTPUT;

  add(row: Row): void {
    if ((this.#room -= ROW_SIZE) < 0) throw new RetryOnMainThread();
    this.#rows.push(row);
  }

  write(text: string): void {
    if (text.length * 3 > this.#room || !text.isWellFormed()) throw new RetryOnMainThread();
    const end = putText(text, this.#bytes, this.#length);
    this.#room -= end - this.#length;
    this.#length = end;
  }

  writeBytes(bytes: Uint8Array, start: number, end: number): void {
    if ((this.#room -= end - start) < 0) throw new RetryOnMainThread();
    this.#bytes.set(bytes.subarray(start, end), this.#length);
    this.#length += end - start;
  }

  writeLineNumber(line: number): void {
    if ((this.#room -= 8) < 0) throw new RetryOnMainThread();
    this.#numbers[this.#numberCount++] = this.#length;
    this.#numbers[this.#numberCount++] = line;
  }

  writeNumbered(bytes: Uint8Array, pairs: Int32Array, base: number): void {
    if ((this.#room -= 4 * pairs.length) < 0) throw new RetryOnMainThread();
    shiftPairs(pairs, this.#length, base, this.#numbers, this.#numberCount);
    this.#numberCount += pairs.length;
    this.writeBytes(bytes, 0, bytes.length);
  }

  separate(separator: string): void {
    if (this.#separator === undefined && this.#length === 0) this.#separator = separator;
    else this.write(separator);
  }

  beginTask(): void {
    this.#room = MAX_TASK_OUTPUT;
  }

  /** Ends the output of one part, and begins the next. Undefined where nothing was printed. */
  take(): BufferedOutput | undefined {
    const [length, count, separator] = [this.#length, this.#numberCount, this.#separator];
    this.#length = 0;
    this.#numberCount = 0;
    this.#separator = undefined;
    if (length === 0 && separator === undefined && this.#rows.length === 0) return undefined;
    const buffer = new ArrayBuffer(count * 4 + length);
    const buffered = {
      lineNumbers: new Int32Array(buffer, 0, count),
      bytes: new Uint8Array(buffer, count * 4),
      separator,
      rows: this.#rows.splice(0),
    };
    buffered.lineNumbers.set(this.#numbers.subarray(0, count));
    buffered.bytes.set(this.#bytes.subarray(0, length));
    return buffered;
  }
}

function shiftPairs(pairs: Int32Array, offset: number, line: number, out: Int32Array, at: number): void {
  for (let index = 0; index < pairs.length; index += 2) {
    out[at + index] = pairs[index] + offset;
    out[at + index + 1] = pairs[index + 1] + line;
  }
}

/** Numbers are put in this many at a time, which keeps the work in the cache. */
const NUMBERS_AT_ONCE = 2048;
/** The most digits that a line number has. */
const NUMBER_SIZE = 16;

/** Prints at once, and keeps the rows until they are taken. */
export class DirectReport implements Report {
  /** How many lines of the file come before the present part. */
  linesBefore = 0;
  /** The file that it prints to, which must not be read. */
  readonly file?: FileIdentity;
  readonly #writer: BufferedWriter;
  readonly #ownsWriter: boolean;
  readonly #rows: Row[] = [];
  #separates = false;
  #arena?: Arena;

  /** Unless it `readsOn` in a file after printing from it, no file can grow without end. */
  constructor(
    output?: WriterSync & { statSync?(): FileIdentity | undefined },
    { readsOn = true } = {},
  ) {
    if (output !== undefined && typeof output?.writeSync !== "function") {
      throw new TypeError("`output` has no writeSync");
    }
    this.#writer = output instanceof BufferedWriter ? output : new BufferedWriter(output!);
    this.#ownsWriter = !!output && !(output instanceof BufferedWriter);
    if (readsOn) this.file = output === Deno.stdout ? redirectedFile(1) : output?.statSync?.();
  }

  /** Whether {@linkcode take} may have something to do. */
  get needsTaking(): boolean {
    return this.#ownsWriter || this.#rows.length > 0;
  }

  /** Gives the rows, and hands on the bytes. An output with a buffer of its own is flushed by its owner. */
  take(): Row[] {
    if (this.#ownsWriter) this.#writer.flush();
    return this.#rows.splice(0);
  }

  add(row: Row): void {
    row.line += this.linesBefore;
    this.#rows.push(row);
  }

  write(text: string): void {
    this.#writer.write(text);
  }

  writeBytes(bytes: Uint8Array, start: number, end: number): void {
    this.#writer.write(bytes, start, end);
  }

  writeLineNumber(line: number): void {
    this.#writer.write(`${this.linesBefore + line}`);
  }

  writeNumbered(bytes: Uint8Array, pairs: Int32Array, base: number): void {
    let written = 0;
    for (let index = 0; index < pairs.length; index += 2 * NUMBERS_AT_ONCE) {
      const some = pairs.subarray(index, index + 2 * NUMBERS_AT_ONCE);
      const text = bytes.subarray(written, some.at(-2));
      const arena = this.#arena ??= new Arena();
      const start =
        arena.window(some.byteLength + 2 * text.length + NUMBERS_AT_ONCE * NUMBER_SIZE).byteOffset;
      const textStart = start + some.byteLength;
      const out = textStart + text.length;
      arena.bytes.set(new Uint8Array(some.buffer, some.byteOffset, some.byteLength), start);
      arena.bytes.set(text, textStart);
      const end = arena.kernels.insertNumbers(
        textStart,
        written,
        start,
        some.length / 2,
        this.linesBefore + base,
        out,
      );
      this.writeBytes(arena.bytes, out, end);
      written += text.length;
    }
    this.writeBytes(bytes, written, bytes.length);
  }

  separate(separator: string): void {
    if (this.#separates) this.write(separator);
    this.#separates = true;
  }

  /** Prints what a task has buffered, and frees it: the garbage collector would let tens of megabytes pile up. */
  writeBuffered({ bytes, lineNumbers, separator, rows }: BufferedOutput): void {
    for (const row of rows) this.add(row);
    if (separator !== undefined) this.separate(separator);
    this.writeNumbered(bytes, lineNumbers, 0);
    bytes.buffer.transfer(0);
  }
}
