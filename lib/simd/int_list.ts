// A list of 32-bit integers that JavaScript and a kernel share, such as the addresses of line ends.
import type { Arena } from "./arena.ts";

const SIZE = Int32Array.BYTES_PER_ELEMENT;

export class IntList {
  /** What a kernel is given. */
  readonly address: number;
  readonly #arena: Arena;
  readonly #first: number;

  constructor(arena: Arena, capacity: number) {
    this.address = arena.reserve(capacity * SIZE);
    this.#arena = arena;
    this.#first = this.address / SIZE;
  }

  get(index: number): number {
    return this.#arena.integers[this.#first + index];
  }

  set(index: number, value: number): void {
    this.#arena.integers[this.#first + index] = value;
  }

  addressOf(index: number): number {
    return this.address + index * SIZE;
  }

  /** For the address at which a kernel has stopped. */
  indexAt(address: number): number {
    return (address - this.address) / SIZE;
  }

  /** The first `count`, valid until the arena grows. */
  view(count: number): Int32Array {
    return this.#arena.integers.subarray(this.#first, this.#first + count);
  }
}
