// The stateless kernels on any bytes: in place where they lie in an arena, and on a copy otherwise.
import { Arena } from "./arena.ts";

let spare: Arena | undefined;

function arenaFor(bytes: Uint8Array): Arena {
  return Arena.owning(bytes) ?? (spare ??= new Arena());
}

export function countByte(bytes: Uint8Array, byte: number): number {
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  return arena.kernels.countByte(start, start + bytes.length, byte);
}

function find(bytes: Uint8Array, kernel: "findByte" | "findNonAscii" | "findInvalidUtf8", byte = 0): number {
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  const index = arena.kernels[kernel](start, start + bytes.length, byte) - start;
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

/** Goes past at most `count` of `byte`: gives how many, and the index after the last (the length, if fewer). */
export function passBytes(bytes: Uint8Array, byte: number, count: number): { passed: number; end: number } {
  if (count <= 0) return { passed: 0, end: 0 };
  const arena = arenaFor(bytes);
  const start = arena.hold(bytes);
  const end = arena.kernels.passBytes(start, start + bytes.length, byte, Math.min(count, bytes.length + 1));
  return { passed: arena.kernels.passedCount(), end: end - start };
}
