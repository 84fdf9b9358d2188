// Runs of neighbouring lines that are all selected, or all context, as the kernels store them.
import type { Arena } from "../simd/arena.ts";
import { IntList } from "../simd/int_list.ts";

const [START, END, IS_SELECTED, FIELD_COUNT] = [0, 1, 2, 3];

/** Starts and ends are addresses in the arena. */
export class Runs {
  count = 0;
  readonly #fields: IntList;

  constructor(arena: Arena, capacity: number) {
    this.#fields = new IntList(arena, capacity * FIELD_COUNT);
  }

  startOf(run: number): number {
    return this.#fields.get(run * FIELD_COUNT + START);
  }

  endOf(run: number): number {
    return this.#fields.get(run * FIELD_COUNT + END);
  }

  isSelected(run: number): boolean {
    return this.#fields.get(run * FIELD_COUNT + IS_SELECTED) === 1;
  }

  /** Drops the lines before `start` from a run. */
  moveStart(run: number, start: number): void {
    this.#fields.set(run * FIELD_COUNT + START, start);
  }

  addressOf(run: number): number {
    return this.#fields.addressOf(run * FIELD_COUNT);
  }

  /** For the address at which a kernel has stopped. */
  runAt(address: number): number {
    return this.#fields.indexAt(address) / FIELD_COUNT;
  }
}
