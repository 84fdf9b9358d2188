// What the ways of finding a key share.

/** Gets a key in UTF-8, which is valid until it returns. */
export type OnKey = (bytes: Uint8Array, start: number, end: number) => void;

export type Finding = "found" | "absent" | "invalid";

export interface KeyFinder {
  find(row: number, onKey: OnKey): Finding;
}

/** One field of each row. */
export interface Field {
  find(row: number): Finding;
  /** What it has found. */
  readonly value: { bytes: Uint8Array; start: number; end: number };
}
