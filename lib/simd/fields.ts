// A job's settings and state, which JavaScript and a kernel share as a row of doubles.
import type { Arena } from "./arena.ts";

/** The names are in the order in which the kernel's source numbers them. */
export class Fields<Name extends string> {
  readonly address: number;
  readonly #arena: Arena;
  readonly #indexes: Record<string, number>;

  constructor(arena: Arena, values: Record<Name, number | boolean>) {
    const names = Object.keys(values) as Name[];
    this.address = arena.reserve(8 * names.length);
    this.#arena = arena;
    this.#indexes = Object.fromEntries(names.map((name, index) => [name, this.address / 8 + index]));
    for (const name of names) this.set(name, Number(values[name]));
  }

  get(name: Name): number {
    return this.#arena.doubles[this.#indexes[name]];
  }

  set(name: Name, value: number): void {
    this.#arena.doubles[this.#indexes[name]] = value;
  }
}
