// Byte values, sizes, and small jobs on byte arrays.

export const LF = 0x0a;
export const CR = 0x0d;
export const KIB = 1024;
export const MIB = 1024 * KIB;
export const NO_BYTES: Uint8Array = new Uint8Array(0);

const encoder = new TextEncoder();

export function utf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function concatBytes(pieces: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let offset = 0;
  for (const piece of pieces) {
    whole.set(piece, offset);
    offset += piece.length;
  }
  return whole;
}

/** Space, tab, LF, vertical tab, form feed or CR. */
export function isAsciiSpace(byte: number): boolean {
  return byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
}

export function isContinuationByte(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** Where the text of the line `start..end` stops, given that `end` is its LF: a CR before that is no text. */
export function endBeforeCr(bytes: Uint8Array, start: number, end: number): number {
  return end > start && bytes[end - 1] === CR ? end - 1 : end;
}

/** An array of another length with the same start. The old one's memory is freed at once, and not when the collector likes. */
export function resized(bytes: Uint8Array, length: number): Uint8Array {
  return new Uint8Array((bytes.buffer as ArrayBuffer).transfer(length));
}

/** Gathers bytes in one array. */
export class ByteSink {
  length = 0;
  #buffer: Uint8Array;

  constructor(capacity: number = 64 * KIB) {
    this.#buffer = new Uint8Array(capacity);
  }

  /** Valid until the next write. */
  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.length);
  }

  write(bytes: Uint8Array): void {
    const length = this.length + bytes.length;
    if (length > this.#buffer.length) this.#buffer = resized(this.#buffer, length * 2);
    this.#buffer.set(bytes, this.length);
    this.length = length;
  }

  /** Removes the first bytes. */
  drop(count: number): void {
    if (count > 0) this.#buffer.copyWithin(0, count, this.length);
    this.length -= count;
  }
}

export function areEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}
