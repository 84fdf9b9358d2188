// Decides how many threads a copy is worth, and cuts its files into batches for them.
import { KIB } from "../base/bytes.ts";
import { folderOf } from "../os/paths.ts";
import { spareDescriptors } from "../os/worker_calls.ts";
import { WORKER_START_MS } from "../scan/pool.ts";
import type { Item } from "./item.ts";

/** Items, and between them the promises that the walk waits for. */
export type Walk = IteratorObject<Item | Promise<void>>;

const BATCH_SIZE = 48;
/** A few files may be large ones, which are better spread. */
const LEAST_BATCHES = 16;
/** On a quick disk, fewer files than this are done before a worker has started. */
export const WORTH_WORKERS = 1000;
/** Opening and renaming a file take a tenth of this where no call leaves the machine. */
export const SLOW_CALLS_MS = 0.5;
/** A skipped file that took less would make too little of the files that are to be copied. */
const SLOW_SKIP_MS = 2;
/** Each costs memory, and with more of them the server is the limit. */
const MAX_WAITING_THREADS = 16;
/** Deno has this many threads for calls that wait. */
const MAX_FILES_AT_ONCE = 32;
/** A share takes a call for about this many bytes. A file that needs many of them shows whether bytes are slow too. */
const [BYTES_PER_CALL, MANY_CALLS] = [128 * KIB, 8];

/** Of one file's copy. */
export interface Timing {
  bytes: number;
  elapsedMs: number;
  openingMs: number;
  renamingMs: number;
  isSkipped: boolean;
}

/** Whether much of the time went to waiting for answers, and not to carrying the bytes. */
export function hasSlowCalls({ bytes, elapsedMs, openingMs, renamingMs, isSkipped }: Timing): boolean {
  const callMs = openingMs + renamingMs;
  if (isSkipped) return callMs > SLOW_SKIP_MS;
  const calls = bytes / BYTES_PER_CALL;
  return callMs > SLOW_CALLS_MS && (calls < MANY_CALLS || callMs * calls > elapsedMs / 3);
}

/** For files like one with slow calls. A thread that waits needs no core, so only its start counts against it. */
export function threadsFor(items: Item[], { elapsedMs, renamingMs }: Timing, mayHaveMore: boolean): number {
  // With this many, their starts and each one's share of the work add up to the least.
  const best = Math.round(Math.sqrt(items.length * elapsedMs / WORKER_START_MS));
  // The kernel lets one thread at a time make a name in a folder.
  const folders = mayHaveMore ? Infinity : new Set(items.map(({ target }) => folderOf(target))).size;
  const inTurn = folders * Math.ceil(elapsedMs / renamingMs);
  return Math.max(1, Math.min(best, inTurn || 1, items.length, MAX_WAITING_THREADS));
}

/** How many small files can wait for their calls at once. Each holds itself, its copy and their two folders open. */
export function filesAtOnce(): number {
  return Math.max(1, Math.floor(spareDescriptors(4 * (MAX_FILES_AT_ONCE + 1)) / 4) - 1);
}

/** Takes the first items from a walk. */
export function* lookAhead(walk: Walk): Generator<Promise<void>, Item[]> {
  const first: Item[] = [];
  while (first.length < WORTH_WORKERS) {
    const { done, value } = walk.next();
    if (done) break;
    if (value instanceof Promise) yield value;
    else first.push(value);
  }
  return first;
}

/** A batch is of neighbours, so that those who work on two seldom meet in a folder. */
export function* batchesOf(first: Item[], rest: Walk, leastCount = 0): Generator<Item[] | Promise<void>> {
  const share = Math.ceil(first.length / Math.max(LEAST_BATCHES, leastCount));
  const size = Math.min(BATCH_SIZE, share);
  let batch: Item[] = [];
  for (const part of [first, rest]) {
    for (const item of part) {
      if (item instanceof Promise) {
        yield item;
        continue;
      }
      if (batch.push(item) < size) continue;
      yield batch;
      batch = [];
    }
  }
  if (batch.length > 0) yield batch;
}
