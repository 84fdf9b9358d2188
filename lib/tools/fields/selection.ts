// Which columns and rows were asked for.
import { range } from "../../cli/values.ts";
import { didYouMean } from "../../text/suggest.ts";
import { plural } from "../../text/units.ts";

/** Columns by their numbers from 1, both included, or one by its name. */
export type Selector = { first: number; last: number } | { name: string };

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

function loosely(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** A name's column, from 1, or 0. Failing an exact match, case and blanks around it do not count. */
function numberOf(name: string, names: string[]): number {
  return names.indexOf(name) + 1 || names.findIndex((other) => loosely(other) === loosely(name)) + 1;
}

/** A name in the header wins over a number or a range that is spelled the same. */
export function selectorOf(text: string, names: string[] = []): Selector {
  const number = numberOf(text, names);
  if (number > 0) return { first: number, last: number };
  return /^\d*-?\d*$/.test(text) ? range(text) : { name: text };
}

export function oneColumnOf(text: string, names?: string[]): Selector {
  const column = selectorOf(text, names);
  if ("first" in column && column.first !== column.last) throw new RangeError(`'${text}' is not one field`);
  return column;
}

/** A list with commas between its items, and in those that are names in the header. */
export function selectorsOf(list: string, names: string[] = []): Selector[] {
  const items = list.split(",");
  const selectors: Selector[] = [];
  while (items.length > 0) {
    let count = names.length > 0 ? items.length : 1;
    while (count > 1 && numberOf(items.slice(0, count).join(), names) === 0) count--;
    selectors.push(selectorOf(items.splice(0, count).join().trim(), names));
  }
  return selectors;
}

/** Turns a name into its column's number. */
export function resolve(selector: Selector, names: string[]): { first: number; last: number } {
  if (!("name" in selector)) return selector;
  const number = numberOf(selector.name, names);
  if (number === 0) {
    throw new ShortRowError(`there is no field '${selector.name}'${didYouMean(selector.name, names)}`);
  }
  return { first: number, last: number };
}

/** For each of the `wanted` names, the index of its column among `names`, or -1. Repeats pair up in order. */
export function align(wanted: string[], names: string[]): number[] {
  const free = Map.groupBy(names.keys(), (index) => loosely(names[index]));
  return wanted.map((name) => free.get(loosely(name))?.shift() ?? -1);
}

/** A key for each of `count` columns: its name or number, with `_2` and so on where that is taken. */
export function uniqueKeys(names: string[], count: number): string[] {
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
export function indexesOf(selector: Selector, count: number, names: string[] = []): number[] {
  const { first, last } = resolve(selector, names);
  const needed = last === Infinity ? first : last;
  if (needed > count) throw ShortRowError.lacking(count, needed);
  const indexes: number[] = [];
  for (let index = first - 1; index < Math.min(last, count); index++) indexes.push(index);
  return indexes;
}
