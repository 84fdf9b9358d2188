// Tells binary data from text, for the tools that change text.
import { findByte } from "../simd/bytes.ts";
import { type TextFormat, unitSize } from "./format.ts";

export class BinaryFileError extends Error {
  constructor() {
    super("binary file, skipped");
  }
}

/** Fails on a NUL, which no text holds. */
export function assertText(bytes: Uint8Array, format: Pick<TextFormat, "encoding">): void {
  const units = unitSize(format) === 2 && new Uint16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1);
  if (units ? units.includes(0) : findByte(bytes, 0) >= 0) throw new BinaryFileError();
}
