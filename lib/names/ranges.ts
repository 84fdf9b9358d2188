// Ranges of whole numbers, exact decimals and days.
import { DAY_MS, parseWallTime } from "../text/dates.ts";
import { fixed, inUnits, magnitude, parseDecimal } from "../text/decimal.ts";
import { zeroPadded } from "../text/value_formats.ts";

/** Every name is held in memory, to find duplicates. */
export const MAX_NAMES = 2_000_000;

export const RANGE = /^([+-]?[\d.].*?)\s*\.\.\s*([+-]?\.?\d[^:]*?)(?:\s*:\s*(.+))?$/;

/** As far towards `last` as whole steps go. */
function stepsOf(first: bigint, last: bigint, step: bigint): bigint[] {
  if (step === 0n) throw new RangeError("a range's step cannot be 0");
  if (step < 0n && last > first) {
    throw new RangeError("a range that goes up cannot have a step that goes down");
  }
  const count = magnitude((last - first) / step) + 1n;
  if (count > MAX_NAMES) throw new RangeError(`that range has ${count} values; the most is ${MAX_NAMES}`);
  const signed = last < first ? -magnitude(step) : step;
  return Array.from({ length: Number(count) }, (_, index) => first + BigInt(index) * signed);
}

function days(first: string, last: string, step = "1"): string[] {
  if (!/^[+-]?\d+$/.test(step)) throw new RangeError(`'${step}' is not a whole number of days`);
  const [from, to] = [first, last].map((day) => BigInt(Math.floor(parseWallTime(day).getTime() / DAY_MS)));
  return stepsOf(from, to, BigInt(step)).map((day) =>
    new Date(Number(day) * DAY_MS).toISOString().slice(0, 10)
  );
}

/** As in seq, all have as many places as the first or the step has. As in a shell, `01` sets a width. */
function numbers(first: string, last: string, step?: string): string[] {
  const all = [first, last, step ?? "1"].map(parseDecimal);
  const unit = Math.min(0, ...all.map(({ exponent }) => exponent));
  if (unit < 0 && step === undefined) {
    throw new RangeError(`a range of decimals needs a step, as in ${first}..${last}:0.1`);
  }
  const places = Math.max(0, -all[0].exponent, -all[2].exponent);
  const width = [first, last].some((end) => /^-?0\d+$/.test(end)) ? Math.max(first.length, last.length) : 0;
  const [from, to, by] = all.map((number) => inUnits(number, unit));
  return stepsOf(from, to, by).map((digits) => zeroPadded(fixed({ digits, exponent: unit }, places), width));
}

/** The values of `FIRST..LAST` or `FIRST..LAST:STEP`, with both ends. */
export function expandRange(text: string): string[] {
  const [, first, last, step] = RANGE.exec(text) ?? [];
  if (first === undefined || text.includes("...") || last.includes("..")) {
    throw new RangeError(`'${text}' is not a range such as 1..5, 0.1..0.5:0.1 or 2026-01-30..2026-02-02`);
  }
  return /^\d+-\d/.test(first) ? days(first, last, step) : numbers(first, last, step);
}
