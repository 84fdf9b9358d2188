// The kernel that finds the matches within a line, by tables that lib/regex/span_tables.ts fills as it asks.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { sequenceLength } from "./text.ts";

// The layout of lib/regex/span_tables.ts.
const MISSING = 0; // three i32: the table, state and character whose entry was 0
const STARTS = 64;
const SPANS = 0x41000;
const COLUMNS = 0xc2000;
const BACKWARDS = 0x1d2000;
const FORWARDS = 0x5d3000;
const LONGEST_LINE = 0x10000;
/** What is read beyond either end of a line. */
const EDGE = 0xd800;

const MATCHED = 1;
const DEAD = 2;

/** The length of the character that `codeAt` last read. */
let codeLength = 1;

/** A character above ASCII, or -1. */
function codeAt(at: i32, end: i32): i32 {
  codeLength = sequenceLength(at, end);
  if (codeLength == 0) return -1;
  let code = <i32> load<u8>(at) & 0x7f >> codeLength;
  for (let index = 1; index < codeLength; index++) code = code << 6 | <i32> load<u8>(at + index) & 0x3f;
  return code;
}

/** The same for the one that ends at `at`. */
function codeBefore(start: i32, at: i32): i32 {
  let lead = at - 1;
  while (lead > start && (load<u8>(lead) & 0xc0) == 0x80) lead--;
  const code = codeAt(lead, at);
  return lead + codeLength == at ? code : -1;
}

/** The state after a character, or 0. State 0 leads to the state that starts after the character. */
function step(tables: i32, table: i32, state: i32, code: i32): i32 {
  const column = <i32> load<u8>(tables + code, COLUMNS);
  const next = load<i32>(tables + table + 4 * column + 4 * (state & ~(MATCHED | DEAD)));
  if (next) return next;
  store<i32>(tables, table, MISSING);
  store<i32>(tables, state, MISSING + 4);
  store<i32>(tables, code, MISSING + 8);
  return 0;
}

/** Stores each place where a match starts, from the last to the first, and gives the end of the list, or 0. */
function listStarts(tables: i32, start: i32, end: i32): i32 {
  let out = tables + STARTS;
  let state = step(tables, BACKWARDS, 0, EDGE);
  for (let at = end; state && !(state & DEAD);) {
    let code = at > start ? <i32> load<u8>(at - 1) : EDGE;
    let length = 1;
    if (code >= 0x80 && at > start) {
      if ((code = codeBefore(start, at)) < 0) return 0;
      length = codeLength;
    }
    state = step(tables, BACKWARDS, state, code);
    store<i32>(out, at);
    out += 4 * (state & MATCHED);
    at -= length;
  }
  return state ? out : 0;
}

/** How many more bytes may be read for this line's matches. */
let allowance = 0;

/** Where the match that starts at `from` ends, or 0. */
function matchEnd(tables: i32, start: i32, end: i32, from: i32): i32 {
  let before = from > start ? <i32> load<u8>(from - 1) : EDGE;
  if (before >= 0x80 && from > start && (before = codeBefore(start, from)) < 0) return 0;
  let state = step(tables, FORWARDS, 0, before);
  let found = from;
  let at = from;
  while (state && !(state & DEAD)) {
    let code = at < end ? <i32> load<u8>(at) : EDGE;
    let length = 1;
    if (code >= 0x80 && at < end) {
      if ((code = codeAt(at, end)) < 0) return 0;
      length = codeLength;
    }
    state = step(tables, FORWARDS, state, code);
    if (state & MATCHED) found = at;
    at += length;
  }
  allowance -= at - from;
  return state && allowance >= 0 ? found : 0;
}

/** The address of the pairs that `findSpans` stores. */
export function spansIn(tables: i32): i32 {
  return tables + SPANS;
}

/**
 * Stores the start and end of each match in a line that is not empty, and gives the end of the list. It gives 0 for
 * a line that needs a missing entry, is too long, is not UTF-8, or would take quadratic time.
 */
export function findSpans(tables: i32, start: i32, end: i32): i32 {
  if (end - start > LONGEST_LINE) return 0;
  let next = listStarts(tables, start, end);
  if (!next) return 0;
  allowance = 8 * (end - start) + 1024;
  let out = spansIn(tables);
  for (let searchedTo = start; (next -= 4) >= tables + STARTS;) {
    const from = load<i32>(next);
    if (from < searchedTo) continue;
    if (!(searchedTo = matchEnd(tables, start, end, from))) return 0;
    store<i32>(out, from);
    store<i32>(out, searchedTo, 4);
    if (searchedTo > from) out += 8;
  }
  return out;
}
