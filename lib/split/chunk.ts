// What a cutter is given.

/** Bytes of the input, and their marks as {@linkcode LineMarker} gives them: `mark` where a record ends. */
export interface Chunk {
  bytes: Uint8Array;
  marks: Uint8Array;
  mark: number;
  /** The number of the key of each record that ends here, and then that of the unfinished one, where it is known. */
  keys?: number[];
}

export const NO_KEY = -1;

export function chunkFrom({ bytes, marks, mark }: Chunk, start: number): Chunk {
  return { bytes: bytes.subarray(start), marks: marks.subarray(start), mark };
}
