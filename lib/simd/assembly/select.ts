// The kernel that takes a search from its matching lines to the runs of lines that are printed.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { countByte, passBytes, passedCount } from "./bytes.ts";
import { integerIn, numberIn, setField } from "./fields.ts";
import { findLineStart } from "./lines.ts";

// The fields of lib/search/selection.ts.
const DELIMITER = 0;
const INVERTS = 1;
const BEFORE = 2;
const AFTER = 3;
const SELECTED = 4;
const LIMIT = 5;
const AFTER_LEFT = 6;
const UNTAKEN = 7;
const LAST_SELECTED_END = 8;

/** A run is three i32: its start, its end, and whether its lines are selected or context. */
export const RUN_SIZE = 12;

function addRun(job: i32, out: i32, start: i32, end: i32, isSelected: bool): i32 {
  if (start == end) return out;
  store<i32>(out, start);
  store<i32>(out, end, 4);
  store<i32>(out, <i32> isSelected, 8);
  setField(job, UNTAKEN, end);
  return out + RUN_SIZE;
}

/** The start of the lines that are context before a line at `at`, and are in no run yet. */
export function findContextStart(job: i32, at: i32): i32 {
  const untaken = integerIn(job, UNTAKEN), before = integerIn(job, BEFORE);
  if (before >= at - untaken) return untaken;
  for (let left = before; left > 0 && at > untaken; left--) {
    at = findLineStart(untaken, at - 1, integerIn(job, DELIMITER));
  }
  return at;
}

/** Takes as many of these lines as are context after a selected one. */
function takeContext(job: i32, out: i32, start: i32, end: i32): i32 {
  if (start == end || numberIn(job, AFTER_LEFT) == 0) return out;
  const stop = passBytes(start, end, integerIn(job, DELIMITER), integerIn(job, AFTER_LEFT));
  setField(job, AFTER_LEFT, numberIn(job, AFTER_LEFT) - passedCount());
  return addRun(job, out, start, stop, false);
}

/** Selects as many of these lines as the limit allows. */
function takeSelected(job: i32, out: i32, start: i32, end: i32): i32 {
  const left = numberIn(job, LIMIT) - numberIn(job, SELECTED);
  if (start == end || left == 0) return takeContext(job, out, start, end);
  const delimiter = integerIn(job, DELIMITER);
  // The last line may lack its delimiter.
  const count = integerIn(job, INVERTS) ? countByte(start, end - 1, delimiter) + 1 : 1;
  const stop = count > left ? passBytes(start, end, delimiter, <i32> left) : end;
  if (numberIn(job, BEFORE) > 0) out = addRun(job, out, findContextStart(job, start), start, false);
  out = addRun(job, out, start, stop, true);
  setField(job, SELECTED, numberIn(job, SELECTED) + min<f64>(count, left));
  setField(job, LAST_SELECTED_END, stop);
  setField(job, AFTER_LEFT, numberIn(job, AFTER));
  return takeContext(job, out, stop, end);
}

/** Stores the runs for the lines `at..end`, of which `count` match and end at the addresses at `ends`. Gives the end of the runs. */
export function selectRuns(job: i32, at: i32, end: i32, ends: i32, count: i32, out: i32): i32 {
  const delimiter = integerIn(job, DELIMITER), inverts = integerIn(job, INVERTS);
  for (let index = 0; index <= count; index++) {
    const lineEnd = index < count ? load<i32>(ends + 4 * index) : end;
    const start = index < count ? findLineStart(at, lineEnd, delimiter) : end;
    const next = min(lineEnd + 1, end);
    if (inverts) out = takeContext(job, takeSelected(job, out, at, start), start, next);
    else out = takeSelected(job, takeContext(job, out, at, start), start, next);
    at = next;
  }
  return out;
}
