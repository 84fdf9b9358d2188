// Puts the indexes of a table's words in order.
import type { WordTable } from "../records/word_table.ts";

/** Fewer words are sorted sooner by comparing them. */
const SHORT_RUN = 16;
/** Bounds the recursion. */
const MOST_OFFSET = 300;

/**
 * Sorts by a number below 2^32 for each word, and hands on each run of words that tie. A native sort of numbers is
 * several times as fast as one that compares words all over the memory.
 */
function sortBy(
  words: Int32Array,
  digitOf: (word: number) => number,
  sortTies: (run: Int32Array) => void,
): void {
  const pairs = new BigUint64Array(words.length);
  const halves = new Uint32Array(pairs.buffer);
  for (let index = 0; index < words.length; index++) {
    halves[2 * index] = words[index];
    halves[2 * index + 1] = digitOf(words[index]);
  }
  pairs.sort();
  const runs: number[] = [];
  for (let index = 0, start = 0; index < words.length; index++) {
    words[index] = halves[2 * index];
    if (index + 1 < words.length && halves[2 * index + 1] === halves[2 * index + 3]) continue;
    if (index > start) runs.push(start, index + 1);
    start = index + 1;
  }
  // The runs need as much again, so a large one is not left to the collector.
  if (words.length > 100_000) pairs.buffer.transfer(0);
  for (let index = 0; index < runs.length; index += 2) sortTies(words.subarray(runs[index], runs[index + 1]));
}

/** The words are alike in their first `offset` bytes. */
export function sortBySpelling(table: WordTable, words: Int32Array, offset = 0): void {
  if (words.length < SHORT_RUN || offset > MOST_OFFSET) words.sort((a, b) => table.compare(a, b));
  else sortBy(words, (word) => table.digitOf(word, offset), (run) => sortBySpelling(table, run, offset + 3));
}

/** The commonest first, and those that are equally frequent by their spelling. */
export function sortByCount(table: WordTable, words: Int32Array): void {
  const descending = (number: number) => ~number >>> 0;
  sortBy(
    words,
    (word) => descending(table.countOf(word) / 2 ** 32),
    (run) => sortBy(run, (word) => descending(table.countOf(word)), (ties) => sortBySpelling(table, ties)),
  );
}

/** The first `limit` words in the order of {@linkcode sortByCount}, in no order. */
export function commonest(table: WordTable, limit: number): Int32Array {
  const comesFirst = (a: number, b: number) =>
    (table.countOf(b) - table.countOf(a) || table.compare(a, b)) < 0;
  // A heap with the last of the chosen words on top.
  const heap = new Int32Array(Math.min(limit, table.size)).map((_, index) => index);
  if (heap.length === table.size) return heap;
  function sink(at: number): void {
    while (2 * at + 1 < heap.length) {
      let child = 2 * at + 1;
      if (child + 1 < heap.length && comesFirst(heap[child], heap[child + 1])) child++;
      if (!comesFirst(heap[at], heap[child])) return;
      [heap[at], heap[child]] = [heap[child], heap[at]];
      at = child;
    }
  }
  for (let at = heap.length >> 1; at >= 0; at--) sink(at);
  for (let word = heap.length; word < table.size; word++) {
    if (!comesFirst(word, heap[0])) continue;
    heap[0] = word;
    sink(0);
  }
  return heap;
}
