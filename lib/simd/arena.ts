// An instance of the kernels, and its memory.
import { KERNELS_BASE64 } from "./kernels_wasm.ts";

/** The module's exports. Each is described at its source in `assembly/`. */
export interface Kernels {
  memory: WebAssembly.Memory;
  countByte(at: number, end: number, byte: number): number;
  findByte(at: number, end: number, byte: number): number;
  passBytes(at: number, end: number, byte: number, count: number): number;
  passedCount(): number;
  replaceByte(at: number, end: number, byte: number, replacement: number): void;
  indexBytes(start: number, end: number, first: number, second: number, out: number): number;
  findNonAscii(at: number, end: number): number;
  findInvalidUtf8(at: number, end: number, refusesNul?: number): number;
  countText(at: number, end: number, state: number): void;
  findLiterals(
    start: number,
    end: number,
    at: number,
    stop: number,
    table: number,
    out: number,
    enough: number,
  ): number;
  literalsStoppedAt(): number;
  addLiteral(table: number, at: number, end: number, number: number): void;
  findLineStart(start: number, at: number, delimiter: number): number;
  findLinesWithLiteral(
    at: number,
    end: number,
    needle: number,
    length: number,
    first: number,
    second: number,
    delimiter: number,
    out: number,
  ): number;
  findLinesWithLiterals(
    at: number,
    end: number,
    table: number,
    hits: number,
    delimiter: number,
    out: number,
  ): number;
  gatherLines(
    start: number,
    ends: number,
    count: number,
    delimiter: number,
    out: number,
    copies: number,
  ): number;
  mapLineEnds(ends: number, count: number, copy: number, at: number, end: number, delimiter: number): void;
  selectRuns(job: number, at: number, end: number, ends: number, count: number, out: number): number;
  findContextStart(job: number, at: number): number;
  printRuns(job: number, run: number, last: number, out: number, outEnd: number, outNumbers: number): number;
  insertNumbers(at: number, from: number, pairs: number, count: number, base: number, out: number): number;
  findUnusual(at: number, end: number, wantsHigh: boolean, wantsCr: boolean): number;
  foldCharacters(
    at: number,
    end: number,
    out: number,
    table: number,
    isRaw: boolean,
    dropsCr: boolean,
  ): number;
  foldStoppedAt(): number;
  csvReset(joinsBlankRows?: boolean): void;
  csvIsInQuotes(): number;
  csvOpenedAt(): number;
  maskQuoted(start: number, end: number, separator: number, out: number): void;
  indexRows(
    start: number,
    end: number,
    separator: number,
    lineEnd: number,
    isCsv: boolean,
    bounds: number,
    rows: number,
    room: number,
  ): number;
  rowsHaveOddQuote(): number;
  findJsonValue(start: number, end: number, path: number, out: number): number;
  convertLineEnds(
    start: number,
    end: number,
    out: number,
    ending: number,
    endingLength: number,
    crEndsLine: boolean,
    counts: number,
  ): number;
  numberLines(start: number, end: number, out: number, label: number, width: number): number;
}

const PAGE_SIZE = 65536;
/** Kernels work on whole vectors, so they touch a little more than they are given. */
const OVERRUN = 256;

let compiled: WebAssembly.Module | undefined;
const owners = new WeakMap<ArrayBufferLike, Arena>();

/**
 * An instance of the kernels with its memory: first the fixed regions, then one window of text. A file read
 * straight into the window is scanned without a copy. Growing the memory detaches every earlier view of it, so
 * reserve all regions before reading, and keep addresses rather than views.
 */
export class Arena {
  readonly kernels: Kernels;
  /** All of the memory, as bytes, as 32-bit integers and as doubles. */
  bytes!: Uint8Array;
  integers!: Int32Array;
  doubles!: Float64Array;
  #windowStart = OVERRUN;

  constructor() {
    compiled ??= new WebAssembly.Module(Uint8Array.fromBase64(KERNELS_BASE64));
    this.kernels = new WebAssembly.Instance(compiled).exports as unknown as Kernels;
    this.#growTo(PAGE_SIZE);
  }

  /** The arena whose memory `bytes` is a view of. */
  static owning(bytes: Uint8Array): Arena | undefined {
    return owners.get(bytes.buffer);
  }

  /** Sets aside a region and gives its address. */
  reserve(size: number): number {
    const address = this.#windowStart;
    this.#windowStart += Math.ceil((size + OVERRUN) / 64) * 64;
    this.#growTo(this.#windowStart);
    return address;
  }

  int32At(address: number): number {
    return this.integers[address / Int32Array.BYTES_PER_ELEMENT];
  }

  setInt32(address: number, value: number): void {
    this.integers[address / Int32Array.BYTES_PER_ELEMENT] = value;
  }

  /** The window, at least this large. It keeps its content when it grows. */
  window(size: number): Uint8Array {
    this.#growTo(this.#windowStart + size + OVERRUN);
    return this.bytes.subarray(this.#windowStart, this.#windowStart + size);
  }

  /** The address of `bytes`, which are copied to the window unless they lie in this arena already. */
  hold(bytes: Uint8Array): number {
    if (bytes.buffer === this.bytes.buffer) return bytes.byteOffset;
    this.window(bytes.length).set(bytes);
    return this.#windowStart;
  }

  #growTo(size: number): void {
    const { memory } = this.kernels;
    const missing = size - (this.bytes?.length ?? 0);
    if (missing <= 0) return;
    memory.grow(Math.ceil(missing / PAGE_SIZE));
    this.bytes = new Uint8Array(memory.buffer);
    this.integers = new Int32Array(memory.buffer);
    this.doubles = new Float64Array(memory.buffer);
    owners.set(memory.buffer, this);
  }
}
