// Kernels that search for many literals at once.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { findByte } from "./bytes.ts";

// The table that lib/scan/literal_set.ts builds.
const NIBBLES = 0; // for each of a literal's first three bytes: 16 buckets by low nibble, 16 by high nibble
const FOLDED = 96; // 256 bytes: each byte as the trie spells it
const IS_WORD = 352; // 256 bytes: 1 for a byte that may not touch a match
const SLOT_COUNT = 608; // i32
const GRAMS = 612; // i32: the address of the filter for many literals, or 0
const NODES = 616; // i32: the address of the nodes of a radix trie, of which 0 is the root
const NODE_COUNT = 620; // i32
const EDGES = 624; // its edges, hashed; each slot is i32 key (node << 8 | byte, plus 1) and i32 node

// A node. Its label is the text between the byte of its edge and its own edges.
const NODE_SIZE = 12;
const LABEL = 0;
const LABEL_LENGTH = 4;
const LITERAL = 8; // its number + 1, where one ends here

/** V8 would build a constant vector anew in each round, so this 15 is mixed with a zero that it cannot see. */
function lowNibbles(address: i32): v128 {
  return i8x16.splat(<i8> (15 | address >>> 31));
}

function buckets(bytes: v128, nibble: v128, low: v128, high: v128): v128 {
  return v128.and(
    i8x16.relaxed_swizzle(low, v128.and(bytes, nibble)),
    i8x16.relaxed_swizzle(high, v128.and(i16x8.shr_u(bytes, 4), nibble)),
  );
}

/** The bits of the 16 addresses at which `skipToCandidates` stopped. */
let candidateBits = 0;

/** The next 16 bytes in which a literal may start, or `end` and beyond. With no call in it, the tables stay in registers. */
function skipToCandidates(at: i32, end: i32, table: i32): i32 {
  const low0 = v128.load(table, NIBBLES), high0 = v128.load(table, NIBBLES + 16);
  const low1 = v128.load(table, NIBBLES + 32), high1 = v128.load(table, NIBBLES + 48);
  const low2 = v128.load(table, NIBBLES + 64), high2 = v128.load(table, NIBBLES + 80);
  const nibble = lowNibbles(table);
  for (; at < end; at += 16) {
    const possible = v128.and(
      v128.and(buckets(v128.load(at), nibble, low0, high0), buckets(v128.load(at, 1), nibble, low1, high1)),
      buckets(v128.load(at, 2), nibble, low2, high2),
    );
    if (!v128.any_true(possible)) continue;
    candidateBits = i8x16.bitmask(i8x16.ne(possible, i8x16.splat(0)));
    break;
  }
  return at;
}

function firstSlot(key: i32, count: i32): i32 {
  return <i32> (<u64> (<u32> key * <u32> 0x9e3779b1) * <u64> count >> 32);
}

/** The address, less `EDGES`, of the slot that has this key or is free for it. */
function slotOf(table: i32, key: i32): i32 {
  const count = load<i32>(table, SLOT_COUNT);
  let slot = firstSlot(key, count);
  while (true) {
    const found = load<i32>(table + slot * 8, EDGES);
    if (found == key || found == 0) return table + slot * 8;
    slot = slot + 1 == count ? 0 : slot + 1;
  }
}

function nodeAt(table: i32, node: i32): i32 {
  return load<i32>(table, NODES) + node * NODE_SIZE;
}

function foldedAt(table: i32, at: i32): i32 {
  return <i32> load<u8>(table + <i32> load<u8>(at), FOLDED);
}

/** How many bytes of a node's label the text `at..end` starts with. */
function sharedLength(table: i32, node: i32, at: i32, end: i32): i32 {
  const label = load<i32>(node, LABEL);
  const most = min(load<i32>(node, LABEL_LENGTH), end - at);
  let length = 0;
  while (length < most && foldedAt(table, at + length) == <i32> load<u8>(label + length)) length++;
  return length;
}

function addNode(table: i32, label: i32, length: i32): i32 {
  const node = load<i32>(table, NODE_COUNT) + 1;
  store<i32>(table, node, NODE_COUNT);
  store<i32>(nodeAt(table, node), label, LABEL);
  store<i32>(nodeAt(table, node), length, LABEL_LENGTH);
  return node;
}

function setEdge(slot: i32, key: i32, node: i32): void {
  store<i32>(slot, key, EDGES);
  store<i32>(slot, node, EDGES + 4);
}

/** Adds the literal `at..end`, which is folded in place and has to stay there. It takes two nodes at the most. */
export function addLiteral(table: i32, at: i32, end: i32, number: i32): void {
  for (let next = at; next < end; next++) store<u8>(next, foldedAt(table, next));
  let node = 0;
  while (at < end) {
    const key = (node << 8 | <i32> load<u8>(at++)) + 1;
    const slot = slotOf(table, key);
    node = load<i32>(slot, EDGES + 4);
    if (node == 0) setEdge(slot, key, node = addNode(table, at, end - at));
    const old = nodeAt(table, node);
    const shared = sharedLength(table, old, at, end);
    at += shared;
    const label = load<i32>(old, LABEL), length = load<i32>(old, LABEL_LENGTH);
    if (shared == length) continue;
    // A new node takes the shared start of the label, and the old one hangs below it.
    const upper = addNode(table, label, shared);
    const lowerKey = (upper << 8 | <i32> load<u8>(label + shared)) + 1;
    setEdge(slot, key, upper);
    setEdge(slotOf(table, lowerKey), lowerKey, node);
    store<i32>(old, label + shared + 1, LABEL);
    store<i32>(old, length - shared - 1, LABEL_LENGTH);
    node = upper;
  }
  if (!load<i32>(nodeAt(table, node), LITERAL)) store<i32>(nodeAt(table, node), number + 1, LITERAL);
}

/** Walks the trie from `at`, stores an (address, literal) pair for each literal there, and gives the new `out`. */
function storeMatchesAt(at: i32, end: i32, table: i32, out: i32): i32 {
  // The hot loop, in which calling `slotOf` and `sharedLength` costs a fifth.
  const nodes = load<i32>(table, NODES), count = load<i32>(table, SLOT_COUNT);
  for (let next = at, number = 0; next < end;) {
    const key = (number << 8 | foldedAt(table, next++)) + 1;
    let slot = firstSlot(key, count);
    for (
      let found = 0;
      (found = load<i32>(table + slot * 8, EDGES)) != key;
      slot = slot + 1 == count ? 0 : slot + 1
    ) {
      if (found == 0) return out;
    }
    number = load<i32>(table + slot * 8, EDGES + 4);
    const node = nodes + number * NODE_SIZE;
    const labelEnd = next + load<i32>(node, LABEL_LENGTH);
    if (labelEnd > end) return out;
    for (let label = load<i32>(node, LABEL); next < labelEnd; next++, label++) {
      if (foldedAt(table, next) != <i32> load<u8>(label)) return out;
    }
    const literal = load<i32>(node, LITERAL);
    if (literal && (next == end || !load<u8>(table + <i32> load<u8>(next), IS_WORD))) {
      store<i32>(out, at);
      store<i32>(out, literal - 1, 4);
      out += 8;
    }
  }
  return out;
}

let stoppedAt = 0;

/** Where the last `findLiterals` has to go on from. */
export function literalsStoppedAt(): i32 {
  return stoppedAt;
}

/** A byte for each pair of bytes that starts a short literal, and then one for each hash of a longer one's first four. */
const PAIRS_SIZE = 0x10000;

function isGramKnown(at: i32, grams: i32): i32 {
  const gram = load<u32>(at) | 0x20202020;
  return <i32> load<u8>(grams + (gram & 0xffff)) |
    <i32> load<u8>(grams + (gram * 0x9e3779b1 >> 14), PAIRS_SIZE);
}

/** A bit for each of 16 addresses at which one of many literals may start. */
function knownGrams(at: i32, grams: i32): i32 {
  let bits = 0;
  for (let index = 0; index < 16; index += 4) {
    const from = at + index;
    bits |=
      (isGramKnown(from, grams) | isGramKnown(from + 1, grams) << 1 | isGramKnown(from + 2, grams) << 2 |
        isGramKnown(from + 3, grams) << 3) << index;
  }
  return bits;
}

/**
 * Stores an (address, literal) pair for each occurrence that starts in `at..stop`, in the text `start..end`, and
 * gives their number. It stops after the address at which it has `enough`.
 */
export function findLiterals(
  start: i32,
  end: i32,
  at: i32,
  stop: i32,
  table: i32,
  out: i32,
  enough: i32,
): i32 {
  const grams = load<i32>(table, GRAMS);
  let next = out;
  for (; (at = skipToCandidates(at, stop, table)) < stop; at += 16) {
    let bits = candidateBits;
    if (grams) bits &= knownGrams(at, grams);
    for (; bits; bits &= bits - 1) {
      const candidate = at + ctz(bits);
      if (candidate > start && load<u8>(table + <i32> load<u8>(candidate - 1), IS_WORD)) continue;
      next = storeMatchesAt(candidate, end, table, next);
      if (next - out >= enough * 8) {
        stoppedAt = candidate + 1;
        return (next - out) >> 3;
      }
    }
  }
  stoppedAt = stop;
  return (next - out) >> 3;
}

/** Stores the end of each line that holds a literal, and gives their number. `hits` is room for `findLiterals`. */
export function findLinesWithLiterals(
  start: i32,
  end: i32,
  table: i32,
  hits: i32,
  delimiter: i32,
  out: i32,
): i32 {
  let count = 0;
  for (let at = start; findLiterals(start, end, at, end, table, hits, 1); count++) {
    const lineEnd = findByte(load<i32>(hits), end, delimiter);
    store<i32>(out + 4 * count, lineEnd);
    at = lineEnd + 1;
  }
  return count;
}
