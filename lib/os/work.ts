// Work that is written once, and runs with the event loop or without it.
import { isYieldDue, yieldToEventLoop } from "./event_loop.ts";

/** It yields a promise that it has to wait for, and anything else where it may pause. */
export type Work<Result = void> = Generator<unknown, Result, void>;

/** The `await` of a {@linkcode Work}. */
export function* waitFor<T>(promise: Promise<T>): Generator<Promise<void>, T, void> {
  let settled: PromiseSettledResult<T> | undefined;
  yield Promise.allSettled([promise]).then((results) => {
    [settled] = results;
  });
  if (!settled) throw new TypeError("A synchronous function cannot wait for a promise");
  if (settled.status === "rejected") throw settled.reason;
  return settled.value;
}

/** Runs it with room for signals and timers. */
export async function runWork<Result>(work: Work<Result>): Promise<Result> {
  while (true) {
    const { done, value } = work.next();
    if (done) return value;
    if (value instanceof Promise) await value;
    else if (isYieldDue()) await yieldToEventLoop();
  }
}

export function runWorkSync<Result>(work: Work<Result>): Result {
  while (true) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** The values of a sequence that also yields the promises that it waits for. */
export async function* awaiting<T>(values: Iterable<T | Promise<void>>): AsyncGenerator<T> {
  for (const value of values) {
    if (value instanceof Promise) await value;
    else yield value;
  }
}
