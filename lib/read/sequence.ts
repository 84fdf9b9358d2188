// Asynchronous values, with the helpers of an iterator.
import { checkInteger } from "../base/checks.ts";
import { passMark } from "./sources/own_lines.ts";

/** Values to loop over once with `for await`, with the commonest helpers of a synchronous iterator. */
export interface AsyncSequence<T> extends AsyncIterableIterator<T, undefined>, AsyncDisposable {
  /** Gives what `change` makes of each value, once that has resolved. */
  map<U>(change: (value: T, index: number) => U | PromiseLike<U>): AsyncSequence<U>;
  /** Gives the values that are of a narrower type. */
  filter<U extends T>(test: (value: T, index: number) => value is U): AsyncSequence<U>;
  /** Gives the values that pass `test`. */
  filter(test: (value: T, index: number) => unknown): AsyncSequence<T>;
  /** Gives at most `count` values, and then closes the source without waiting for another. */
  take(count: number): AsyncSequence<T>;
  /** Gathers all the values. */
  toArray(): Promise<T[]>;
}

export type Step<T> = Promise<IteratorResult<T, undefined>>;

export const END = { done: true, value: undefined } as const;

export abstract class Sequence<T> implements AsyncSequence<T> {
  abstract next(): Step<T>;
  abstract return(): Step<T>;

  map<U>(change: (value: T, index: number) => U | PromiseLike<U>): AsyncSequence<U> {
    return derived(this, async function* (values) {
      let index = 0;
      for await (const value of values) yield change(value, index++);
    }, { isMapped: true });
  }

  filter(test: (value: T, index: number) => unknown): AsyncSequence<T> {
    return derived(this, async function* (values) {
      let index = 0;
      for await (const value of values) if (await test(value, index++)) yield value;
    });
  }

  take(count: number): AsyncSequence<T> {
    checkInteger("count", count ?? NaN, 0, Infinity);
    return derived(this, async function* (values) {
      if (count === 0) return void await values.return();
      for await (const value of values) {
        yield value;
        if (--count === 0) return;
      }
    });
  }

  toArray(): Promise<T[]> {
    return Array.fromAsync(this);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.return();
  }
}

class Generated<T> extends Sequence<T> {
  readonly #generator: AsyncGenerator<T, void>;
  readonly #origin?: Sequence<unknown>;

  constructor(generator: AsyncGenerator<T, void>, origin?: Sequence<unknown>) {
    super();
    this.#generator = generator;
    this.#origin = origin;
  }

  next(): Step<T> {
    return this.#generator.next() as Step<T>;
  }

  async return(): Step<T> {
    // A generator that has not begun would close nothing, and one that is waiting would not end.
    await this.#origin?.return();
    await this.#generator.return();
    return END;
  }
}

function derived<T, U>(
  origin: Sequence<T>,
  generate: (values: Sequence<T>) => AsyncGenerator<U, void>,
  { isMapped = false } = {},
): AsyncSequence<U> {
  return passMark(origin, new Generated(generate(origin), origin), isMapped);
}

/** Gives a generator the helpers. */
export function sequenceOf<T>(generator: AsyncGenerator<T, void>): AsyncSequence<T> {
  return new Generated(generator);
}

/** It is written out by hand: a generator costs more per value than all the rest. */
class Batched<T> extends Sequence<T> {
  readonly #batches: AsyncGenerator<T[], void>;
  readonly #signal?: AbortSignal;
  #batch: T[] = [];
  #next = 0;
  #loading?: Step<T>;

  constructor(batches: AsyncGenerator<T[], void>, signal?: AbortSignal) {
    super();
    this.#batches = batches;
    this.#signal = signal;
  }

  next(): Step<T> {
    // Calls that overlap are answered in order.
    if (this.#loading) return this.#loading.then(() => this.next(), () => this.next());
    if (this.#next < this.#batch.length && !this.#signal?.aborted) {
      return Promise.resolve({ done: false, value: this.#batch[this.#next++] });
    }
    return this.#loading = this.#firstOfNextBatch().finally(() => this.#loading = undefined);
  }

  async return(): Step<T> {
    await this.#batches.return();
    this.#batch = [];
    return END;
  }

  async #firstOfNextBatch(): Step<T> {
    this.#batch = [];
    while (this.#batch.length === 0) {
      const { done, value } = await this.#batches.next();
      if (done) return END;
      this.#batch = value;
    }
    this.#next = 1;
    return { done: false, value: this.#batch[0] };
  }
}

/** The values of one batch after another. After the signal it asks for the next, which has to fail. */
export function inBatches<T>(batches: AsyncGenerator<T[], void>, signal?: AbortSignal): AsyncSequence<T> {
  return new Batched(batches, signal);
}
