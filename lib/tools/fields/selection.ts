// Which columns and rows were asked for.
import { didYouMean } from "../../text/suggest.ts";
import { plural } from "../../text/units.ts";

/** Columns by their numbers from 1, both included, or one by its name. */
export type Selector = { first: number; last: number } | { name: string };

export interface Condition {
  column: Selector;
  value: string;
  isEqual: boolean;
}

/** A row lacks a column that was asked for. */
export class ShortRowError extends Error {
  static lacking(cells: number, needed: number): ShortRowError {
    return new ShortRowError(`too short: it has ${plural(cells, "field")}, and field ${needed} is needed`);
  }
}

/** Turns a name into its column's number. Failing an exact match, case and blanks around it do not count. */
export function resolve(selector: Selector, names: string[]): Selector {
  if (!("name" in selector)) return selector;
  const numberBy = (spell: (name: string) => string) =>
    names.findIndex((name) => spell(name) === spell(selector.name)) + 1;
  const number = numberBy((name) => name) || numberBy((name) => name.trim().normalize().toLowerCase());
  if (number === 0) {
    throw new ShortRowError(`there is no field '${selector.name}'${didYouMean(selector.name, names)}`);
  }
  return { first: number, last: number };
}

/** The indexes that a selector stands for in a row of `count` cells with these names. */
export function indexesOf(selector: Selector, count: number, names: string[] = []): number[] {
  const { first, last } = resolve(selector, names) as { first: number; last: number };
  const needed = last === Infinity ? first : last;
  if (needed > count) throw ShortRowError.lacking(count, needed);
  const indexes: number[] = [];
  for (let index = first - 1; index < Math.min(last, count); index++) indexes.push(index);
  return indexes;
}
