// The stateless kernels on any bytes: in place where they lie in an arena, and on a copy otherwise.
import { MIB } from "../base/bytes.ts";
import { cutBefore } from "../base/utf8.ts";
import { Arena } from "./arena.ts";
import { IntList } from "./int_list.ts";

let spare: Arena | undefined;

function arenaFor(bytes: Uint8Array): Arena {
  return Arena.owning(bytes) ?? (spare ??= new Arena());
}

/** Other bytes are copied to the spare arena this many at a time, since its memory never shrinks. */
const STEP = MIB;

function needsSteps(bytes: Uint8Array): boolean {
  return bytes.length > STEP && !Arena.owning(bytes);
}

export function countByte(bytes: Uint8Array, byte: number): number {
  if (needsSteps(bytes)) {
    let count = 0;
    for (let at = 0; at < bytes.length; at += STEP) count += countByte(bytes.subarray(at, at + STEP), byte);
    return count;
  }
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  return arena.kernels.countByte(start, start + bytes.length, byte);
}

type Search = "findByte" | "findNonAscii" | "findInvalidUtf8";

function findInSteps(bytes: Uint8Array, kernel: Search, argument: number): number {
  for (let start = 0; start < bytes.length;) {
    const end = cutBefore(bytes, start + STEP);
    const index = find(bytes.subarray(start, end), kernel, argument);
    if (index >= 0) return start + index;
    start = end;
  }
  return -1;
}

function find(bytes: Uint8Array, kernel: Search, argument = 0): number {
  if (needsSteps(bytes)) return findInSteps(bytes, kernel, argument);
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  const index = arena.kernels[kernel](start, start + bytes.length, argument) - start;
  return index < bytes.length ? index : -1;
}

/** The index of the first `byte`, or -1. */
export function findByte(bytes: Uint8Array, byte: number): number {
  return find(bytes, "findByte", byte);
}

/** The index of the first byte above 127, or -1. */
export function findNonAscii(bytes: Uint8Array): number {
  return find(bytes, "findNonAscii");
}

/** The index of the first byte that starts no valid UTF-8 character, or -1. */
export function findInvalidUtf8(bytes: Uint8Array): number {
  return find(bytes, "findInvalidUtf8");
}

export function findNulOrInvalidUtf8(bytes: Uint8Array): number {
  return find(bytes, "findInvalidUtf8", 1);
}

/** Changes the bytes in place. */
export function replaceByte(bytes: Uint8Array, byte: number, replacement: number): void {
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  arena.kernels.replaceByte(start, start + bytes.length, byte, replacement);
  if (arena === spare) bytes.set(arena.bytes.subarray(start, start + bytes.length));
}

/** Goes past at most `count` of `byte`: gives how many, and the index after the last (the length, if fewer). */
export function passBytes(bytes: Uint8Array, byte: number, count: number): { passed: number; end: number } {
  if (count <= 0) return { passed: 0, end: 0 };
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  const end = arena.kernels.passBytes(start, start + bytes.length, byte, Math.min(count, bytes.length + 1));
  return { passed: arena.kernels.passedCount(), end: end - start };
}

let indexer: { arena: Arena; list: IntList } | undefined;

/** The index of each `byte`. */
export function indexesOf(bytes: Uint8Array, byte: number): Int32Array {
  if (!indexer) {
    const arena = new Arena();
    indexer = { arena, list: new IntList(arena, STEP) };
  }
  const { arena, list } = indexer;
  const indexes = new Int32Array(countByte(bytes, byte));
  for (let at = 0, found = 0; at < bytes.length; at += STEP) {
    const step = bytes.subarray(at, at + STEP);
    const start = arena.hold(step);
    const some = list.view(arena.kernels.indexBytes(start, start + step.length, byte, byte, list.address));
    for (let index = 0; index < some.length; index++) indexes[found++] = at + some[index];
  }
  return indexes;
}
