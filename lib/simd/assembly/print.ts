// The kernels that print runs of lines, and fill in their numbers.
// @ts-nocheck: AssemblyScript, which its own compiler checks.
import { countByte, findByte } from "./bytes.ts";
import { copyLine } from "./copy.ts";
import { integerIn, numberIn, setField } from "./fields.ts";
import { findLineStart } from "./lines.ts";
import { RUN_SIZE } from "./select.ts";
import { findSpans, spansIn } from "./spans.ts";
import { findInvalidUtf8 } from "./text.ts";

// The fields of lib/search/print_kernel.ts.
const DELIMITER = 0;
const INVERTS = 1;
const IS_RAW = 2;
const DROPS_CR = 3;
const NUMBERS_LINES = 4;
const SPAN_TABLES = 5;
const PREFIXES = 6;
const PREFIX_LENGTH = 7;
const SEPARATOR = 8;
const SEPARATOR_LENGTH = 9;
const PRINTED_TO = 10;
const COUNTED_TO = 11;
const LINE = 12;
const TEXT_END = 13;
const NUMBERS_END = 14;
const HIDDEN_LENGTH = 15;

let textStart = 0;
let textLimit = 0;
let text = 0;
let numbers = 0;

/** Prints `from..to` as a line, after its name and number. Gives whether there was room. */
function printLine(job: i32, from: i32, to: i32, line: i32, isSelected: i32): bool {
  const prefixLength = integerIn(job, PREFIX_LENGTH);
  if (to - from > textLimit - text - prefixLength - 2) return false;
  let out = text;
  if (prefixLength) out = copyLine(integerIn(job, PREFIXES) + isSelected * prefixLength, prefixLength, out);
  if (integerIn(job, NUMBERS_LINES)) {
    store<i32>(numbers, out - textStart);
    store<i32>(numbers, line, 4);
    numbers += 8;
    store<u8>(out++, isSelected ? 0x3a : 0x2d);
  }
  out = copyLine(from, to - from, out);
  store<u8>(out, integerIn(job, DELIMITER));
  text = out + 1;
  return true;
}

/** Prints all of a line's matches, or gives false. */
function printMatches(job: i32, start: i32, end: i32, line: i32, isSelected: i32): bool {
  const tables = integerIn(job, SPAN_TABLES);
  const last = findSpans(tables, start, end);
  const firstText = text, firstNumber = numbers;
  for (let span = spansIn(tables); span < last; span += 8) {
    const from = load<i32>(span) + integerIn(job, HIDDEN_LENGTH), to = load<i32>(span, 4);
    // The search goes on otherwise after a match that shows nothing, so that line is left to the plain way.
    if (from < to && printLine(job, from, to, line, isSelected)) continue;
    text = firstText;
    numbers = firstNumber;
    return false;
  }
  return last != 0;
}

/** Prints lines one by one, and gives the start of the first that it could not, or `end`. */
function printEach(job: i32, at: i32, end: i32, isSelected: i32): i32 {
  const delimiter = integerIn(job, DELIMITER);
  let line = integerIn(job, LINE);
  if (integerIn(job, NUMBERS_LINES)) line += countByte(integerIn(job, COUNTED_TO), at, delimiter);
  while (at < end) {
    const lineEnd = findByte(at, end, delimiter);
    if (!integerIn(job, SPAN_TABLES)) {
      if (!printLine(job, at, lineEnd, line, isSelected)) break;
    } else if (isSelected != integerIn(job, INVERTS)) {
      const hasCr = integerIn(job, DROPS_CR) && lineEnd > at && lineEnd < end && load<u8>(lineEnd - 1) == 13;
      if (!printMatches(job, at, lineEnd - <i32> hasCr, line, isSelected)) break;
    }
    at = min(lineEnd + 1, end);
    line++;
  }
  setField(job, LINE, line);
  setField(job, COUNTED_TO, at);
  return at;
}

/** Prints as much of a run as it can, and gives the start of the rest. */
function printRun(job: i32, start: i32, end: i32, isSelected: i32): i32 {
  const delimiter = integerIn(job, DELIMITER);
  if (!integerIn(job, IS_RAW)) {
    const invalid = findInvalidUtf8(start, end, false);
    if (invalid < end) end = findLineStart(start, invalid, delimiter);
  }
  const separatorLength = integerIn(job, SEPARATOR_LENGTH);
  if (separatorLength && numberIn(job, PRINTED_TO) != start) {
    if (separatorLength > textLimit - text) return start;
    text = copyLine(integerIn(job, SEPARATOR), separatorLength, text);
  }
  const isBare =
    !(integerIn(job, PREFIX_LENGTH) | integerIn(job, NUMBERS_LINES) | integerIn(job, SPAN_TABLES));
  const isWhole = isBare && end > start &&
    printLine(job, start, end - <i32> (<i32> load<u8>(end - 1) == delimiter), 0, isSelected);
  if (!isWhole) end = printEach(job, start, end, isSelected);
  setField(job, PRINTED_TO, end);
  return end;
}

/**
 * Prints the runs from `run` to before `last` into `out..outEnd`, and stores at `outNumbers` an offset and a line
 * number for each number that is left out. It stops at a line that it cannot print: it moves that run's start to the
 * line, and gives the run.
 */
export function printRuns(job: i32, run: i32, last: i32, out: i32, outEnd: i32, outNumbers: i32): i32 {
  text = textStart = out;
  textLimit = outEnd;
  numbers = outNumbers;
  for (; run < last; run += RUN_SIZE) {
    const end = load<i32>(run, 4);
    const rest = printRun(job, load<i32>(run), end, load<i32>(run, 8));
    store<i32>(run, rest);
    if (rest < end) break;
  }
  setField(job, TEXT_END, text);
  setField(job, NUMBERS_END, numbers);
  return run;
}

/**
 * Copies a text, from `from` on, with `base` plus each of `count` numbers put in, and gives the end of the output. The
 * text's offset `from` is at `at`. It stops after the last number.
 */
export function insertNumbers(at: i32, from: i32, pairs: i32, count: i32, base: f64, out: i32): i32 {
  for (; count > 0; count--, pairs += 8) {
    const length = load<i32>(pairs) - from;
    out = copyLine(at, length, out);
    at += length;
    from += length;
    let number = <u64> (<i64> base + load<i32>(pairs, 4));
    for (let power: u64 = 1; power <= number; power *= 10) out++;
    for (let digit = out; number > 0; number /= 10) store<u8>(--digit, 0x30 + <i32> (number % 10));
  }
  return out;
}
