// Which columns and rows were asked for.
import { type Range, range } from "../../text/range.ts";
import { didYouMean } from "../../text/suggest.ts";
import { plural } from "../../text/units.ts";
import { ColumnNames } from "../../text/column_names.ts";

/** Columns by their numbers from 1, both included, or one by its name. */
export type Selector = Range | { name: string };

export interface Condition {
  /** As it was typed. */
  column: string;
  value: string;
  isEqual: boolean;
}

/** A row lacks a column that was asked for. */
export class ShortRowError extends Error {
  static lacking(cells: number, needed: number): ShortRowError {
    return new ShortRowError(`too short: it has ${plural(cells, "field")}, and field ${needed} is needed`);
  }
}

const NO_NAMES = new ColumnNames([]);

/** A name in the header wins over a number or a range that is spelled the same. */
function selectorOf(text: string, names: ColumnNames): Selector {
  const number = names.numberOf(text);
  if (number > 0) return { first: number, last: number };
  return /^\d*-?\d*$/.test(text) ? range(text) : { name: text };
}

export function oneColumnOf(text: string, names: ColumnNames = NO_NAMES): Selector {
  const column = selectorOf(text, names);
  if ("first" in column && column.first !== column.last) throw new RangeError(`'${text}' is not one field`);
  return column;
}

/** A list with commas between its items, and in those that are names in the header. */
export function selectorsOf(list: string, names: ColumnNames = NO_NAMES): Selector[] {
  const items = list.split(",");
  const selectors: Selector[] = [];
  for (let start = 0; start < items.length;) {
    const textOf = (span: number) => items.slice(start, start + span).join().trim();
    const span = names.spans.find((span) =>
      start + span <= items.length && names.numberOf(textOf(span)) > 0
    ) ?? 1;
    selectors.push(selectorOf(textOf(span), names));
    start += span;
  }
  return selectors;
}

/** Turns a name into its column's number. */
export function resolve(selector: Selector, names: ColumnNames): Range {
  if (!("name" in selector)) return selector;
  const number = names.numberOf(selector.name);
  if (number === 0) {
    throw new ShortRowError(`there is no field '${selector.name}'${didYouMean(selector.name, names.all)}`);
  }
  return { first: number, last: number };
}

/** A key for each of `count` columns: its name or number, with `_2` and so on where that is taken. */
export function uniqueKeys(names: readonly string[], count: number): string[] {
  const keys = new Set<string>();
  const written = new Set(names);
  const uses = new Map<string, number>();
  for (let index = 0; index < Math.max(count, names.length); index++) {
    const name = names[index] || `${index + 1}`;
    let key = name;
    while (keys.has(key) || (key !== names[index] && written.has(key))) {
      uses.set(name, (uses.get(name) ?? 1) + 1);
      key = `${name}_${uses.get(name)}`;
    }
    keys.add(key);
  }
  return [...keys];
}

/** The indexes that a selector stands for in a row of `count` cells with these names. */
export function indexesOf(selector: Selector, count: number, names: ColumnNames = NO_NAMES): number[] {
  const { first, last } = resolve(selector, names);
  const needed = last === Infinity ? first : last;
  if (needed > count) throw ShortRowError.lacking(count, needed);
  const indexes: number[] = [];
  for (let index = first - 1; index < Math.min(last, count); index++) indexes.push(index);
  return indexes;
}
